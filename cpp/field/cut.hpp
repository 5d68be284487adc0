// A pattern along one arc, continuous between its even samples.
//
// A far field is band-limited, so a polynomial through nine neighbouring samples reproduces it.
// It is the field that is interpolated and not the power, whose bandwidth is twice as wide and
// whose errors would be those of the main lobe. Places are in samples, and may be fractional.
#pragma once

#include <array>

#include "common/arrays.hpp"

namespace beamsmith {

inline constexpr Index kStencil = 9;
inline constexpr Index kReach = kStencil / 2;
inline constexpr Index kMostPlanes = 4;

// Row i holds the Lagrange polynomial of the node i − kReach, lowest power first.
inline constexpr auto kLagrange = [] {
  std::array<std::array<double, kStencil>, kStencil> rows{};
  for (Index node = 0; node < kStencil; ++node) {
    auto& row = rows[node];
    row[0] = 1;
    for (Index other = 0; other < kStencil; ++other) {
      if (other == node) continue;
      for (Index k = kStencil - 1; k >= 0; --k) {
        row[k] = ((k > 0 ? row[k - 1] : 0) - static_cast<double>(other - kReach) * row[k]) /
                 static_cast<double>(node - other);
      }
    }
  }
  return rows;
}();

inline constexpr Index kFine = 16;
using FineSizes = Eigen::Array<double, kFine, 1>;

// Even samples of a field. The planes are the real and imaginary parts of its components.
struct Samples {
  const double* first;
  Index count;
  Index planes;
  Index stride;  // from one plane to the next

  [[nodiscard]] Samples part(Index from, Index size) const {
    return {first + from, size, planes, stride};
  }
  [[nodiscard]] double dot(Index i, Index j) const {
    double sum = first[i] * first[j];
    for (Index p = 1; p < planes; ++p) sum += first[p * stride + i] * first[p * stride + j];
    return sum;
  }
  void fill_power(double* power) const;
};

struct Level {
  double at;
  double power;
};

// The power near one sample, as a smooth function.
class LocalPower {
 public:
  struct Value {
    double power;
    double slope;
    double curvature;
  };

  LocalPower(const Samples& samples, bool periodic, Index near);

  [[nodiscard]] Value operator()(double at) const;

  // The maximum (sign +1) or minimum (sign −1) between `low` and `high`, which may be an end.
  [[nodiscard]] Level extreme(double sign, double low, double high, double guess,
                              double tolerance) const;

  // Where the power passes `level`, between a place above it and a place below it.
  [[nodiscard]] double crossing(double level, double above, double below) const;

 private:
  Index planes_;
  double centre_;
  std::array<std::array<double, kStencil>, kMostPlanes> coefficients_;
};

class Cut {
 public:
  // `power` is room for one number per sample.
  Cut(const Samples& samples, bool periodic, double* power);

  [[nodiscard]] Index count() const { return samples_.count; }
  [[nodiscard]] bool periodic() const { return periodic_; }
  [[nodiscard]] bool has(Index i) const { return periodic_ || (i >= 0 && i < count()); }
  [[nodiscard]] double power(Index i) const { return power_[wrap(i)]; }
  [[nodiscard]] double dot(Index i, Index j) const { return samples_.dot(wrap(i), wrap(j)); }
  [[nodiscard]] LocalPower near(Index i) const { return {samples_, periodic_, i}; }

  // The size of the field at kFine even places, from half a sample before sample `i`.
  [[nodiscard]] FineSizes sizes_around(Index i) const;

  // The extreme beside sample `i`, kept between `from` and `to`.
  [[nodiscard]] Level refine(double sign, Index i, double from, double to, double tolerance) const;

  // The highest and the lowest power between two places.
  [[nodiscard]] double highest(double from, double to) const;
  [[nodiscard]] double lowest(double from, double to) const;

  // Whether sample `i` is a maximum (sign +1) or minimum of the samples `first` to `last`.
  [[nodiscard]] bool is_extreme(double sign, Index i, Index first, Index last) const {
    return (i == first || sign * power(i) > sign * power(i - 1)) &&
           (i == last || sign * power(i) >= sign * power(i + 1));
  }

 private:
  class PeakBatch;

  [[nodiscard]] Index wrap(Index i) const {
    if (static_cast<std::size_t>(i) < static_cast<std::size_t>(count())) [[likely]]
      return i;
    while (i < 0) i += count();
    while (i >= count()) i -= count();
    return i;
  }

  Samples samples_;
  bool periodic_;
  const double* power_;
};

// Even a lobe only two samples wide has a sample above half its peak.
inline constexpr double kContender = 0.4;

// Newton's last step, in samples. The error that remains is its square, and in a level its cube.
inline constexpr double kPlaceTolerance = 4e-3;
inline constexpr double kLevelTolerance = 6e-2;

}  // namespace beamsmith
