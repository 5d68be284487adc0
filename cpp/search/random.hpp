// The random stream of the searches: SplitMix64, written as a function of the draw's number.
//
// Its whole state is a count, NumPy can make the same numbers a block at a time, and no standard
// library's distribution is involved.
#pragma once

#include <cstdint>

#include "common/arrays.hpp"
#include "search/state.hpp"

namespace beamsmith::search {

class Random {
 public:
  explicit Random(std::uint64_t seed);

  // Each fills a Matrix or a Vector in memory order.
  template <class Array>
  void uniform(Array& values) {
    uniform(values.data(), values.size());
  }
  template <class Array>
  void normal(Array& values) {
    normal(values.data(), values.size());
  }

  // Strictly between 0 and 1. One draw gives two numbers of 32 bits.
  void uniform(double* values, Index count);
  void normal(double* values, Index count);

  void name_state(State& state) { state.count("draws", draws_); }

 private:
  std::uint64_t key_;
  Index draws_ = 0;
};

// One of 0 to count − 1, from a uniform number.
inline Index pick(double uniform, Index count) {
  return static_cast<Index>(uniform * static_cast<double>(count));
}

// The same, but never `taken`.
inline Index pick_other(double uniform, Index count, Index taken) {
  const Index index = pick(uniform, count - 1);
  return index + (index >= taken ? 1 : 0);
}

}  // namespace beamsmith::search
