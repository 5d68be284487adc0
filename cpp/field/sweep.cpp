#include "field/sweep.hpp"

#include <algorithm>
#include <array>

#include "common/phasor.hpp"
#include "common/team.hpp"

namespace beamsmith {

void sum_sources(View<Matrix> sources, View<ComplexVector> weights, View<Matrix> directions,
                 double* real, double* imag) {
  const Index count = directions.rows();
  const double* u = directions.col(0).data();
  const double* v = directions.col(1).data();
  const double* w = directions.col(2).data();
  std::fill_n(real, count, 0.0);
  std::fill_n(imag, count, 0.0);
  for (Index s = 0; s < sources.cols(); ++s) {
    const double x = sources(0, s), y = sources(1, s), z = sources(2, s);
    const double a = weights[s].real(), b = weights[s].imag();
#pragma omp simd
    for (Index d = 0; d < count; ++d) {
      const auto [re, im] = phasor(u[d] * x + v[d] * y + w[d] * z);
      real[d] += a * re - b * im;
      imag[d] += a * im + b * re;
    }
  }
}

ComplexVector array_factor(View<Matrix> sources, View<ComplexVector> weights,
                           View<Matrix> directions, int threads) {
  require(sources.rows() == 3 && directions.rows() == 3, "points must have three coordinates");
  require(weights.size() == sources.cols(), "each source needs one weight");
  constexpr Index kBlock = 256;
  constexpr Index kWorthAThread = 200'000;
  const Index count = directions.cols();
  ComplexVector factor(count);
  Team team(count * sources.cols() < kWorthAThread ? 1 : threads);
  team.run((count + kBlock - 1) / kBlock, [&](Index task, int /*worker*/) {
    const Index first = task * kBlock;
    const Index size = std::min(kBlock, count - first);
    Eigen::Matrix<double, kBlock, 3> block;
    block.topRows(size) = directions.middleCols(first, size).transpose();
    std::array<double, kBlock> real;
    std::array<double, kBlock> imag;
    sum_sources(sources, weights, block.topRows(size), real.data(), imag.data());
    for (Index d = 0; d < size; ++d) factor[first + d] = {real[d], imag[d]};
  });
  return factor;
}

void fill_phasors(View<Matrix> sources, View<Matrix> directions, Span<ComplexMatrix> phasors) {
  require(sources.rows() == 3 && directions.rows() == 3, "points must have three coordinates");
  const Matrix by_axis = sources.transpose();
  const double* x = by_axis.col(0).data();
  const double* y = by_axis.col(1).data();
  const double* z = by_axis.col(2).data();
  for (Index d = 0; d < directions.cols(); ++d) {
    const double u = directions(0, d), v = directions(1, d), w = directions(2, d);
    auto* parts = reinterpret_cast<double*>(phasors.col(d).data());
#pragma omp simd
    for (Index s = 0; s < by_axis.rows(); ++s) {
      const auto [re, im] = phasor(u * x[s] + v * y[s] + w * z[s]);
      parts[2 * s] = re;
      parts[2 * s + 1] = im;
    }
  }
}

}  // namespace beamsmith
