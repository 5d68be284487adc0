#include "field/lobes.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace beamsmith {
namespace {

// A peak stands this share of the beam's field above the dips beside it, or it could be the error
// of interpolation.
constexpr double kLeastRise = 1e-7;

// Closer than this, two minima are one.
constexpr double kSamePlace = 0.05;

double place(Index i) { return static_cast<double>(i); }

// The last sample that is not beyond `at`, on a walk towards `side`.
Index walk_start(double at, Index side) {
  return static_cast<Index>(side > 0 ? std::floor(at) : std::ceil(at));
}

Level refine_within(const Cut& cut, double sign, Index i) {
  return cut.periodic() ? cut.refine(sign, i, -kInfinity, kInfinity, kPlaceTolerance)
                        : cut.refine(sign, i, 0, place(cut.count() - 1), kPlaceTolerance);
}

// A null of high order lies in the middle of the noise that surrounds it.
Level middle_of_noise(const Cut& cut, Index first, Index side, double noise) {
  Index last = first;
  while (cut.has(last + side) && cut.power(last + side) <= noise &&
         std::abs(last - first) < cut.count()) {
    last += side;
  }
  return {cut.has(last + side) ? place(first + last) / 2 : place(last), 0};
}

// The samples fall all the way, but slowest from `i` to the next: the pattern may dip in between.
std::optional<Level> hidden_dip(const Cut& cut, Index i, Index side, double slack) {
  const LocalPower local = cut.near(i);
  const double forward = place(side);
  const double start = place(i) - forward / 2;
  double near = start, far = start + 2 * forward;
  while (std::abs(far - near) > kPlaceTolerance) {
    const double middle = (near + far) / 2;
    (local(middle).curvature > 0 ? near : far) = middle;
  }
  const LocalPower::Value flattest = local(near);
  if (forward * flattest.slope <= -slack * flattest.power) return std::nullopt;
  if (forward * flattest.slope <= 0) return Level{near, flattest.power};
  const double behind = place(i - side);
  return local.extreme(-1, std::min(behind, near), std::max(behind, near), start, kPlaceTolerance);
}

Level null_between(const Cut& cut, Index i, Index j, double dot) {
  const double here = cut.power(i), next = cut.power(j);
  const double guess = place(i) + place(j - i) * (here - dot) / (here + next - 2 * dot);
  return cut.near(here < next ? i : j)
      .extreme(-1, place(std::min(i, j)), place(std::max(i, j)), guess, kPlaceTolerance);
}

// Walks outwards with a window of four samples, and looks for a minimum at or just before the
// third.
Level first_minimum(const Cut& cut, const Beam& beam, Index side) {
  const auto power = [&](Index i) { return cut.has(i) ? cut.power(i) : kInfinity; };
  const double noise = kNoise * beam.power;
  Index i = walk_start(beam.at, side);
  double before = 0, here = 0, next = power(i), beyond = power(i + side);
  for (Index steps = 0; steps <= cut.count(); ++steps, i += side) {
    const Index j = i + side;
    if (!cut.has(j)) return {place(i), 0};
    before = std::exchange(here, std::exchange(next, std::exchange(beyond, power(j + side))));
    if (next > kNearTheTop * beam.power) continue;
    if (next <= noise) return middle_of_noise(cut, j, side, noise);
    std::optional<Level> minimum;
    if (const double dot = cut.dot(i, j); dot < 0) {  // the field changes sign
      minimum = null_between(cut, i, j, dot);
    } else if (next <= here && beyond > next) {
      if (cut.has(j + side) && cut.dot(j, j + side) < 0) continue;  // the next step's
      minimum = refine_within(cut, -1, j);
    } else if (here - next < before - here && here - next <= next - beyond && next <= here) {
      minimum = hidden_dip(cut, i, side, beam.shoulder_slack);
    }
    if (minimum && minimum->power < kThreeDbDown * beam.power &&
        (minimum->at - beam.at) * place(side) > 0) {
      return *minimum;
    }
  }
  return {place(side) * kInfinity, 0};
}

double half_power_point(const Cut& cut, const Level& peak, Index side) {
  const double half = peak.power / 2;
  double above = peak.at;
  Index i = walk_start(peak.at, side) + side;
  for (Index steps = 0; steps <= cut.count(); ++steps, i += side) {
    if (!cut.has(i)) return above;
    if (cut.power(i) <= half) return cut.near(i).crossing(half, above, place(i));
    above = place(i);
  }
  return place(side) * kInfinity;
}

// Calls `visit(from, to)` for each stretch of the cut outside the main lobe.
template <class Visit>
void for_each_side(const Cut& cut, const Beam& beam, const MainLobe& lobe, Visit visit) {
  const auto visit_unless_empty = [&](double from, double to) {
    if (to - from > kSamePlace) visit(from, to);
  };
  if (cut.periodic()) return visit_unless_empty(lobe.above.at, lobe.below.at + place(cut.count()));
  if (!beam.mirrored) visit_unless_empty(0, lobe.below.at);
  visit_unless_empty(lobe.above.at, place(cut.count() - 1));
}

// An element's pattern may have an edge at an open end, which makes the polynomials beside it ring.
bool clear_of_ends(const Cut& cut, Index i) {
  return cut.has(i - kReach - 1) && cut.has(i + kReach + 1);
}

// Calls `visit(at, size)` with the size of the field, also between the samples: a lobe between two
// close nulls is tiny, but weighs heavily in a mean of decibels.
template <class Visit>
void walk_finely(const Cut& cut, double from, double to, Visit visit) {
  for (auto i = static_cast<Index>(std::floor(from)); place(i - 1) < to; ++i) {
    if (clear_of_ends(cut, i)) {
      const FineSizes sizes = cut.sizes_around(i);
      for (Index k = 0; k < kFine; ++k) {
        const double at = place(i) + place(k) / kFine - 0.5;
        if (at >= from && at <= to) visit(at, sizes[k]);
      }
    } else if (place(i) >= from && place(i) <= to) {
      visit(place(i), std::sqrt(cut.power(i)));
    }
  }
}

// Calls `visit(at)` near each peak of a stretch that begins or ends at the main lobe.
template <class Visit>
void for_each_peak(const Cut& cut, double from, double to, double least_rise, Visit visit) {
  double dip = !cut.periodic() && from == 0 ? 0 : kInfinity;  // the cut's own ends may be peaks
  double top = 0, top_at = from;
  bool rising = false;
  walk_finely(cut, from, to, [&](double at, double size) {
    if (rising ? size > top : size > dip + least_rise) {
      rising = true;
      top = size;
      top_at = at;
    } else if (!rising) {
      dip = std::min(dip, size);
    } else if (size < top - least_rise) {
      visit(top_at);
      rising = false;
      dip = size;
    }
  });
  if (rising && !cut.periodic() && to == place(cut.count() - 1)) visit(top_at);
}

}  // namespace

