// One number for each of a few candidates, side by side in a vector register.
//
// Eigen's arrays do not vectorise comparisons, so this wraps its packets. A comparison gives a
// mask, which has all bits set in the lanes where it holds.
#pragma once

#include <array>

#include "common/arrays.hpp"

namespace beamsmith {

struct PerLane {
  using Packet = Eigen::internal::packet_traits<double>::type;
  static constexpr Index kSize = Eigen::internal::packet_traits<double>::size;

  PerLane() = default;
  PerLane(double each) : packet(Eigen::internal::pset1<Packet>(each)) {}
  static PerLane of(Packet values) {
    PerLane lanes;
    lanes.packet = values;
    return lanes;
  }
  static PerLane load(const double* values) { return of(Eigen::internal::ploadu<Packet>(values)); }
  [[nodiscard]] std::array<double, kSize> each() const {
    std::array<double, kSize> values;
    Eigen::internal::pstoreu(values.data(), packet);
    return values;
  }

  friend PerLane operator+(PerLane a, PerLane b) {
    return of(Eigen::internal::padd(a.packet, b.packet));
  }
  friend PerLane operator-(PerLane a, PerLane b) {
    return of(Eigen::internal::psub(a.packet, b.packet));
  }
  friend PerLane operator*(PerLane a, PerLane b) {
    return of(Eigen::internal::pmul(a.packet, b.packet));
  }
  friend PerLane operator/(PerLane a, PerLane b) {
    return of(Eigen::internal::pdiv(a.packet, b.packet));
  }
  friend PerLane operator&(PerLane a, PerLane b) {
    return of(Eigen::internal::pand(a.packet, b.packet));
  }
  friend PerLane operator|(PerLane a, PerLane b) {
    return of(Eigen::internal::por(a.packet, b.packet));
  }
  friend PerLane operator<(PerLane a, PerLane b) {
    return of(Eigen::internal::pcmp_lt(a.packet, b.packet));
  }
  friend PerLane operator<=(PerLane a, PerLane b) {
    return of(Eigen::internal::pcmp_le(a.packet, b.packet));
  }
  friend PerLane unless(PerLane a, PerLane mask) {
    return of(Eigen::internal::pandnot(a.packet, mask.packet));
  }
  friend PerLane where(PerLane mask, PerLane a, PerLane b) {
    return of(Eigen::internal::pselect(mask.packet, a.packet, b.packet));
  }
  friend PerLane multiply_add(PerLane a, PerLane b, PerLane c) {
    return of(Eigen::internal::pmadd(a.packet, b.packet, c.packet));
  }
  friend PerLane larger(PerLane a, PerLane b) {
    return of(Eigen::internal::pmax(a.packet, b.packet));
  }
  friend PerLane size_of(PerLane a) { return of(Eigen::internal::pabs(a.packet)); }
  friend double least(PerLane a) { return Eigen::internal::predux_min(a.packet); }
  friend double greatest(PerLane a) { return Eigen::internal::predux_max(a.packet); }
  friend bool any(PerLane mask) {
#if defined(EIGEN_VECTORIZE_AVX) && !defined(EIGEN_VECTORIZE_AVX512)
    return _mm256_movemask_pd(mask.packet) != 0;
#else
    return Eigen::internal::predux(mask.packet) != 0;  // a set lane is a NaN
#endif
  }

  Packet packet;
};

inline PerLane all_lanes() { return PerLane(0.0) <= 0.0; }

}  // namespace beamsmith
