// The impedances between wires.
//
// A wire's unknowns are the moments of point dipoles at its Gauss–Chebyshev nodes, so an entry of
// the matrix is one evaluation of the dipole's field and needs no quadrature. What a wire does to
// itself, with its ends, gaps and loads, is the caller's: it arrives as one small block.
#pragma once

#include <vector>

#include "common/team.hpp"
#include "wire/geometry.hpp"
#include "wire/near.hpp"
#include "wire/symmetric.hpp"

namespace beamsmith::wire {

// The scratch memory for wires with a fixed number of unknowns each, however they move.
class Coupling {
 public:
  // A pair whose decay rate times dipoles is below `reach` has its reactance integrated.
  Coupling(const Wires& wires, Indices unknowns, double reach, int workers = 1);

  [[nodiscard]] Index size() const { return starts_.back(); }
  [[nodiscard]] Index start(Index wire) const { return starts_[wire]; }

  // The x of each unknown, from −1 to 1 along its wire.
  [[nodiscard]] const Vector& nodes() const { return nodes_; }

  // Writes all but the wires' own blocks into a matrix that is clear.
  void fill(const Wires& wires, SplitMatrix& matrix, Team& team);

 private:
  void add_dipole(const Point& place, const Point& axis, Index first_row, double* real,
                  double* imag) const;
  void fill_columns(const Wires& wires, Index source, SplitMatrix& matrix, NearCoupling& near);

  Indices unknowns_;
  std::vector<Index> starts_;
  Vector nodes_;
  Vector near_ellipses_;
  Matrix dipoles_;  // a column each for x, y, z and the three parts of the axis
  std::vector<NearCoupling> near_;
};

}  // namespace beamsmith::wire
