#include "field/lane_cut.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <utility>

namespace beamsmith {
namespace {

constexpr int kMostLaneSteps = 4;

using LaneStencil = std::array<PerLane, kStencil>;
template <Index kPlanes>
using LanePolynomials = std::array<LaneStencil, kPlanes == 0 ? kMostPlanes : kPlanes>;

// Odd powers come from the differences about the centre, and even ones from the sums.
EIGEN_ALWAYS_INLINE void fit_polynomial(const PerLane* centre, LaneStencil& coefficients) {
  PerLane parts[2][kReach];
  const PerLane twice = centre[0] + centre[0];
  for (Index k = 1; k <= kReach; ++k) {
    parts[0][k - 1] = centre[k] + centre[-k] - twice;
    parts[1][k - 1] = centre[k] - centre[-k];
  }
  coefficients[0] = centre[0];
  for (Index order = 1; order < kStencil; ++order) {
    PerLane sum = parts[order % 2][0] * kLagrange[kReach + 1][order];
    for (Index k = 2; k <= kReach; ++k) {
      sum = multiply_add(parts[order % 2][k - 1], kLagrange[kReach + k][order], sum);
    }
    coefficients[order] = sum;
  }
}

// Newton's method on the power's slope, from `t`, which it moves. It gives the power at the maximum
// (sign +1) or minimum, and leaves in the mask `open` the lanes that would need bisection.
template <class Polynomials>
EIGEN_ALWAYS_INLINE PerLane lane_extreme(const Polynomials& polynomials, Index planes, double sign,
                                         PerLane low, PerLane high, double tolerance, PerLane& t,
                                         PerLane& open) {
  PerLane extreme = 0.0, moving = open;
  for (int steps = 0; steps < kMostLaneSteps; ++steps) {
    PerLane power = 0.0, slope = 0.0, curvature = 0.0;  // the last two halved
    for (Index p = 0; p < planes; ++p) {
      const LaneStencil& c = polynomials[p];
      PerLane half_second = c[kStencil - 1];
      PerLane field = multiply_add(half_second, t, c[kStencil - 2]);
      PerLane first = multiply_add(half_second, t, field);
      field = multiply_add(field, t, c[kStencil - 3]);
      for (Index order = kStencil - 4; order >= 0; --order) {
        half_second = multiply_add(half_second, t, first);
        first = multiply_add(first, t, field);
        field = multiply_add(field, t, c[order]);
      }
      power = multiply_add(field, field, power);
      slope = multiply_add(field, first, slope);
      curvature = multiply_add(field + field, half_second, multiply_add(first, first, curvature));
    }
    const PerLane back = slope / curvature, next = t - back;
    moving = moving & (curvature * sign < 0.0) & (low <= next) & (next <= high);
    t = where(moving, next, t);
    extreme = where(moving, power - back * slope, extreme);
    const PerLane settled = moving & (size_of(back) < tolerance);
    open = unless(open, settled);
    moving = unless(moving, settled);
    if (!any(moving)) break;
  }
  return larger(extreme, 0.0);
}

}  // namespace

template <Index kPlanes>
inline PerLane LaneCut::dot(Index i, Index j) const {
  PerLane sum = samples_[i] * samples_[j];
  for (Index p = 1; kPlanes != 1 && p < planes_; ++p) {
    sum = multiply_add(samples_[p * stride_ + i], samples_[p * stride_ + j], sum);
  }
  return sum;
}

template <Index kPlanes>
LaneCut::LaneLevel LaneCut::first_null(double beam_at, PerLane beam_power, Index side,
                                       PerLane& unusual) const {
  const auto inside = [&](Index i) { return i >= kReach && i < count_ - kReach; };
  const Index planes = kPlanes > 0 ? kPlanes : planes_;
  const PerLane near_top = kNearTheTop * beam_power, noise = kNoise * beam_power;
  const auto forward = static_cast<double>(side);
  const auto power = [&](Index i) { return dot<kPlanes>(i, i); };

  // Each lane stops at the first sample after which `first_minimum` would look closer.
  PerLane walking = unless(all_lanes(), unusual), found = 0.0, stop = 0.0;
  auto i = static_cast<Index>(side > 0 ? std::floor(beam_at) : std::ceil(beam_at));
  PerLane last_fall = 0.0 - power(i);
  for (; inside(i) && inside(i + side) && any(walking); i += side) {
    const Index j = i + side;
    const PerLane here = power(i), next = power(j), beyond = power(j + side), fall = here - next;
    const PerLane shoulder = (fall < last_fall) & (fall <= next - beyond);
    const PerLane dip = unless(next < beyond, dot<kPlanes>(j, j + side) < 0.0) | shoulder;
    const PerLane crosses = dot<kPlanes>(i, j) < 0.0, faint = next <= noise;
    const PerLane stops = (next <= near_top) & (faint | crosses | (dip & (next <= here)));
    const PerLane ends = walking & stops & unless(crosses, faint);
    found = found | ends;
    stop = stop | (ends & static_cast<double>(i));
    walking = unless(walking, stops);
    last_fall = fall;
  }
  unusual = unless(all_lanes(), found);
  if (!any(found)) return {0.0, 0.0};

  LanePolynomials<kPlanes> stencils, polynomials;
  for (Index p = 0; p < planes; ++p) stencils[p].fill(0.0);
  PerLane from = 0.0, part = 0.0, whole = 1.0;
  const auto last = static_cast<Index>(greatest(stop));
  for (i = static_cast<Index>(least(where(found, stop, kInfinity))); i <= last; ++i) {
    const Index j = i + side;
    const PerLane ends = found & (size_of(stop - static_cast<double>(i)) < 0.5);
    const PerLane here = power(i), next = power(j), product = dot<kPlanes>(i, j);
    const PerLane around_i = ends & (here < next), around_j = unless(ends, around_i);
    for (Index p = 0; p < planes; ++p) {
      const PerLane* plane = samples_ + p * stride_ - kReach;
      for (Index k = 0; k < kStencil; ++k) {
        stencils[p][k] = stencils[p][k] | (around_i & plane[i + k]) | (around_j & plane[j + k]);
      }
    }
    from = from | (around_j & -forward);
    part = where(ends, here - product, part);
    whole = where(ends, here + next - (product + product), whole);
  }
  const PerLane centre = stop - from;
  for (Index p = 0; p < planes; ++p) fit_polynomial(&stencils[p][kReach], polynomials[p]);
  PerLane t = from + forward * part / whole, open = found;
  const PerLane low = side > 0 ? from : from - 1.0;
  const PerLane bottom =
      lane_extreme(polynomials, planes, -1, low, low + 1.0, kPlaceTolerance, t, open);
  const PerLane at = centre + t;
  const PerLane counts = (bottom < kThreeDbDown * beam_power) & (0.0 < (at - beam_at) * forward);
  unusual = unusual | unless(all_lanes(), unless(found & counts, open));
  return {at, bottom};
}

PerLane LaneCut::rises_to_end(Index end) const {
  constexpr double kRinging = 1e-6;
  const Index inwards = end == 0 ? 1 : -1;
  PerLane rises = all_lanes();
  for (Index k = 0, i = end; k < kReach - 1; ++k, i += inwards) {
    const Index j = i + inwards;
    rises = rises & (dot<0>(j, j) <= dot<0>(i, i)) & (0.0 < dot<0>(i, j));
  }
  // Nor may a lobe lie between the last samples.
  constexpr std::array kPlaces{kLevelTolerance, 0.3, 0.6, 1.5};
  std::array<PerLane, kPlaces.size()> powers;
  powers.fill(0.0);
  for (Index p = 0; p < planes_; ++p) {
    LaneStencil polynomial;
    fit_polynomial(samples_ + p * stride_ + end + inwards * kReach, polynomial);
    for (std::size_t k = 0; k < kPlaces.size(); ++k) {
      const double t = static_cast<double>(inwards) * (kPlaces[k] - kReach);
      PerLane field = 0.0;
      for (Index order = kStencil - 1; order >= 0; --order) {
        field = multiply_add(field, t, polynomial[order]);
      }
      powers[k] = multiply_add(field, field, powers[k]);
    }
  }
  for (const PerLane& power : powers) rises = rises & (power <= (1 + kRinging) * dot<0>(end, end));
  return rises;
}

template <Index kPlanes>
PerLane LaneCut::highest(PerLane from, PerLane to, PerLane& unusual) {
  const Index count = count_, planes = kPlanes > 0 ? kPlanes : planes_;
  unusual = unusual | unless(all_lanes(), from + 2.0 < to);
  if (!any(unless(all_lanes(), unusual))) return 0.0;
  // Every lane's stretch lies within the outer samples, and has the inner ones clear of its ends.
  const auto sample = [](double at) { return static_cast<Index>(at); };
  const Index outer_first = sample(least(where(unusual, kInfinity, from)));
  const Index outer_last = sample(greatest(unless(to, unusual)));
  const Index inner_first = std::min(sample(greatest(unless(from, unusual))) + 2, outer_last);
  const Index inner_end = std::max(sample(least(where(unusual, kInfinity, to))), inner_first);

  // The peaks are listed without a branch for each sample.
  Peak* const peaks = peaks_.data();
  Index found = 0;
  PerLane top = 0.0;
  const auto list_near_an_end = [&](Index first, Index end) {
    const auto within = [&](Index i) {
      const PerLane at = static_cast<double>(i);
      return i < 0 || i >= count ? 0.0 : dot<kPlanes>(i, i) & (from <= at) & (at <= to);
    };
    PerLane before = within(first - 1), here = within(first);
    for (Index i = first; i < end; ++i) {
      const PerLane after = within(i + 1), peak = (larger(before, after) <= here) & (0.0 < here);
      peaks[found].power.packet = (here & peak).packet;
      peaks[found].sample = i;
      found += any(peak) ? 1 : 0;
      before = std::exchange(here, after);
    }
  };
  list_near_an_end(outer_first, inner_first);
  const PerLane* const samples = samples_;
  const auto power = [&](Index i) {
    return kPlanes == 1 ? samples[i] * samples[i] : dot<kPlanes>(i, i);
  };
  PerLane before = power(inner_first - 1), here = power(inner_first);
  for (Index end = inner_first; end < inner_end;) {
    std::uint64_t marks = 0;  // the lowest bit is that of the sample before `end`
    for (const Index stop = std::min(end + 64, inner_end); end < stop; ++end) {
      const PerLane after = power(end + 1);
      marks = 2 * marks + (any(larger(before, after) <= here) ? 1 : 0);
      before = std::exchange(here, after);
    }
    for (; marks != 0; marks &= marks - 1) {
      const Index i = end - 1 - std::countr_zero(marks);
      peaks[found].power.packet =
          (power(i) & (larger(power(i - 1), power(i + 1)) <= power(i))).packet;
      peaks[found++].sample = i;
    }
  }
  list_near_an_end(inner_end, outer_last + 1);
  for (Index k = 0; k < found; ++k) top = larger(top, peaks[k].power);
  PerLane odd = unless(all_lanes(), 0.0 < top);

  const PerLane bar = where(unusual | odd, kInfinity, kContender * top);
  for (Index k = 0; k < found; ++k) {
    const Index i = peaks[k].sample;
    const PerLane peak = bar <= peaks[k].power, at = static_cast<double>(i);
    if (!any(peak)) continue;
    if (i < kReach || i >= count - kReach) {
      const bool is_end = i == 0 || i == count - 1;
      odd = odd | (is_end ? unless(peak, rises_to_end(i)) : peak);
      continue;
    }
    LanePolynomials<kPlanes> polynomials;
    for (Index p = 0; p < planes; ++p) fit_polynomial(samples + p * stride_ + i, polynomials[p]);
    const PerLane left = power(i - 1), right = power(i + 1);
    PerLane t = (right - left) / (4.0 * peaks[k].power - 2.0 * (left + right)), open = peak;
    top = larger(top, lane_extreme(polynomials, planes, +1, -1.0, 1.0, kLevelTolerance, t, open));
    odd = odd | open | (peak & ((at - 1.0 < from) | (to < at + 1.0)));
  }
  unusual = unusual | odd;
  return top;
}

template <Index kPlanes>
LaneLobes LaneCut::usual_lobes(const Beam& beam, PerLane beam_power, PerLane& unusual) {
  const LaneLevel above = first_null<kPlanes>(beam.at, beam_power, +1, unusual);
  const LaneLevel below = beam.mirrored ? LaneLevel{2 * beam.at - above.at, above.power}
                                        : first_null<kPlanes>(beam.at, beam_power, -1, unusual);
  PerLane sidelobe = larger(above.power, below.power);
  sidelobe = larger(sidelobe, highest<kPlanes>(above.at, static_cast<double>(count_ - 1), unusual));
  if (!beam.mirrored) sidelobe = larger(sidelobe, highest<kPlanes>(0.0, below.at, unusual));
  return {above.at - below.at, sidelobe & (kNoise * beam_power < sidelobe)};
}

LaneLobes LaneCut::trace(const PerLane* samples, Beam beam, PerLane beam_power, PerLane wanted) {
  const Index count = count_;
  peaks_.resize(count + 1);
  samples_ = samples;
  PerLane unusual = unless(all_lanes(), wanted);
  const LaneLobes lobes = planes_ == 1 ? usual_lobes<1>(beam, beam_power, unusual)
                                       : usual_lobes<0>(beam, beam_power, unusual);
  if (!any(unusual & wanted)) return lobes;

  alone_.resize((planes_ + 1) * count);
  auto widths = lobes.width.each(), sidelobes = lobes.sidelobe.each();
  const auto left = (unusual & wanted & 1.0).each();
  for (Index lane = 0; lane < PerLane::kSize; ++lane) {
    if (left[lane] == 0) continue;
    for (Index p = 0; p < planes_; ++p) {
      const double* plane = reinterpret_cast<const double*>(samples + p * stride_) + lane;
      for (Index i = 0; i < count; ++i) alone_[p * count + i] = plane[i * PerLane::kSize];
    }
    const Cut cut({alone_.data(), count, planes_, count}, false, &alone_[planes_ * count]);
    beam.power = beam_power.each()[lane];
    const MainLobe lobe = main_lobe(cut, beam);
    widths[lane] = lobe.width();
    sidelobes[lane] = sidelobe_power(cut, beam, lobe);
  }
  return {PerLane::load(widths.data()), PerLane::load(sidelobes.data())};
}

}  // namespace beamsmith
