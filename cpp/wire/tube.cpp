#include "wire/tube.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/phasor.hpp"
#include "wire/constants.hpp"
#include "wire/gauss.hpp"

namespace beamsmith::wire {
namespace {

constexpr int kPanelPoints = 16;
constexpr double kPanelRadians = 24;  // of oscillation that one panel integrates
constexpr double kGrading = 16;
constexpr Index kBlock = 8;  // entries of the kernel that take their steps together

// A squeezed panel crowds its points toward a logarithm at its start.
void add_panel(Rule& rule, double start, double end, bool squeezed = false) {
  const Rule& panel = gauss(kPanelPoints);
  for (int i = 0; i < kPanelPoints; ++i) {
    const double x = (panel.points[i] + 1) / 2;
    const double squeeze = squeezed ? x * x * x : 1;
    rule.points.push_back(start + (end - start) * squeeze * x);
    rule.weights.push_back((end - start) * (squeezed ? 4 : 1) * squeeze * (panel.weights[i] / 2));
  }
}

// The weights of a rule times 2 cos 2nα, (points, orders).
Matrix weighted_cosines(const Rule& rule, Index orders) {
  const auto points = Eigen::ArrayXd::Map(rule.points.data(), std::ssize(rule.points));
  const Eigen::ArrayXd step = 2 * (2 * points).cos();
  Matrix cosines(points.size(), orders);
  cosines.col(0) = 2 * Vector::Map(rule.weights.data(), points.size());
  cosines.col(1) = cosines.col(0).array() * step / 2;
  for (Index n = 2; n < orders; ++n) {
    cosines.col(n) = step * cosines.col(n - 1).array() - cosines.col(n - 2).array();
  }
  return cosines;
}

// Takes ∫ 2 cos 2nα f(α) dα over (0, π/2) from the values of f at `angles`.
struct CosineRule {
  Vector angles;
  Matrix weights;  // angles × orders
};

// For f with a logarithmic peak of width `finest` at 0, and `size` radians of its own. Away from
// the peak f is far smoother than the cosines, so there it is interpolated from Chebyshev points.
CosineRule cosine_rule(Index orders, double size, double finest) {
  const double panels = std::ceil((static_cast<double>(orders) - 1 + size) * kPi / kPanelRadians);
  const double width = kPi / 2 / panels;
  Rule near;
  Rule far;
  double edge = width;
  while (edge > finest) {
    add_panel(near, edge / kGrading, edge);
    edge /= kGrading;
  }
  add_panel(near, 0, edge, true);
  Index count = round_up(static_cast<Index>(10 * std::sqrt(panels) + 1.6 * size), kBlock);
  if (static_cast<double>(count) >= kPanelPoints * (panels - 1)) count = 0;
  for (int i = 1; i < panels; ++i) add_panel(count > 0 ? far : near, i * width, (i + 1) * width);

  const Index direct = std::ssize(near.points);
  CosineRule rule{Vector(direct + count), Matrix(direct + count, orders)};
  rule.angles.head(direct) = Vector::Map(near.points.data(), direct);
  rule.weights.topRows(direct) = weighted_cosines(near, orders);
  if (count == 0) return rule;

  Eigen::ArrayXd barycentric(count);
  for (Index q = 0; q < count; ++q) {
    const auto [re, im] = phasor((static_cast<double>(q) + 0.5) / static_cast<double>(2 * count));
    rule.angles[direct + q] = width + (kPi / 2 - width) * (1 + re) / 2;
    barycentric[q] = q % 2 == 0 ? im : -im;
  }
  Matrix spread(count, std::ssize(far.points));
  for (Index i = 0; i < spread.cols(); ++i) {
    // The small term matters only where a point falls on a node.
    spread.col(i) = barycentric / (rule.angles.tail(count).array() - far.points[i] + 1e-100);
    spread.col(i) *= 1 / spread.col(i).sum();
  }
  rule.weights.bottomRows(count).noalias() = spread * weighted_cosines(far, orders);
  return rule;
}

// The mean of cos(kR)/R round the tube. Its static part is an arithmetic–geometric mean.
Matrix kernel_table(const Vector& angles, double half_length, double radius) {
  const Index size = angles.size();
  const Vector sines = angles.array().sin();
  Matrix table(size, size);
  using Lanes = Eigen::Array<double, kBlock, 1>;
  for (Index j = 0; j < size; ++j) {
    for (Index i = j - j % kBlock; i < size; i += kBlock) {
      const Lanes lag =
          (2 * half_length * sines[j] * sines.segment<kBlock>(i).array()).max(1e-9 * radius);
      Lanes upper = (lag.square() + 4 * radius * radius).sqrt();
      Lanes lower = lag;
      while ((upper * (1 - 1e-3) - lower).maxCoeff() > 0) {
        const Lanes product = upper * lower;
        upper = (upper + lower) / 2;
        lower = product.sqrt();
      }
      // The series of the steps that are left. Its next term is below 1e-14.
      const Lanes inverse = (upper + lower).inverse();
      Lanes::Map(&table(i, j)) = inverse * (2 + ((upper - lower) * inverse).square() / 2);
    }
    const double longest = 2 * half_length * sines[j];
    double* column = &table(0, j);
#pragma omp simd
    for (Index i = j - j % kBlock; i < size; ++i) {
      const double lag = longest * sines[i];
      const double distance = std::sqrt(lag * lag + 2 * radius * radius);
      column[i] += (phasor(distance).re - 1) / distance;
    }
    for (Index i = 0; i < j; ++i) table(i, j) = table(j, i);
  }
  return table;
}

}  // namespace

Matrix own_reactance(double half_length, double radius, Index modes) {
  require(half_length > 1e-9 && half_length <= 1e3, "half_length must be from 1e-9 to 1000");
  require(radius >= 1e-15 && radius <= half_length, "radius must be from 1e-15 to half_length");
  require(modes >= 1 && modes <= kMostModes, "modes must be from 1 to 2048");
  const double size = kWavenumber * half_length;
  const auto [angles, weights] = cosine_rule(modes + 2, size, radius / half_length);
  const Matrix rows = weights.transpose();
  // The difference of two orders is at most half as large as their sum can be.
  const Matrix half =
      kernel_table(angles, half_length, radius) * weights.leftCols((modes + 1) / 2 + 1);
  const Matrix spectrum = rows * half;

  const auto charge = [&](Index m, Index n) { return spectrum((m + n) / 2, std::abs(m - n) / 2); };
  Matrix reactance = Matrix::Zero(modes, modes);
  for (Index n = 1; n <= modes; ++n) {
    for (Index m = 2 - n % 2; m <= modes; m += 2) {  // even and odd currents do not couple
      const double current =
          charge(m - 1, n - 1) - charge(m - 1, n + 1) - charge(m + 1, n - 1) + charge(m + 1, n + 1);
      reactance(m - 1, n - 1) =
          kPotentialOhms * (size * size * current / 4 - static_cast<double>(m * n) * charge(m, n));
    }
  }
  return reactance;
}

}  // namespace beamsmith::wire
