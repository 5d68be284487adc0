// The reactance of one wire with itself, as an open tube with the exact static kernel.
//
// With x = cos θ and the modes sin nθ, both the currents and the charges are sums of cosines, so
// all that is needed is ∬ cos mθ cos nθ′ g(h |cos θ − cos θ′|). In α = (θ + θ′)/2 and
// β = (θ − θ′)/2 the lag is 2h sin α sin β, and the kernel's peak lies along the two edges α = 0
// and β = 0. One graded rule in each variable then serves every pair of modes, as a cosine
// transform of one table of the kernel.
#pragma once

#include "common/arrays.hpp"

namespace beamsmith::wire {

// Ohms between the modes sin(n arccos x), for n from 1 to `modes`.
Matrix own_reactance(double half_length, double radius, Index modes);

}  // namespace beamsmith::wire
