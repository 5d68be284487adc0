#include <algorithm>

#include "common/phasor.hpp"
#include "cost/variables.hpp"

namespace beamsmith {
namespace {

void place_on_circle(double circumference, double arc, Matrix& positions, Index element) {
  const auto [re, im] = phasor(arc / circumference);
  positions(0, element) = re * circumference / kTwoPi;
  positions(1, element) = im * circumference / kTwoPi;
}

void place_grid(Index columns, Index rows, bool staggered, const Vector& gaps, Matrix& positions) {
  const double width = gaps.head(columns - 1).sum();
  // Alternate rows move a quarter of the mean gap each way, which keeps the array centred.
  const double shift =
      staggered && columns > 1 && rows > 1 ? width / static_cast<double>(4 * (columns - 1)) : 0;
  double y = -gaps.tail(rows - 1).sum() / 2;
  for (Index row = 0; row < rows; ++row) {
    double x = -width / 2 + (row % 2 == 0 ? -shift : shift);
    for (Index column = 0; column < columns; ++column) {
      positions(0, row * columns + column) = x;
      positions(1, row * columns + column) = y;
      if (column + 1 < columns) x += gaps[column];
    }
    if (row + 1 < rows) y += gaps[columns - 1 + row];
  }
}

}  // namespace

Index Layout::site_count() const {
  if (is_listed()) return positions.cols();
  return kind == Kind::kRings ? counts.sum() + (center ? 1 : 0) : counts.prod();
}

Index Layout::gaps() const {
  switch (kind) {
    case Kind::kTable:
      return 0;
    case Kind::kDisplaced:
      return positions.size();
    case Kind::kBox:
    case Kind::kDisc:
      return 2 * positions.cols();
    case Kind::kCircle:
      return counts[0];
    case Kind::kRings:
      return counts.size();
    default:
      return counts.sum() - counts.size();
  }
}

void Layout::place(Hardware& hardware) const {
  const Vector& gaps = hardware.gaps;
  Matrix& placed = hardware.sites;
  switch (kind) {
    case Kind::kTable:
      placed = positions;
      break;
    case Kind::kDisplaced:
      for (Index i = 0; i < gaps.size(); ++i) placed(i) = positions(i) + gaps[i];
      break;
    case Kind::kBox:
    case Kind::kDisc:
      placed = positions;
      for (Index i = 0; i < gaps.size(); i += 2) {
        const double radius = kind == Kind::kDisc ? gaps.segment<2>(i).norm() : 1;
        for (Index k = 0; k < 2; ++k) {
          placed(axes[k], i / 2) += reach[i + k] * gaps[i + k] / std::max(radius, 1.0);
        }
      }
      break;
    case Kind::kLine:
      placed(0, 0) = -gaps.sum() / 2;
      for (Index i = 0; i < gaps.size(); ++i) placed(0, i + 1) = placed(0, i) + gaps[i];
      break;
    case Kind::kGrid:
      place_grid(counts[0], counts[1], staggered, gaps, placed);
      break;
    case Kind::kCircle: {
      const double circumference = gaps.sum();
      double arc = 0;
      for (Index i = 0; i < counts[0]; arc += gaps[i++]) {
        place_on_circle(circumference, arc, placed, i);
      }
      break;
    }
    case Kind::kRings: {
      Index element = center ? 1 : 0;
      for (Index ring = 0; ring < counts.size(); ++ring) {
        for (Index i = 0; i < counts[ring]; ++i) {
          place_on_circle(gaps[ring] * static_cast<double>(counts[ring]),
                          gaps[ring] * static_cast<double>(i), placed, element++);
        }
      }
      break;
    }
  }
  const bool listed = is_listed();
  for (Index i = 0; i < hardware.positions.cols(); ++i) {
    const Point site = Point::Map(&placed(0, sites.size() > 0 ? sites[i] : i));
    auto position = Point::Map(&hardware.positions(0, i));
    position = listed ? site : Point(0, 0, height);
    for (Index k = 0; k < 2 && !listed; ++k) position[axes[k]] += site[k];
  }
}

}  // namespace beamsmith
