// The reactance between two wires that are too close to see each other as point dipoles.
//
// It is the Galerkin integral of their modes, in the form with currents and charges, whose kernel
// is only 1/R. The midpoint rule in arccos x converges geometrically at the pair's decay rate.
#pragma once

#include <array>
#include <map>
#include <vector>

#include "wire/geometry.hpp"

namespace beamsmith::wire {

// Where unknown `node` of `unknowns` sits on a wire of that many `halves`, as arccos x.
inline double node_angle(Index node, Index unknowns, Index halves) {
  return static_cast<double>(node + 1) * kPi / static_cast<double>(unknowns * halves + 1);
}

// One for each thread. It keeps its tables, so a search stops allocating once it has met them all.
class NearCoupling {
 public:
  // Ohms between the unknowns of `wire` (rows) and of `source`, valid until the next call.
  Eigen::Map<const Matrix> reactance(const Wires& wires, const Indices& unknowns, Index wire,
                                     Index source);

 private:
  struct Samples {
    Vector x;
    Matrix current;  // (samples, unknowns), with the weights of the rule
    Matrix charge;   // the same, at unit half-length
  };

  const Samples& samples(const Wires& wires, Index unknowns, Index wire, Index source);

  std::map<std::array<Index, 3>, Samples> tables_;
  std::vector<double> current_kernel_;
  std::vector<double> charge_kernel_;
  std::vector<double> block_;
};

}  // namespace beamsmith::wire
