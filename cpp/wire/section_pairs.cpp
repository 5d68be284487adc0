#include "wire/section_pairs.hpp"

#include <utility>

#include "common/phasor.hpp"

namespace beamsmith::wire {
namespace {

constexpr double kThinRadii = 20;  // from this distance on, a tube acts as a line

// The mean of 1/R round two coaxial rings that lie this far apart, by Gauss's mean.
inline double ring_potential(double squared_distance, double a, double b) {
  double high = std::sqrt(squared_distance + (a + b) * (a + b));
  double low = std::sqrt(squared_distance + (a - b) * (a - b) + 1e-20 * a * b);
  while (high - low > 0.15 * high) {
    low = std::sqrt(std::exchange(high, (high + low) / 2) * low);
  }
  return 4 / (high + low + 2 * std::sqrt(high * low));
}

[[gnu::always_inline]] inline double tube_kernel(const Point& offset, double a, double b) {
  const double squared = offset.squaredNorm();
  const double spread = 1 / std::sqrt(squared + a * a + b * b);
  const bool thin = squared > kThinRadii * kThinRadii * a * b;
  return (thin ? spread : ring_potential(squared, a, b)) +
         (phasor(std::sqrt(squared)).re - 1) * spread;
}

// The inverse of `weighted_legendre`, by the polynomials' orthogonality.
Block<double> values_per_moment(Index terms) {
  Block<double> inverse = weighted_legendre(terms).transpose();
  for (Index n = 0; n < terms; ++n) {
    inverse.row(n) /= gauss(terms).weights[n];
    inverse.col(n) *= static_cast<double>(n) + 0.5;
  }
  return inverse;
}

template <class Kernel>
auto values_of(const Section& a, const Section& b, const Kernel& kernel, bool close) {
  if (!close) return point_values(a, b, kernel);
  auto blocks = close_moments(a, b, kernel);
  const Block<double> rows = values_per_moment(a.terms);
  const Block<double> columns = values_per_moment(b.terms).transpose();
  for (auto& block : blocks) block = rows.lazyProduct(block).eval().lazyProduct(columns);
  return blocks;
}

}  // namespace

bool need_correction(const Section& a, const Section& b, double reach) {
  const double thick = kThinRadii * std::max(a.radius, b.radius);
  return are_within(a.rod, b.rod, std::max({clearance(a, reach), clearance(b, reach), thick}));
}

Block<double> corrected_values(const Section& a, const Section& b, bool close) {
  const auto kernel = [&](const Point& r) {
    return std::array{tube_kernel(r, a.radius, b.radius)};
  };
  return values_of(a, b, kernel, close)[0];
}

Moments<Complex, GroundTable::kKernels> ground_values(const Section& a, const Section& image,
                                                      const GroundTable& table, double reach) {
  const double radii = a.radius * a.radius + image.radius * image.radius;
  const auto kernel = [&](const Point& r) {
    return table.at(std::sqrt(r.head<2>().squaredNorm() + radii), r.z());
  };
  return values_of(a, image, kernel, are_close(a, image, reach));
}

}  // namespace beamsmith::wire
