// Prints the double-precision operations a second of multiply-adds that wait for nothing.
#include <algorithm>
#include <chrono>
#include <cstdio>

using Lanes = double __attribute__((vector_size(8 * LANES)));

int main(int count, char** /*arguments*/) {
  constexpr int kSums = 12;  // more than the latency times the units, and fewer than the registers
  constexpr long kSteps = 10'000'000;
  const Lanes factor = Lanes{} + 0.5 / count;  // unknown to the compiler
  double best = 0;
  for (int round = 0; round < 20; ++round) {
    Lanes sums[kSums];
    for (int i = 0; i < kSums; ++i) sums[i] = factor * static_cast<double>(i + round);
    const auto start = std::chrono::steady_clock::now();
    for (long step = 0; step < kSteps; ++step) {
#pragma GCC unroll 12
      for (Lanes& sum : sums) sum = sum * factor + factor;
    }
    for (const Lanes& sum : sums) [[maybe_unused]]
      const volatile Lanes kept = sum;
    const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
    best = std::max(best, 2.0 * LANES * kSums * kSteps / seconds.count());
  }
  std::printf("%g\n", best);
}