Level next_peak(const Cut& cut, double at, Index side) {
  Index i = walk_start(at, side);
  const auto can_step = [&] {
    return cut.has(i + side) && std::abs(place(i) - at) < place(cut.count());
  };
  i += can_step() ? side : 0;
  while (can_step() && cut.power(i + side) < cut.power(i)) i += side;
  while (can_step() && cut.power(i + side) >= cut.power(i)) i += side;
  return refine_within(cut, +1, i);
}

MainLobe main_lobe(const Cut& cut, const Beam& beam) {
  if (beam.is_difference) {
    const auto beyond_peak = [&](Index side) {
      Beam peak = beam;
      peak.at = next_peak(cut, beam.at, side).at;
      return first_minimum(cut, peak, side);
    };
    return {beyond_peak(-1), beyond_peak(+1)};
  }
  const Level above = first_minimum(cut, beam, +1);
  if (beam.mirrored) return {{2 * beam.at - above.at, above.power}, above};
  return {first_minimum(cut, beam, -1), above};
}

double half_power_width(const Cut& cut, const Beam& beam, const MainLobe& lobe) {
  if (beam.is_difference) {
    return half_power_point(cut, next_peak(cut, beam.at, +1), +1) -
           half_power_point(cut, next_peak(cut, beam.at, -1), -1);
  }
  const Level peak = main_peak(cut, beam, lobe);
  const double above = half_power_point(cut, peak, +1), below = half_power_point(cut, peak, -1);
  // A lobe that stays above half power as far as the beam joins its own mirror image.
  return beam.mirrored && below < beam.at ? 2 * (above - beam.at) : above - below;
}

