// The main lobe and the side lobes of a cut. Places and widths are in samples.
#pragma once

#include "field/cut.hpp"

namespace beamsmith {

inline constexpr double kThreeDbDown = 0.5011872336272722;

// No minimum near a sample with this share of the beam's power can be 3 dB down.
inline constexpr double kNearTheTop = 0.75;

// Below this share of the beam's power, a sample is rounding error and not pattern.
inline constexpr double kNoise = 1e-22;

struct Beam {
  double at;
  double power;
  // The main lobe is two peaks with a null between them, at or near `at`.
  bool is_difference = false;
  // The pattern is even about the beam, so only the side above it is sampled and read.
  bool mirrored = false;
  // A shoulder whose fall per sample is below this share of its power counts as a minimum. A search
  // would otherwise settle on the very edge at which a shoulder becomes a side lobe.
  double shoulder_slack = 0;
};

// The first minima more than 3 dB down. The end of an open cut ends the lobe too.
struct MainLobe {
  Level below;
  Level above;

  // Infinite where a periodic cut has no such minimum.
  [[nodiscard]] double width() const { return above.at - below.at; }
};

MainLobe main_lobe(const Cut& cut, const Beam& beam);

// The first peak on one side of a null that lies at or near `at`.
Level next_peak(const Cut& cut, double at, Index side);

// The highest point of the main lobe, or the null of a difference beam.
Level main_peak(const Cut& cut, const Beam& beam, const MainLobe& lobe);

// Between the points at half the power of the main lobe's peak, as in IEEE Std 145.
double half_power_width(const Cut& cut, const Beam& beam, const MainLobe& lobe);

// The highest power outside the main lobe, or 0 where there is no side lobe.
double sidelobe_power(const Cut& cut, const Beam& beam, const MainLobe& lobe);

// The mean in dB of the side-lobe peaks at least `guard` from the beam, or −∞ where there is none.
double mean_sidelobe_db(const Cut& cut, const Beam& beam, const MainLobe& lobe, double guard);

}  // namespace beamsmith
