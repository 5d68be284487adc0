#include "search/random.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "common/phasor.hpp"

namespace beamsmith::search {
namespace {

constexpr std::uint64_t kGoldenStep = 0x9e3779b97f4a7c15;

std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

// (bits + ½) / 2³², by way of a signed number, which the processor converts directly.
double to_uniform(std::uint32_t bits) {
  return static_cast<std::int32_t>(bits ^ 0x80000000U) * 0x1p-32 + (0.5 + 0x1p-33);
}

}  // namespace

Random::Random(std::uint64_t seed) : key_(scramble(seed)) {}

void Random::uniform(double* values, Index count) {
  std::uint64_t counter = key_ + static_cast<std::uint64_t>(draws_) * kGoldenStep;
  constexpr Index kHalves = 128;
  std::array<std::uint32_t, kHalves> halves;  // so that the conversion vectorises
  for (Index first = 0; first < count; first += kHalves) {
    const Index size = std::min(kHalves, count - first);
    for (Index i = 0; i < size; i += 2) {
      const std::uint64_t bits = scramble(counter += kGoldenStep);
      const std::array pair{static_cast<std::uint32_t>(bits),
                            static_cast<std::uint32_t>(bits >> 32)};
      std::memcpy(&halves[i], &pair, sizeof pair);
    }
    for (Index i = 0; i < size; ++i) values[first + i] = to_uniform(halves[i]);
  }
  draws_ += (count + 1) / 2;
}

// Box and Muller's method, in blocks that vectorise.
void Random::normal(double* values, Index count) {
  constexpr Index kPairs = 32;
  std::array<double, 2 * kPairs> block{};
  std::array<double, kPairs> logarithm{};
  for (Index first = 0; first < count; first += 2 * kPairs) {
    const Index wanted = std::min(2 * kPairs, count - first);
    const Index pairs = (wanted + 1) / 2;
    uniform(block.data(), 2 * pairs);
    for (Index i = 0; i < pairs; ++i) logarithm[i] = std::log(block[2 * i]);
    for (Index i = 0; i < pairs; ++i) {
      const double radius = std::sqrt(-2 * logarithm[i]);
      const Phasor direction = phasor(block[2 * i + 1]);
      block[2 * i] = radius * direction.re;
      block[2 * i + 1] = radius * direction.im;
    }
    std::copy_n(block.data(), wanted, values + first);
  }
}

}  // namespace beamsmith::search