Level main_peak(const Cut& cut, const Beam& beam, const MainLobe& lobe) {
  if (beam.is_difference) {
    Index lowest = walk_start(next_peak(cut, beam.at, -1).at, -1);
    const Index last = walk_start(next_peak(cut, beam.at, +1).at, +1);
    for (Index i = lowest; i <= last; ++i) lowest = cut.power(i) < cut.power(lowest) ? i : lowest;
    return refine_within(cut, -1, lowest);
  }
  const double reach = cut.periodic() ? place(cut.count()) / 2 : place(cut.count());
  const double from = beam.mirrored ? beam.at : std::max(lobe.below.at, beam.at - reach);
  const double to = std::min(lobe.above.at, beam.at + reach);
  const auto first = static_cast<Index>(std::ceil(from));
  const auto last = static_cast<Index>(std::floor(to));
  // Of equal peaks, the one nearest to the beam, and then the later. A flat one peaks at the beam.
  constexpr double kRounding = 1e-10, kEqual = 1e-5;
  Level best{beam.at, 0};
  double top = 0;
  for (Index i = first; i <= last; ++i) {
    if (!cut.is_extreme(+1, i, first, last)) continue;
    const Level peak = cut.refine(+1, i, from, to, kPlaceTolerance);
    top = std::max(top, peak.power);
    const bool nearer = std::abs(peak.at - beam.at) < std::abs(best.at - beam.at) + kSamePlace;
    if (best.power < top * (1 - kEqual) || (nearer && peak.power >= top * (1 - kEqual)))
      best = peak;
  }
  return top > beam.power * (1 + kRounding) ? best : Level{beam.at, beam.power};
}

double sidelobe_power(const Cut& cut, const Beam& beam, const MainLobe& lobe) {
  double power = 0;
  for_each_side(cut, beam, lobe, [&](double from, double to) {
    // The rise after a shallow dip may be too short to hold a sample.
    if (from == lobe.above.at) power = std::max(power, lobe.above.power);
    if (from == 0 || cut.periodic()) power = std::max(power, lobe.below.power);
    power = std::max(power, cut.highest(from, to));
  });
  return power > kNoise * beam.power ? power : 0;
}

double mean_sidelobe_db(const Cut& cut, const Beam& beam, const MainLobe& lobe, double guard) {
  double sum_db = 0, peaks = 0;
  const auto count = [&](double at) {
    double distance = std::abs(at - beam.at);
    if (cut.periodic()) distance = std::min(distance, place(cut.count()) - distance);
    if (distance < guard) return;
    const auto i = static_cast<Index>(std::round(at));
    constexpr double kStep = 1.0 / kFine;
    const Level peak = clear_of_ends(cut, i)
                           ? cut.near(i).extreme(+1, at - kStep, at + kStep, at, kPlaceTolerance)
                           : cut.refine(+1, i, 0, place(cut.count() - 1), kPlaceTolerance);
    sum_db += 10 * std::log10(peak.power / beam.power);
    ++peaks;
  };
  for_each_side(cut, beam, lobe, [&](double from, double to) {
    for_each_peak(cut, from, to, kLeastRise * std::sqrt(beam.power), count);
  });
  return peaks > 0 ? sum_db / peaks : -kInfinity;
}

}  // namespace beamsmith
