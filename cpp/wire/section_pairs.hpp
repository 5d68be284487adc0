// The kernel between two sections, as values at their Gauss points.
//
// Where sections are close, the values are corrected, so that the sections' own Gauss rules give
// the true moments. One rule then serves every pair.
#pragma once

#include "wire/ground.hpp"
#include "wire/moments.hpp"

namespace beamsmith::wire {

inline Section image_of(Section section) {
  section.rod.centre.z() *= -1;
  section.rod.axis.z() *= -1;
  return section;
}

// Whether cos(kR)/R between the axes, with the radii added in quadrature, would not do.
bool need_correction(const Section& a, const Section& b, double reach);

// The real part of e^(−jkR)/R between two tubes. Its imaginary part is that of their axes.
Block<double> corrected_values(const Section& a, const Section& b, bool close);

// The kernels of a real ground between a section and the image of another.
Moments<Complex, GroundTable::kKernels> ground_values(const Section& a, const Section& image,
                                                      const GroundTable& table, double reach);

}  // namespace beamsmith::wire
