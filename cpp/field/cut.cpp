#include "field/cut.hpp"

#include <algorithm>
#include <cmath>

namespace beamsmith {
namespace {

constexpr int kMostSteps = 50;

// Row i holds the share of the node i − kReach in each place of `Cut::sizes_around`.
constexpr auto kFineShares = [] {
  std::array<std::array<double, kFine>, kStencil> rows{};
  for (Index node = 0; node < kStencil; ++node) {
    for (Index k = 0; k < kFine; ++k) {
      const double t = static_cast<double>(k) / kFine - 0.5;
      for (Index order = kStencil - 1; order >= 0; --order) {
        rows[node][k] = rows[node][k] * t + kLagrange[node][order];
      }
    }
  }
  return rows;
}();

}  // namespace

void Samples::fill_power(double* power) const {
  for (Index i = 0; i < count; ++i) power[i] = first[i] * first[i];
  for (Index p = 1; p < planes; ++p) {
    const double* plane = first + p * stride;
    for (Index i = 0; i < count; ++i) power[i] += plane[i] * plane[i];
  }
}

LocalPower::LocalPower(const Samples& samples, bool periodic, Index near)
    : planes_(samples.planes) {
  const Index count = samples.count;
  const Index centre = periodic ? near : std::clamp(near, kReach, count - 1 - kReach);
  centre_ = static_cast<double>(centre);
  Index start = centre - kReach;
  while (start < 0) start += count;
  while (start >= count) start -= count;
  for (Index p = 0; p < planes_; ++p) {
    const double* plane = samples.first + p * samples.stride;
    const auto sample = [&](Index i) {
      return plane[start + i < count ? start + i : start + i - count];
    };
    using Powers = Eigen::Array<double, kStencil - 1, 1>;
    Powers powers = Powers::Zero();
    for (Index i = 0; i < kStencil; ++i) powers += sample(i) * Powers::Map(&kLagrange[i][1]);
    coefficients_[p][0] = sample(kReach);
    Powers::Map(&coefficients_[p][1]) = powers;
  }
}

LocalPower::Value LocalPower::operator()(double at) const {
  const double t = at - centre_;
  Value sum{0, 0, 0};
  for (Index p = 0; p < planes_; ++p) {
    double field = coefficients_[p][kStencil - 1], slope = 0, half_curvature = 0;
    for (Index k = kStencil - 2; k >= 0; --k) {
      half_curvature = half_curvature * t + slope;
      slope = slope * t + field;
      field = field * t + coefficients_[p][k];
    }
    sum.power += field * field;
    sum.slope += 2 * field * slope;
    sum.curvature += 2 * slope * slope + 4 * field * half_curvature;
  }
  return sum;
}

// Newton's method on the slope, which falls back on bisection.
Level LocalPower::extreme(double sign, double low, double high, double guess,
                          double tolerance) const {
  double at = std::clamp(guess, low, high);
  for (int steps = 0;; ++steps) {
    const auto [power, slope, curvature] = (*this)(at);
    (sign * slope > 0 ? low : high) = at;
    double step = -slope / curvature;
    const bool newton = sign * curvature < 0 && at + step >= low && at + step <= high;
    if (!newton) step = (low + high) / 2 - at;
    if (std::abs(step) < (newton ? tolerance : tolerance * tolerance) || steps == kMostSteps) {
      return {at + step, std::max(0.0, power + step * (slope + step * curvature / 2))};
    }
    at += step;
  }
}

double LocalPower::crossing(double level, double above, double below) const {
  double at = (above + below) / 2;
  for (int steps = 0; steps < kMostSteps; ++steps) {
    const Value value = (*this)(at);
    (value.power > level ? above : below) = at;
    const double next = at - (value.power - level) / value.slope;
    const bool newton = (next - above) * (next - below) <= 0;
    if (newton && std::abs(next - at) < kPlaceTolerance) return next;
    at = newton ? next : (above + below) / 2;
  }
  return at;
}

Cut::Cut(const Samples& samples, bool periodic, double* power)
    : samples_(samples), periodic_(periodic), power_(power) {
  samples.fill_power(power);
}

FineSizes Cut::sizes_around(Index i) const {
  FineSizes power = FineSizes::Zero();
  for (Index p = 0; p < samples_.planes; ++p) {
    const double* plane = samples_.first + p * samples_.stride;
    FineSizes field = FineSizes::Zero();
    for (Index node = 0; node < kStencil; ++node) {
      field += plane[wrap(i + node - kReach)] * FineSizes::Map(kFineShares[node].data());
    }
    power += field.square();
  }
  return power.sqrt();
}

Level Cut::refine(double sign, Index i, double from, double to, double tolerance) const {
  const auto place = static_cast<double>(i);
  const LocalPower local = near(i);
  double guess = place;
  if (has(i - 1) && has(i + 1)) {
    const double bend = 2 * power(i) - power(i - 1) - power(i + 1);
    const double rise = power(i + 1) - power(i - 1);
    if (2 * sign * bend > std::abs(rise)) guess += rise / (2 * bend);
  } else {
    // The slope vanishes at the end of a symmetric arc, so it is asked a little way inside.
    const double inwards = has(i + 1) ? 1 : -1;
    guess += inwards * kLevelTolerance;
    if (sign * inwards * local(guess).slope <= 0) return {place, power(i)};
  }
  const Level found =
      local.extreme(sign, std::max(from, place - 1), std::min(to, place + 1), guess, tolerance);
  return sign * found.power >= sign * power(i) ? found : Level{place, power(i)};
}

double Cut::lowest(double from, double to) const {
  const auto first = static_cast<Index>(std::ceil(from));
  const auto last = static_cast<Index>(std::floor(to));
  double bottom = kInfinity;
  for (Index i = first; i <= last; ++i) {
    if (is_extreme(-1, i, first, last)) {
      bottom = std::min(bottom, refine(-1, i, from, to, kPlaceTolerance).power);
    }
  }
  return bottom;
}

}  // namespace beamsmith
