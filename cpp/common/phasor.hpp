// e^(j 2π t) for a phase t in turns.
//
// Lengths are in wavelengths, so a path length is a phase in turns and range reduction is one
// exact subtraction. What is left has no branch, and loops that call it vectorise.
#pragma once

#include <array>

namespace beamsmith {

struct Phasor {
  double re;
  double im;
};

// Accurate to 1e-14 for |turns| below 2^51.
[[gnu::always_inline]] inline Phasor phasor(double turns) {
  // Chebyshev fits in r² of sin(πr)/r and cos(πr) on |r| ≤ 1/2, highest power first.
  constexpr std::array kSine{-2.113362735205297e-05, 0.0004659870158043378, -0.0073703643265304155,
                             0.08214587881631043,    -0.599264528825224,    2.5501640398618677,
                             -5.1677127800497855,    3.1415926535897927};
  constexpr std::array kCosine{-0.0001004164642205389, 0.0019278700526981333, -0.025806531975921563,
                               0.23533058831317874,    -1.3352627661817635,   4.058712126333295,
                               -4.934802200543686,     0.9999999999999981};
  constexpr double kRounder = 0x1.8p52;  // adding it pushes the fraction out of the mantissa
  const double r = turns - ((turns + kRounder) - kRounder);
  const double r2 = r * r;
  const double r4 = r2 * r2;
  // Estrin's scheme, whose products do not wait for one another.
  const auto polynomial = [&](const std::array<double, 8>& c) {
    const double high = (c[0] * r2 + c[1]) * r4 + (c[2] * r2 + c[3]);
    const double low = (c[4] * r2 + c[5]) * r4 + (c[6] * r2 + c[7]);
    return high * (r4 * r4) + low;
  };
  const double sine = r * polynomial(kSine);
  const double cosine = polynomial(kCosine);
  return {1 - 2 * sine * sine, 2 * sine * cosine};  // the double angle
}

}  // namespace beamsmith
