// The three operations on lower triangles that CMA-ES needs.
//
// They work in panels on one general product. Eigen's own triangular kernels run no faster at
// these sizes, and take longer to compile than all the searches together.
#pragma once

#include "common/arrays.hpp"

namespace beamsmith::search {

// product += lower · bᵀ
void add_lower_times(Span<Matrix> product, const Matrix& lower, const Matrix& b);

// sum = kept · sum + a · bᵀ, in the lower triangle. What lies above it means nothing.
void update_lower(Matrix& sum, double kept, const Matrix& a, const Matrix& b);

// Turns a lower triangle into its Cholesky factor. False unless it was positive definite.
bool factorise_lower(Matrix& matrix);

}  // namespace beamsmith::search
