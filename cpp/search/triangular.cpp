#include "search/triangular.hpp"

#include <algorithm>
#include <cmath>

namespace beamsmith::search {
namespace {

constexpr Index kPanel = 32;

void add_product(Span<Matrix> sum, double scale, View<Matrix> a, View<Matrix> b) {
  sum.noalias() += scale * a * b.transpose();
}

}  // namespace

void add_lower_times(Span<Matrix> product, const Matrix& lower, const Matrix& b) {
  for (Index first = 0, n = lower.rows(); first < n; first += kPanel) {
    const Index width = std::min(kPanel, n - first);
    add_product(product.block(first, 0, n - first, product.cols()), 1,
                lower.block(first, first, n - first, width), b.block(0, first, b.rows(), width));
  }
}

void update_lower(Matrix& sum, double kept, const Matrix& a, const Matrix& b) {
  for (Index first = 0, n = sum.rows(); first < n; first += kPanel) {
    const Index width = std::min(kPanel, n - first);
    for (Index j = first; j < first + width; ++j) {
      for (Index i = first; i < n; ++i) sum(i, j) *= kept;
    }
    add_product(sum.block(first, first, n - first, width), 1,
                a.block(first, 0, n - first, a.cols()), b.block(first, 0, width, b.cols()));
  }
}

bool factorise_lower(Matrix& matrix) {
  const Matrix& done = matrix;
  for (Index first = 0, n = matrix.rows(); first < n; first += kPanel) {
    const Index width = std::min(kPanel, n - first);
    if (first > 0) {
      add_product(matrix.block(first, first, n - first, width), -1,
                  done.block(first, 0, n - first, first), done.block(first, 0, width, first));
    }
    for (Index j = first; j < first + width; ++j) {
      double* const column = &matrix(0, j);
      std::fill_n(column, j, 0.0);
      for (Index k = first; k < j; ++k) {
        const double share = done(j, k);
        for (Index i = j; i < n; ++i) column[i] -= share * done(i, k);
      }
      if (!(column[j] > 0)) return false;
      const double scale = 1 / std::sqrt(column[j]);
      for (Index i = j; i < n; ++i) column[i] *= scale;
    }
  }
  return true;
}

}  // namespace beamsmith::search
