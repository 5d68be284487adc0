// A periodic B-spline in two variables: the pattern of a lattice, from an oversampled FFT.
#pragma once

#include "common/arrays.hpp"

namespace beamsmith {

// The value at each (u, v), of a spline of order 8 or 12. Both are in periods, once multiplied by
// `scales`. `table` has a row for each step along v and a column for each along u, and then
// `order` − 1 more of each that repeat the first. Entry k is centred on step k + 1 − order/2.
ComplexVector periodic_spline(View<ComplexMatrix> table, Index order, View<Vector> u,
                              View<Vector> v, const Eigen::Vector2d& scales, int threads);

}  // namespace beamsmith
