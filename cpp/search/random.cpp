#include "search/random.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/phasor.hpp"

namespace beamsmith::search {
namespace {

constexpr std::uint64_t kGoldenStep = 0x9e3779b97f4a7c15;

std::uint64_t scramble(std::uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
  return bits ^ (bits >> 31);
}

double to_uniform(std::uint64_t bits) {
  return (static_cast<double>(static_cast<std::uint32_t>(bits)) + 0.5) * 0x1p-32;
}

}  // namespace

Random::Random(std::uint64_t seed) : key_(scramble(seed)) {}

void Random::uniform(double* values, Index count) {
  std::uint64_t counter = key_ + static_cast<std::uint64_t>(draws_) * kGoldenStep;
  for (Index pair = 0; pair < count / 2; ++pair) {
    counter += kGoldenStep;
    const std::uint64_t bits = scramble(counter);
    values[2 * pair] = to_uniform(bits);
    values[2 * pair + 1] = to_uniform(bits >> 32);
  }
  if (count % 2 == 1) values[count - 1] = to_uniform(scramble(counter + kGoldenStep));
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
