// Lengths are in wavelengths throughout the wire solver.
#pragma once

#include "common/arrays.hpp"

namespace beamsmith::wire {

inline constexpr double kFreeSpaceOhms = 376.730313412;
inline constexpr double kWavenumber = kTwoPi;

// η/4πk, the factor before the double integral of two currents.
inline constexpr double kPotentialOhms = kFreeSpaceOhms / (4 * kPi * kWavenumber);

inline constexpr Index kMostModes = 2048;

constexpr Index round_up(Index count, Index step) { return (count + step - 1) / step * step; }

}  // namespace beamsmith::wire
