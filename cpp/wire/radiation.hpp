// The far field of point dipoles, as r·Eθ and r·Eφ in volts. Places and axes are one to a column.
#pragma once

#include "common/arrays.hpp"

namespace beamsmith::wire {

// One row per dipole at unit moment, and the columns Eθ, Eφ for each direction in turn.
ComplexMatrix dipole_fields(View<Matrix> places, View<Matrix> axes, View<Vector> theta_deg,
                            View<Vector> phi_deg);

// The rows Eθ and Eφ, with one column per direction.
ComplexMatrix far_field(View<Matrix> places, View<Matrix> axes, View<ComplexVector> moments,
                        View<Vector> theta_deg, View<Vector> phi_deg, int threads);

}  // namespace beamsmith::wire
