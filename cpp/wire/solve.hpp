// One geometry from start to finish, as Python asks for it.
#pragma once

#include <utility>

#include "wire/geometry.hpp"

namespace beamsmith::wire {

// The places and the axes of the dipoles, then of each image in turn, one to a column.
std::pair<Matrix, Matrix> dipoles(const Wires& wires, const Indices& unknowns);

// `own` holds each wire's square block with itself, one after another.
ComplexMatrix impedances(const Wires& wires, const Indices& unknowns, View<ComplexVector> own,
                         double reach);

// The moments for each column of `drives`.
ComplexMatrix solve(const Wires& wires, const Indices& unknowns, View<ComplexVector> own,
                    double reach, View<ComplexMatrix> drives, int threads);

}  // namespace beamsmith::wire
