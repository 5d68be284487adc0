// The double integrals of a kernel against the Legendre polynomials of two straight sections.
#pragma once

#include <array>

#include "wire/gauss.hpp"
#include "wire/geometry.hpp"

namespace beamsmith::wire {

inline constexpr int kMostTerms = 10;

// A stretch of wire whose current is one polynomial, of degree `terms` − 1.
struct Section {
  Rod rod;
  double radius;
  Index terms;
};

template <class Scalar>
using Terms = Eigen::Matrix<Scalar, Eigen::Dynamic, 1, 0, kMostTerms, 1>;
template <class Scalar>
using Block = Eigen::Matrix<Scalar, Eigen::Dynamic, Eigen::Dynamic, 0, kMostTerms, kMostTerms>;

// For each of a kernel's parts G, the block of ∫∫ P_m(x) P_n(x′) G(r − r′) dx dx′.
template <class Scalar, std::size_t Parts>
using Moments = std::array<Block<Scalar>, Parts>;

inline Terms<double> legendre(double x, Index terms) {
  Terms<double> p(terms);
  p[0] = 1;
  p[1] = x;
  for (Index n = 2; n < terms; ++n) {
    const double share = 1 / static_cast<double>(n);
    p[n] = (2 - share) * x * p[n - 1] - (1 - share) * p[n - 2];
  }
  return p;
}

// A column for each of a section's own Gauss points: its weight times each polynomial.
const Block<double>& weighted_legendre(Index terms);

bool are_within(const Rod& a, const Rod& b, double distance);

// From this distance on, a section's own Gauss points err by less than about e^(−2 reach).
// A rule of n points gains 2n·asinh(d/h) nepers at the distance d from a half-length h.
inline double clearance(const Section& section, double reach) {
  const double x = reach / static_cast<double>(section.terms);
  return section.rod.half_length * x * (1 + 0.2 * x * x);
}

inline bool are_close(const Section& a, const Section& b, double reach) {
  return are_within(a.rod, b.rod, std::max(clearance(a, reach), clearance(b, reach)));
}

// Where along `a` the integral over `b` changes fastest.
std::array<Peak, 3> peaks_along(const Section& a, const Section& b);

// The width of the peak that two tubes' own kernel has where their axes meet.
double peak_width(const Section& a, const Section& b);

namespace detail {

template <class Kernel>
auto no_moments(const Section& a, const Section& b) {
  using Values = std::invoke_result_t<Kernel, Point>;
  Moments<typename Values::value_type, std::tuple_size_v<Values>> moments;
  for (auto& block : moments) block.setZero(a.terms, b.terms);
  return moments;
}

// Between parallel sections, r − r′ depends only on u = s − s′, so one integral is exact.
template <class Kernel>
auto parallel_moments(const Section& a, const Section& b, const Kernel& kernel) {
  auto moments = no_moments<Kernel>(a, b);
  const double ha = a.rod.half_length;
  const double hb = b.rod.half_length;
  const double sense = std::copysign(1 / hb, a.rod.axis.dot(b.rod.axis));
  const Point offset = a.rod.centre - b.rod.centre;
  const double along = offset.dot(a.rod.axis);
  const std::array peak{
      Peak{-along, std::hypot((offset - along * a.rod.axis).norm(), peak_width(a, b))}};
  const Rule& rule = gauss((a.terms + b.terms) / 2);
  const auto add = [&](double u, double weight) {
    const double low = std::max(-ha, u - hb);
    const double half = (std::min(ha, u + hb) - low) / 2;
    Block<double> overlap = Block<double>::Zero(a.terms, b.terms);
    for (std::size_t i = 0; i < rule.points.size(); ++i) {
      const double s = low + half * (rule.points[i] + 1);
      const Terms<double> p = legendre(s / ha, a.terms);
      const Terms<double> q = legendre((s - u) * sense, b.terms);
      for (Index n = 0; n < b.terms; ++n) {
        for (Index m = 0; m < a.terms; ++m) overlap(m, n) += rule.weights[i] * q[n] * p[m];
      }
    }
    const auto values = kernel(Point(offset + u * a.rod.axis));
    for (std::size_t k = 0; k < values.size(); ++k) {
      moments[k] += values[k] * (weight * half / (ha * hb)) * overlap;
    }
  };
  const std::array ends{-ha - hb, -std::abs(ha - hb), std::abs(ha - hb), ha + hb};
  for (std::size_t i = 0; i < 3; ++i) {
    const double length = ends[i + 1] - ends[i];
    if (length > 0) integrate(ends[i], ends[i + 1], peak, a.terms + b.terms - 1, length, add);
  }
  return moments;
}

template <class Kernel>
auto skew_moments(const Section& a, const Section& b, const Kernel& kernel) {
  auto moments = no_moments<Kernel>(a, b);
  using Scalar = typename decltype(moments)::value_type::Scalar;
  const double ha = a.rod.half_length;
  const double hb = b.rod.half_length;
  const double width = peak_width(a, b);
  integrate(-ha, ha, peaks_along(a, b), a.terms - 1, 2 * ha, [&](double s, double outer) {
    const Point offset = a.rod.at(s) - b.rod.centre;
    const double foot = offset.dot(b.rod.axis);
    const std::array peak{
        Peak{foot, std::sqrt((offset - foot * b.rod.axis).squaredNorm() + width * width)}};
    std::array<Terms<Scalar>, std::tuple_size_v<decltype(moments)>> sums;
    for (auto& sum : sums) sum.setZero(b.terms);
    integrate(-hb, hb, peak, b.terms - 1, 2 * hb, [&](double t, double inner) {
      const auto values = kernel(Point(offset - t * b.rod.axis));
      const Terms<double> q = legendre(t / hb, b.terms);
      for (std::size_t k = 0; k < values.size(); ++k) sums[k] += inner * values[k] * q;
    });
    const Terms<double> p = outer / (ha * hb) * legendre(s / ha, a.terms);
    for (std::size_t k = 0; k < sums.size(); ++k) {
      for (Index n = 0; n < b.terms; ++n) moments[k].col(n) += sums[k][n] * p;
    }
  });
  return moments;
}

}  // namespace detail

// At the sections' own Gauss points. `kernel` takes r − r′, and returns an array of its parts.
template <class Kernel>
auto point_values(const Section& a, const Section& b, const Kernel& kernel) {
  auto blocks = detail::no_moments<Kernel>(a, b);
  const Rule& rows = gauss(a.terms);
  const Rule& columns = gauss(b.terms);
  for (Index j = 0; j < b.terms; ++j) {
    const Point source = b.rod.at(b.rod.half_length * columns.points[j]);
    for (Index i = 0; i < a.terms; ++i) {
      const auto values = kernel(Point(a.rod.at(a.rod.half_length * rows.points[i]) - source));
      for (std::size_t k = 0; k < values.size(); ++k) blocks[k](i, j) = values[k];
    }
  }
  return blocks;
}

// By rules that follow the kernel's peak, for sections that are close.
template <class Kernel>
auto close_moments(const Section& a, const Section& b, const Kernel& kernel) {
  const double longer = std::max(a.rod.half_length, b.rod.half_length);
  const double cosine = a.rod.axis.dot(b.rod.axis);
  if ((b.rod.axis - cosine * a.rod.axis).norm() * longer < 1e-4 * std::min(a.radius, b.radius)) {
    return detail::parallel_moments(a, b, kernel);
  }
  return detail::skew_moments(a, b, kernel);
}

}  // namespace beamsmith::wire
