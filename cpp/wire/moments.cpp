#include "wire/moments.hpp"

namespace beamsmith::wire {
namespace {

double distance_to(const Rod& rod, const Point& point) {
  return (rod.at(std::clamp(rod.along(point), -rod.half_length, rod.half_length)) - point).norm();
}

// The places along `a` that are nearest to the two ends of `b`, and to its line.
std::array<double, 3> nearest_places(const Rod& a, const Rod& b) {
  const double cosine = a.axis.dot(b.axis);
  const double crossing =
      (a.along(b.centre) + cosine * b.along(a.centre)) / std::max(1 - cosine * cosine, 1e-30);
  std::array places{a.along(b.at(-b.half_length)), a.along(b.at(b.half_length)), crossing};
  for (double& place : places) place = std::clamp(place, -a.half_length, a.half_length);
  return places;
}

}  // namespace

const Block<double>& weighted_legendre(Index terms) {
  static const auto blocks = [] {
    std::array<Block<double>, kMostTerms + 1> all;
    for (Index count = 2; count <= kMostTerms; ++count) {
      const Rule& rule = gauss(count);
      all[count].resize(count, count);
      for (Index i = 0; i < count; ++i) {
        all[count].col(i) = rule.weights[i] * legendre(rule.points[i], count);
      }
    }
    return all;
  }();
  return blocks[terms];
}

bool are_within(const Rod& a, const Rod& b, double distance) {
  const double furthest = distance + a.half_length + b.half_length;
  if ((a.centre - b.centre).squaredNorm() > furthest * furthest) return false;
  return std::ranges::any_of(nearest_places(a, b),
                             [&](double place) { return distance_to(b, a.at(place)) < distance; });
}

std::array<Peak, 3> peaks_along(const Section& a, const Section& b) {
  // One integration has left only a logarithm, whose last stretch holds next to nothing.
  const double shorter = std::min(a.rod.half_length, b.rod.half_length);
  const double finest = std::max(0.3 * std::min(a.radius, b.radius), 0.005 * shorter);
  std::array<Peak, 3> peaks{};
  std::ranges::transform(nearest_places(a.rod, b.rod), peaks.begin(), [&](double place) {
    return Peak{place, std::max(distance_to(b.rod, a.rod.at(place)), finest)};
  });
  return peaks;
}

double peak_width(const Section& a, const Section& b) {
  const double least = std::min({a.radius, b.radius, a.rod.half_length, b.rod.half_length});
  return std::max(std::abs(a.radius - b.radius), 0.01 * least);
}

}  // namespace beamsmith::wire
