"""The directions at which a program holds its levels: a coarse mesh, and then the true peaks."""

import numpy as np

from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.mesh import local_peaks
from beamsmith.antenna.pattern import Pattern
from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.solve.convex.large.program import LEVEL_MARGIN, Program
from beamsmith.solve.convex.large.sizes import LevelSize
from beamsmith.solve.convex.large.transforms import Transform

_SAMPLES_PER_LOBE_ON_AN_ARC, _SAMPLES_PER_LOBE_ON_A_MESH = 6.0, 1.5
_HALVINGS = 6  # of a climb's step, which leave an error under 0.001 dB
_TOLERATED = 0.8 * LEVEL_MARGIN
_PEAK_TOLERANCE = 1e-10
# Shares of a level. A peak or a ridge this high is held before it can break the level.
_NEAR, _NEAR_RIDGE = 0.9, 0.97


class _SizePattern(Pattern):
    """Its power is the square of a size."""

    def __init__(self, size: LevelSize, transform: Transform, weights: Complexes) -> None:
        super().__init__(size.case.model, weights)
        self._size, self._transform = size, transform

    def power(self, theta_deg: Reals, phi_deg: Reals) -> Reals:
        wavevectors = self._size.case.wavevectors(unit_vectors(theta_deg, phi_deg))
        factor = self._transform.at(wavevectors).forward(self.weights)
        return (self._size.scales(theta_deg, phi_deg) * np.abs(factor)) ** 2


class HeldDirections:
    """Those of one size. Of directions that are images of one another, it holds just one."""

    def __init__(self, program: Program, size: LevelSize) -> None:
        self._program, self.size, domain = program, size, size.domain
        self._transform = program.array.transform(_PEAK_TOLERANCE)
        pattern = Pattern(size.case.model, program.array.factors)
        self._mesh = pattern.mesh(domain)
        angles = np.array(domain.angles(self._mesh.points))
        directions, step = unit_vectors(*angles), np.radians(self._mesh.steps.max())
        (self._sampled,) = np.nonzero(program.symmetry.keeps(size, directions, 4 * step))
        self._is_start = program.symmetry.keeps(size, directions, 1.5 * step)
        self._angles = angles[:, self._sampled]
        self.angles = np.zeros((2, 0))

        on_arc = domain.normal is not None
        per_lobe = _SAMPLES_PER_LOBE_ON_AN_ARC if on_arc else _SAMPLES_PER_LOBE_ON_A_MESH
        step_deg = pattern.extent.lobe_deg(domain.normal) / per_lobe
        coarse = np.array(domain.angles(domain.mesh(step_deg).points))
        self._hold(
            coarse[:, program.symmetry.keeps(size, unit_vectors(*coarse), np.radians(step_deg) / 2)]
        )

    def _hold(self, angles: Reals) -> None:
        size = self.size
        self.angles = np.hstack([self.angles, angles])
        wavevectors = size.case.wavevectors(unit_vectors(*angles))
        self._program.add_directions(size, wavevectors, size.scales(*angles))

    def worst(self, weights: Complexes, level: float) -> float:
        """The size of the continuous pattern. If it is above `level`, its peaks are now held."""
        pattern, mesh = _SizePattern(self.size, self._transform, weights), self._mesh
        power = np.zeros(len(mesh.points))
        if not len(self._sampled):
            return 0.0
        power[self._sampled] = pattern.power(*self._angles)
        (high,) = np.nonzero(self._is_start & (power >= min(power.max(), level**2) / 2))
        tops = np.intersect1d(high, local_peaks(mesh.neighbours, power))
        if not len(tops):
            return float(np.sqrt(power.max()))
        domain = self.size.domain
        peaks = pattern.climb(
            domain, mesh.points[tops], mesh.steps, halvings=_HALVINGS, enough=1.003 * level**2
        )
        worst = float(np.sqrt(max(peaks.power.max(), power.max())))
        # New cones unsettle the multipliers, so none are added without need.
        if worst > level * (1 + _TOLERATED):
            near = peaks.power > (_NEAR * level) ** 2
            self._hold(np.array([peaks.theta_deg[near], peaks.phi_deg[near]]))
            self._hold_ridges(pattern, power, high, level)
        return worst

    def _hold_ridges(self, pattern: Pattern, power: Reals, high: Indices, level: float) -> None:
        """A ring-shaped lobe has few peaks, and holding those alone only moves them along it."""
        mesh, domain = self._mesh, self.size.domain
        if not mesh.steps.all():
            return
        sizes, around = np.sqrt(power[high, None]), np.sqrt(power[mesh.neighbours[high, :4]])
        before, after = around[:, 0::2], around[:, 1::2]
        bends = 2 * sizes - before - after
        across = np.arange(len(high)), bends.argmax(axis=1)
        shifts = (after - before)[across] / np.maximum(2 * bends[across], 1e-300)
        crests = np.abs(shifts) <= 0.5
        steps = (np.eye(2) * mesh.steps)[across[1][crests]]
        points = mesh.points[high[crests]] + shifts[crests, None] * steps

        def sizes_at(points: Reals) -> Reals:
            return np.sqrt(pattern.power(*domain.angles(domain.confine(points))))

        before, here, after = (sizes_at(points + share * steps) for share in (-0.1, 0, 0.1))
        shifts = 0.1 * (after - before) / np.maximum(2 * (2 * here - before - after), 1e-300)
        points = domain.confine(points + shifts.clip(-0.3, 0.3)[:, None] * steps)
        near = sizes_at(points) > _NEAR_RIDGE * level
        self._hold(np.array(domain.angles(points[near])))
