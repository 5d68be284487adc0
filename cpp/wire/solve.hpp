// One geometry from start to finish, as Python asks for it.
#pragma once

#include <utility>

#include "wire/geometry.hpp"
#include "wire/symmetric.hpp"

namespace beamsmith::wire {

// The places and the axes of the dipoles, then of each image in turn, one to a column.
std::pair<Matrix, Matrix> dipoles(const Wires& wires, const Indices& unknowns);

// `own` holds each wire's square block with itself, one after another.
ComplexMatrix impedances(const Wires& wires, const Indices& unknowns, View<ComplexVector> own,
                         double reach);

SymmetricSystem factor(const Wires& wires, const Indices& unknowns, View<ComplexVector> own,
                       double reach, int threads);

// The moments for each row of `drives`.
ComplexMatrix solve(const SymmetricSystem& factors, View<ComplexMatrix> drives, int threads);

}  // namespace beamsmith::wire
