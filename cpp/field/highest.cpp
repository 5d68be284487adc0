// The highest level along a cut, which is where a search spends most of its time.
//
// A good design has many lobes of nearly one height, and each needs refining. They are found
// without a branch per sample, and refined four at a time.
#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

#include "field/cut.hpp"

namespace beamsmith {
namespace {

constexpr Index kWord = 64;
constexpr auto kBits = [] {
  std::array<std::uint64_t, kWord> bits{};
  for (Index k = 0; k < kWord; ++k) bits[k] = std::uint64_t{1} << k;
  return bits;
}();

// A bit for each of `size` samples, set where it tops `bar` and both its neighbours.
std::uint64_t contending_peaks(const double* power, Index size, double bar) {
  std::uint64_t peaks = 0;
#pragma omp simd reduction(| : peaks)
  for (Index k = 0; k < size; ++k) {
    const double before = power[k - 1], after = power[k + 1];
    const double neighbour = before > after ? before : after;
    const std::uint64_t bit = kBits[k];
    peaks |= power[k] >= (neighbour > bar ? neighbour : bar) ? bit : 0;
  }
  return peaks;
}

}  // namespace

// Peaks whose stencils lie clear of the ends. One Newton step from the parabola's vertex settles
// nearly all of them, and the rest go to Cut::refine.
class Cut::PeakBatch {
 public:
  PeakBatch(const Cut& cut, double top) : cut_(cut), top_(top) {}

  void add(Index sample) {
    samples_[size_++] = sample;
    if (size_ == kLanes) settle();
  }

  double top() {
    if (size_ > 0) settle();
    return top_;
  }

 private:
  static constexpr Index kLanes = 4;
  using Lanes = Eigen::Array<double, kLanes, 1>;

  [[nodiscard]] Lanes gather(const double* values) const {
    return {values[samples_[0]], values[samples_[1]], values[samples_[2]], values[samples_[3]]};
  }

  void settle() {
    for (Index lane = size_; lane < kLanes; ++lane) samples_[lane] = samples_[0];
    const Lanes before = gather(cut_.power_ - 1), after = gather(cut_.power_ + 1);
    const Lanes t = (after - before) / (4 * gather(cut_.power_) - 2 * (before + after));
    Lanes power = Lanes::Zero(), slope = power, curvature = power;  // the last two halved
    for (Index p = 0; p < cut_.samples_.planes; ++p) {
      const double* plane = cut_.samples_.first + p * cut_.samples_.stride;
      // Odd powers come from the differences about the centre, and even ones from the sums.
      const Lanes centre = gather(plane);
      std::array<std::array<Lanes, kReach>, 2> parts;
      for (Index k = 1; k <= kReach; ++k) {
        const Lanes right = gather(plane + k), left = gather(plane - k);
        parts[0][k - 1] = right + left - 2 * centre;
        parts[1][k - 1] = right - left;
      }
      Lanes field = Lanes::Zero(), first = field, half_second = field;
      for (Index order = kStencil - 1; order >= 0; --order) {
        half_second = half_second * t + first;
        first = first * t + field;
        Lanes coefficient =
            order == 0 ? centre : Lanes(parts[order % 2][0] * kLagrange[kReach + 1][order]);
        for (Index k = 2; k <= kReach && order > 0; ++k) {
          coefficient += parts[order % 2][k - 1] * kLagrange[kReach + k][order];
        }
        field = field * t + coefficient;
      }
      power += field * field;
      slope += field * first;
      curvature += first * first + 2 * field * half_second;
    }
    const Lanes step = -slope / curvature;
    const Lanes peak = power + step * slope;
    for (Index lane = 0; lane < size_; ++lane) {
      const bool settled = curvature[lane] < 0 && std::abs(step[lane]) < kLevelTolerance;
      top_ = std::max(top_, settled ? peak[lane] : careful(samples_[lane]));
    }
    size_ = 0;
  }

  [[nodiscard]] double careful(Index sample) const {
    return cut_.refine(+1, sample, -kInfinity, kInfinity, kLevelTolerance).power;
  }

  const Cut& cut_;
  double top_;
  std::array<Index, kLanes> samples_{};
  Index size_ = 0;
};

double Cut::highest(double from, double to) const {
  const auto first = static_cast<Index>(std::ceil(from));
  const auto last = static_cast<Index>(std::floor(to));
  // Calls `visit(i, at, size)` for each run of samples from `i` on that is unbroken in memory.
  const auto for_each_run = [&](Index low, Index high, auto visit) {
    for (Index i = low, size = 0; i <= high; i += size) {
      size = std::min(high - i + 1, count() - wrap(i));
      visit(i, wrap(i), size);
    }
  };
  double top = 0;
  for_each_run(first, last, [&](Index /*i*/, Index at, Index size) {
    top = std::max(top, Vector::Map(power_ + at, size).maxCoeff());
  });
  if (!(top > 0)) return 0;
  const double bar = kContender * top;
  const auto take = [&](Index i) {
    top = std::max(top, refine(+1, i, from, to, kLevelTolerance).power);
  };

  PeakBatch batch(*this, top);
  for_each_run(first + 1, last - 1, [&](Index i, Index at, Index size) {
    // The first and the last sample in memory have a neighbour at the other end.
    const Index begin = at == 0 ? 1 : 0, end = at + size == count() ? size - 1 : size;
    for (const Index k : {begin - 1, end}) {
      if (k >= 0 && k < size && is_extreme(+1, i + k, first, last)) take(i + k);
    }
    for (Index word = begin; word < end; word += kWord) {
      std::uint64_t peaks = contending_peaks(power_ + at + word, std::min(kWord, end - word), bar);
      for (; peaks != 0; peaks &= peaks - 1) {
        const Index k = word + std::countr_zero(peaks);
        if (at + k >= kReach && at + k < count() - kReach) {
          batch.add(at + k);
        } else {
          take(i + k);
        }
      }
    }
  });

  for (const auto [end, inwards] : {std::array<Index, 2>{first, 1}, {last, -1}}) {
    if (!(power(end) > bar && is_extreme(+1, end, first, last))) continue;
    take(end);
    // At the foot of a skirt, a narrow lobe can rise between samples that only fall.
    for (Index i = end + inwards; std::abs(i - end) <= 2 && i > first && i < last; i += inwards) {
      const double bend = 2 * power(i) - power(i - 1) - power(i + 1);
      if (2 * bend > std::abs(power(i + 1) - power(i - 1)) || dot(i, i - inwards) < 0) take(i);
    }
  }
  return std::max(top, batch.top());
}

}  // namespace beamsmith
