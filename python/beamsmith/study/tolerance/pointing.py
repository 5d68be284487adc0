"""Where each build's main lobe peaks, in a region of two dimensions.

The kernel takes the peaks of two cuts, which is right only if the lobe's axes lie along them.
Newton's step from the design's own peak holds for any lobe, while the step is short.
"""

import math

import numpy as np

from beamsmith.antenna.directions import (
    above_horizon,
    angle_between_deg,
    angles_of,
    tangents,
    unit_vectors,
)
from beamsmith.antenna.figures import Gauge
from beamsmith.arrays import Flags, Reals

_STEPS_PER_LOBE = 16
_MOST_ELONGATED = 100  # beyond this ratio of curvatures, the lobe is a ridge with no one peak
# In radians at the zenith; lobes grow lopsided towards the horizon. It errs by about this share.
_SHORT_STEP = 0.02


class Stencil:
    """Three by three directions round the design's peak, or none where no step can be taken."""

    def __init__(self, design: Gauge) -> None:
        beam, peak = design.beam, (design.peak_theta_deg, design.peak_phi_deg)
        self._beam, self._centre = beam.direction, unit_vectors(*peak)
        step = math.radians(design.pattern.extent.lobe_deg()) / _STEPS_PER_LOBE
        self._steps = step * np.array(tangents(*peak))
        grid = np.array([(i, j) for i in (-1, 0, 1) for j in (-1, 0, 1)])
        theta_deg, phi_deg = angles_of(self._centre + grid @ self._steps)
        # A peak on the horizon is at the region's edge, where the slope need not vanish.
        inside = above_horizon(theta_deg).all() or (beam.region == "sphere" and not beam.half_space)
        count = len(grid) if beam.two_dimensional and inside and np.isfinite(peak).all() else 0
        self.theta_deg, self.phi_deg = theta_deg[:count], phi_deg[:count]

    def pointing_error_deg(self, levels_db: Reals, otherwise: Reals) -> tuple[Reals, Flags]:
        """From each build's levels (builds, 9), and whether the step was short enough to trust.

        A build with no clear peak keeps `otherwise`.
        """
        f = levels_db.T.reshape(3, 3, -1)
        with np.errstate(all="ignore"):
            fx, fy = (f[2, 1] - f[0, 1]) / 2, (f[1, 2] - f[1, 0]) / 2
            fxx, fyy = f[2, 1] - 2 * f[1, 1] + f[0, 1], f[1, 2] - 2 * f[1, 1] + f[1, 0]
            fxy = (f[2, 2] - f[2, 0] - f[0, 2] + f[0, 0]) / 4
            determinant = fxx * fyy - fxy**2
            moves = np.array([fxy * fy - fyy * fx, fxy * fx - fxx * fy]) / determinant
            clear = (fxx < 0) & (_MOST_ELONGATED * determinant > (fxx + fyy) ** 2)
            clear &= np.hypot(*moves) < _STEPS_PER_LOBE / 2
            shifts = moves.T @ self._steps
            short = np.linalg.norm(shifts, axis=1) < _SHORT_STEP * abs(self._centre[2])
            peaks = self._centre + shifts
            peaks /= np.linalg.norm(peaks, axis=1, keepdims=True)
        return np.where(clear, angle_between_deg(peaks, self._beam), otherwise), clear & short
