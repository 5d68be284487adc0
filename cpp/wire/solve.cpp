#include "wire/solve.hpp"

#include "wire/coupling.hpp"

namespace beamsmith::wire {
namespace {

SymmetricSystem assemble(const Wires& wires, const Indices& unknowns,
                         const View<ComplexVector>& own, double reach, Team& team) {
  Coupling coupling(wires, unknowns, reach, team.size());
  require(own.size() == unknowns.squaredNorm(), "own must hold one square block per wire");
  require(own.allFinite(), "own must be finite");
  SymmetricSystem system(coupling.size());
  coupling.fill(wires, system.matrix(), team);
  Index entry = 0;
  for (Index wire = 0; wire < wires.size(); ++wire) {
    for (Index row = coupling.start(wire); row < coupling.start(wire + 1); ++row) {
      for (Index column = coupling.start(wire); column < coupling.start(wire + 1); ++column) {
        system.matrix().add(row, column, own[entry++]);
      }
    }
  }
  return system;
}

}  // namespace

std::pair<Matrix, Matrix> dipoles(const Wires& wires, const Indices& unknowns) {
  const Coupling coupling(wires, unknowns, 0);
  Matrix places(3, wires.images() * coupling.size());
  Matrix axes(3, places.cols());
  for (Index image = 0; image < wires.images(); ++image) {
    for (Index wire = 0; wire < wires.size(); ++wire) {
      const Rod& rod = wires.rod(wire, image);
      for (Index i = coupling.start(wire); i < coupling.start(wire + 1); ++i) {
        places.col(image * coupling.size() + i) = rod.at(rod.half_length * coupling.nodes()[i]);
        axes.col(image * coupling.size() + i) = Wires::sign(image) * rod.axis;
      }
    }
  }
  return {places, axes};
}

ComplexMatrix impedances(const Wires& wires, const Indices& unknowns, View<ComplexVector> own,
                         double reach) {
  Team team(1);
  SymmetricSystem system = assemble(wires, unknowns, own, reach, team);
  ComplexMatrix matrix(unknowns.sum(), unknowns.sum());
  for (Index j = 0; j < matrix.cols(); ++j) {
    for (Index i = j; i < matrix.rows(); ++i)
      matrix(i, j) = matrix(j, i) = system.matrix().get(i, j);
  }
  return matrix;
}

SymmetricSystem factor(const Wires& wires, const Indices& unknowns, View<ComplexVector> own,
                       double reach, int threads) {
  Team team(threads);
  SymmetricSystem system = assemble(wires, unknowns, own, reach, team);
  system.factor(team);
  return system;
}

ComplexMatrix solve(const SymmetricSystem& factors, View<ComplexMatrix> drives, int threads) {
  require(drives.allFinite(), "drives must be finite");
  Team team(threads);
  SplitMatrix sides(drives.rows(), drives.cols());
  for (Index j = 0; j < drives.cols(); ++j) {
    for (Index i = 0; i < drives.rows(); ++i) sides.set(i, j, drives(i, j));
  }
  factors.solve(sides, team);
  ComplexMatrix moments(drives.rows(), drives.cols());
  for (Index j = 0; j < drives.cols(); ++j) {
    for (Index i = 0; i < drives.rows(); ++i) moments(i, j) = sides.get(i, j);
  }
  return moments;
}

}  // namespace beamsmith::wire
