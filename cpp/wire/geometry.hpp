// Straight wires beside conducting planes, and how near they come to one another.
//
// A plane that cuts every wire in half at right angles acts on even currents as a ground does on
// monopoles. So the ground and the array's own symmetry are one mechanism: mirrors, and wires that
// are folded about the first of them.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "common/arrays.hpp"

namespace beamsmith::wire {

struct Rod {
  Point centre;
  Point axis;
  double half_length;

  [[nodiscard]] Point at(double distance) const { return centre + distance * axis; }
  [[nodiscard]] double along(const Point& point) const { return (point - centre).dot(axis); }
};

// `Wires::clear_ellipse` for one pair of rods.
double ellipse_clear_of(const Rod& mine, const Rod& other, double limit);

struct Wire {
  Rod rod;
  double radius;
  bool folded;  // it is its own image in the first mirror
};

struct Mirror {
  Point normal;
  double offset;
};

class Wires {
 public:
  Wires(std::vector<Wire> wires, std::vector<Mirror> mirrors);

  void move(Index wire, const Point& centre, double half_length);

  [[nodiscard]] Index size() const { return std::ssize(wires_); }

  // Image 0 is the wire itself. Bit b of the number says that mirror b reflected it.
  [[nodiscard]] Index images() const { return mirrors_.empty() ? 1 : 2 * std::ssize(mirrors_); }
  [[nodiscard]] const Rod& rod(Index wire, Index image = 0) const {
    return rods_[wire * images() + image];
  }
  // Each reflection reverses the current along the reflected axis.
  [[nodiscard]] static double sign(Index image) { return image == 1 || image == 2 ? -1 : 1; }

  // How many of a wire's images are the wire itself.
  [[nodiscard]] Index halves(Index wire) const { return wires_[wire].folded ? 2 : 1; }

  // The first two wires whose surfaces meet.
  [[nodiscard]] std::optional<std::pair<Index, Index>> first_clash() const;

  // The semi-major axis, in half-lengths, of the largest ellipse with foci at the ends of `wire`
  // that leaves `source` and its images out, or `limit` if that is less. Along `wire`, the source's
  // field falls by the inverse hyperbolic cosine of this, in nepers per mode.
  [[nodiscard]] double clear_ellipse(Index wire, Index source, double limit = kInfinity) const {
    const Rod& mine = rod(wire);
    const Index step = halves(source);
    for (Index image = wire == source ? step : 0; image < images(); image += step) {
      const Rod& other = rod(source, image);
      const double span = limit * mine.half_length + other.half_length;
      double square = 0;
      for (Index k = 0; k < 3; ++k) {
        square += (mine.centre[k] - other.centre[k]) * (mine.centre[k] - other.centre[k]);
      }
      if (square <= span * span) limit = ellipse_clear_of(mine, other, limit);
    }
    return std::max(limit, 1.0);
  }

  // Each wire's slowest rate of that fall, and the source that sets it.
  [[nodiscard]] std::pair<Vector, Indices> decay_rates() const;

 private:
  std::vector<Wire> wires_;
  std::vector<Mirror> mirrors_;
  std::vector<Rod> rods_;
};

}  // namespace beamsmith::wire
