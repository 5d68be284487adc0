#include "field/spline.hpp"

#include <algorithm>
#include <cmath>

#include "common/team.hpp"

namespace beamsmith {
namespace {

// Row k is the weight of the kth entry, as a polynomial in the share of the step. By de Boor's
// rule.
template <int Order>
Eigen::Array<double, Order, Order> spline_polynomials() {
  using Table = Eigen::Array<double, Order, Order>;
  Table weights = Table::Zero();
  weights(0, 0) = 1;
  for (int degree = 1; degree < Order; ++degree) {
    const Table lower = weights / degree;
    weights.setZero();
    for (int k = 0; k < degree; ++k) {
      for (int power = 0; power < degree; ++power) {
        weights(k, power) += (k + 1) * lower(k, power);
        weights(k, power + 1) -= lower(k, power);
        weights(k + 1, power) += (degree - k - 1) * lower(k, power);
        weights(k + 1, power + 1) += lower(k, power);
      }
    }
  }
  return weights;
}

template <int Order>
void spline_values(const View<ComplexMatrix>& table, const double* u, const double* v,
                   const Eigen::Vector2d& scales, Span<ComplexVector> values) {
  using Weights = Eigen::Array<double, Order, 1>;
  using Parts = Eigen::Array<double, 2 * Order, 1>;
  static const auto polynomials = spline_polynomials<Order>();
  const auto locate = [](double periods, Index entries, Weights& weights) {
    const Index steps = entries - Order + 1;
    const double place = (periods - std::floor(periods)) * static_cast<double>(steps);
    const Index first = place > 0 ? std::min(static_cast<Index>(place), steps - 1) : 0;
    const double share = place - static_cast<double>(first);
    weights = polynomials.col(Order - 1);
    for (int power = Order - 2; power >= 0; --power)
      weights = weights * share + polynomials.col(power);
    return first;
  };
  // Weights are found for a batch first, so that the reads of the table need not wait for them.
  constexpr Index kBatch = 16;
  std::array<Weights, kBatch> along_u;
  std::array<Weights, kBatch> along_v;
  std::array<const Complex*, kBatch> corners;
  for (Index first = 0; first < values.size(); first += kBatch) {
    const Index count = std::min(kBatch, values.size() - first);
    for (Index d = 0; d < count; ++d) {
      const Index column = locate(scales[0] * u[first + d], table.cols(), along_u[d]);
      const Index row = locate(scales[1] * v[first + d], table.rows(), along_v[d]);
      corners[d] = table.data() + column * table.outerStride() + row;
    }
    for (Index d = 0; d < count; ++d) {
      Parts sums = Parts::Zero();
      for (int k = 0; k < Order; ++k) {
        const auto* parts = reinterpret_cast<const double*>(corners[d] + k * table.outerStride());
        sums += along_u[d][k] * Parts::Map(parts);
      }
      Eigen::Array2d value = Eigen::Array2d::Zero();
      for (int k = 0; k < Order; ++k) value += along_v[d][k] * sums.template segment<2>(2 * k);
      values[first + d] = {value[0], value[1]};
    }
  }
}

}  // namespace

ComplexVector periodic_spline(View<ComplexMatrix> table, Index order, View<Vector> u,
                              View<Vector> v, const Eigen::Vector2d& scales, int threads) {
  require(order == 8 || order == 12, "a spline's order must be 8 or 12");
  require(table.rows() >= order && table.cols() >= order, "the table is smaller than the order");
  require(u.size() == v.size(), "each u needs a v");
  constexpr Index kPerTask = 4096;
  ComplexVector values(u.size());
  Team team(u.size() < 4 * kPerTask ? 1 : threads);
  team.run((u.size() + kPerTask - 1) / kPerTask, [&](Index task, int /*worker*/) {
    const Index first = task * kPerTask;
    const auto fill = order == 8 ? spline_values<8> : spline_values<12>;
    fill(table, u.data() + first, v.data() + first, scales,
         values.segment(first, std::min(kPerTask, u.size() - first)));
  });
  return values;
}

}  // namespace beamsmith
