// A primal–dual interior-point solver for dense second-order cone programs:
//
//   minimise cᵀx   where  Ax = b  and  s = h − Gx lies in the cones,
//   maximise −bᵀy − hᵀz   where  Aᵀy + Gᵀz + c = 0  and  z lies in the cones.
//
// Both are embedded in one homogeneous program, whose solution is either the optimum or a proof
// that there is none. Each step is Mehrotra's predictor and corrector on the normal equations.
// `beamsmith/reference/cone.py` is the same method in NumPy.
#pragma once

#include <string>

#include "common/arrays.hpp"
#include "cone/gram.hpp"

namespace beamsmith::cone {

// G and A hold one row per column. `sizes` cuts the rows of G into cones.
struct Program {
  View<Vector> c;
  View<Matrix> g;
  View<Vector> h;
  View<Indices> sizes;
  View<Matrix> a;
  View<Vector> b;
};

struct Solution {
  // "optimal"; "infeasible", where y and z are the proof; "unbounded", where x is the ray; or
  // "stalled", with the best point that was reached.
  std::string status = "stalled";
  Vector x;
  Vector y;
  Vector z;
  // The largest of the relative residuals and the relative gap.
  double error = kInfinity;
  int iterations = 0;
};

Solution solve(const Program& program, double tolerance, int threads, const Poll& poll);

}  // namespace beamsmith::cone
