#include "wire/geometry.hpp"

#include <algorithm>
#include <cmath>

namespace beamsmith::wire {
namespace {

Point clamped_point(const Rod& rod, double distance) {
  return rod.at(std::clamp(distance, -rod.half_length, rod.half_length));
}

double distance_between(const Rod& first, const Rod& second) {
  const double cosine = first.axis.dot(second.axis);
  const double skew = first.along(second.centre) + cosine * second.along(first.centre);
  const Point point = clamped_point(first, skew / std::max(1 - cosine * cosine, 1e-14));
  const Point other = clamped_point(second, second.along(point));
  return (other - clamped_point(first, first.along(other))).norm();
}

// The shortest way from one end of `rod` to the other that touches `source`. Unfolded about the
// source's axis, it is a straight line.
double shortest_detour(const Rod& rod, const Rod& source) {
  const Point start = rod.at(-rod.half_length);
  const Point end = rod.at(rod.half_length);
  const double start_foot = source.along(start);
  const double end_foot = source.along(end);
  const double start_height = (start - source.at(start_foot)).norm();
  const double end_height = (end - source.at(end_foot)).norm();
  const double share = start_height / std::max(start_height + end_height, 1e-300);
  const Point point = clamped_point(source, start_foot + share * (end_foot - start_foot));
  return (point - start).norm() + (point - end).norm();
}

bool is_unit(const Point& vector) { return std::abs(vector.squaredNorm() - 1) < 1e-9; }

}  // namespace

Wires::Wires(std::vector<Wire> wires, std::vector<Mirror> mirrors)
    : wires_(std::move(wires)), mirrors_(std::move(mirrors)) {
  require(!wires_.empty(), "there must be a wire");
  require(mirrors_.size() <= 2, "there can be at most two mirrors");
  for (const Mirror& mirror : mirrors_) {
    require(is_unit(mirror.normal) && std::isfinite(mirror.offset), "mirrors need unit normals");
  }
  rods_.resize(size() * images());
  for (Index i = 0; i < size(); ++i) {
    const auto& [given, radius, folded] = wires_[i];
    require(given.centre.allFinite() && is_unit(given.axis), "wires need centres and unit axes");
    require(given.half_length > 0 && radius > 0 && std::isfinite(given.half_length + radius),
            "lengths and radii must be finite and above 0");
    require(!folded || !mirrors_.empty(), "a folded wire needs a mirror");
    move(i, given.centre, given.half_length);
  }
}

void Wires::move(Index wire, const Point& centre, double half_length) {
  Rod* rods = &rods_[wire * images()];
  rods[0] = {centre, wires_[wire].rod.axis, half_length};
  Index known = 1;
  for (const auto& [normal, offset] : mirrors_) {
    for (Index i = 0; i < known; ++i) {
      rods[known + i] = {rods[i].centre - 2 * (rods[i].centre.dot(normal) - offset) * normal,
                         rods[i].axis - 2 * rods[i].axis.dot(normal) * normal, half_length};
    }
    known *= 2;
  }
}

std::optional<std::pair<Index, Index>> Wires::first_clash() const {
  for (Index i = 0; i < size(); ++i) {
    for (Index j = i + 1; j < size(); ++j) {
      const double touching = wires_[i].radius + wires_[j].radius;
      const double span = rod(i).half_length + rod(j).half_length + touching;
      if ((rod(i).centre - rod(j).centre).squaredNorm() > span * span) continue;
      if (distance_between(rod(i), rod(j)) <= touching) return std::pair{i, j};
    }
  }
  return std::nullopt;
}

double ellipse_clear_of(const Rod& mine, const Rod& other, double limit) {
  // The ellipse lies within its minor semi-axis of the wire's line, and the source may not.
  const Point apart = mine.centre - other.centre;
  const double along = apart.dot(mine.axis);
  const double cosine = mine.axis.dot(other.axis);
  const double width = mine.half_length * std::sqrt(std::max(limit * limit - 1, 0.0)) +
                       other.half_length * std::sqrt(std::max(1 - cosine * cosine, 0.0) + 1e-15);
  if (apart.squaredNorm() - along * along > width * width) return limit;
  return std::min(limit, shortest_detour(mine, other) / (2 * mine.half_length));
}

std::pair<Vector, Indices> Wires::decay_rates() const {
  Vector rates(size());
  Indices sources = Indices::Zero(size());
  for (Index i = 0; i < size(); ++i) {
    // The next in the list is often near, and a small ellipse rules most others out at a glance.
    double least = 1.001 * clear_ellipse(i, i > 0 ? i - 1 : size() - 1);
    for (Index j = 0; j < size(); ++j) {
      if (const double ellipse = clear_ellipse(i, j, least); ellipse < least) {
        least = ellipse;
        sources[i] = j;
      }
    }
    rates[i] = std::acosh(least);
  }
  return {rates, sources};
}

}  // namespace beamsmith::wire
