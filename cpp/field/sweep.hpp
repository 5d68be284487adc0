// The array factor, Σ w e^(j 2π r̂·p), summed directly.
//
// The inner loop runs over directions, so it vectorises with no horizontal sums, and its memory is
// a block of directions whatever the number of sources.
#pragma once

#include "common/arrays.hpp"

namespace beamsmith {

// `directions` has one row per direction, so that each coordinate is contiguous.
void sum_sources(View<Matrix> sources, View<ComplexVector> weights, View<Matrix> directions,
                 double* real, double* imag);

// Sources and directions are columns.
ComplexVector array_factor(View<Matrix> sources, View<ComplexVector> weights,
                           View<Matrix> directions, int threads);

// e^(j 2π r̂·p), with a row per source and a column per direction.
void fill_phasors(View<Matrix> sources, View<Matrix> directions, Span<ComplexMatrix> phasors);

}  // namespace beamsmith
