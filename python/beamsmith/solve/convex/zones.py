"""Levels over a part of the sky.

A program can hold only so many directions. It starts with a coarse mesh, and gains the true peaks
of each design that break the level, until there are none.
"""

from functools import cached_property, partial

import numpy as np

from beamsmith.antenna.directions import angle_between_deg, unit_vectors
from beamsmith.antenna.domains import Domain, Mesh
from beamsmith.antenna.pattern import Pattern, Summits, mesh_peaks
from beamsmith.arrays import Complexes, Flags, Indices, Reals
from beamsmith.errors import InputError
from beamsmith.reference.sheet import joined_to
from beamsmith.solve.convex.channel import Channel
from beamsmith.solve.convex.demands import Demand, Ratios
from beamsmith.solve.convex.program import stacked, tangent

_SAMPLES_PER_LOBE_ON_AN_ARC = 3.0
_SAMPLES_PER_LOBE_ON_A_SHEET = 1.5
_NEAR = 0.8  # of a level's power. A lobe this high is held before it can break the level.

# Beyond this many rows × unknowns², places that lie below a share of the level are set aside.
_CROWDED_WORK = 2e7
_KEPT = 0.99
_MISSED = 1.02
_NEAR_WHEN_CROWDED = 0.3

# Each leaves an error under 0.001 dB.
_HALVINGS_ON_AN_ARC, _HALVINGS_ON_A_SHEET = 4, 6
_FEW_MOVES = 4
_MISSED_ON_A_RIDGE = 1.0002  # more than that error


class _Survey:
    """One domain, with a mesh that shows every lobe and a coarser one to start a program from."""

    def __init__(self, channel: Channel, domain: Domain) -> None:
        self.domain, self._extent = domain, channel.extent
        self.mesh: Mesh = Pattern(channel.model, channel.space.factors).mesh(domain)
        self.angles = domain.angles(self.mesh.points)
        if not channel.model.covers(*self.angles).all():
            raise InputError(
                "the imported pattern does not cover every direction that the spec asks about; "
                "narrow the region or the mask, or import a fuller pattern"
            )

    def coarse_angles(self, density: float = 1.0) -> tuple[Reals, Reals]:
        normal = self.domain.normal
        per_lobe = _SAMPLES_PER_LOBE_ON_A_SHEET if normal is None else _SAMPLES_PER_LOBE_ON_AN_ARC
        step_deg = self._extent.lobe_deg(normal) / (per_lobe * density)
        return self.domain.angles(self.domain.mesh(step_deg).points)

    def climb(
        self, pattern: Pattern, starts: Indices, *, lowest: bool = False, hasty_over: float = np.inf
    ) -> Summits:
        """Where a few moves already find more power than `hasty_over`, that is enough to know."""
        halvings = _HALVINGS_ON_A_SHEET if self.domain.normal is None else _HALVINGS_ON_AN_ARC
        climb = partial(pattern.climb, self.domain, self.mesh.points[starts], self.mesh.steps)
        if self.domain.normal is None and hasty_over < np.inf:
            found = climb(halvings=halvings, moves=_FEW_MOVES)
            if found.power.max() > hasty_over:
                return found
        return climb(lowest=lowest, halvings=halvings)

    def ridges(self, power: Reals, least: float, tops: Indices, seen: Flags) -> list[int]:
        """Samples along the ridges above a power, apart from each other and from those `seen`.

        A ring-shaped lobe has few peaks, and holding those alone only moves them along it.
        """
        around = self.mesh.neighbours
        (high,) = np.nonzero((power > least) & ~seen)
        above = power[high, None] >= power[around[high]]
        crests = high[np.sum(above[:, 0::2] & above[:, 1::2], axis=1) >= 2]
        picked = []
        for sample in np.setdiff1d(crests, around[tops]) if self.domain.normal is None else ():
            if not seen[sample] and sample not in tops:
                picked.append(sample)
                seen[around[sample]] = seen[sample] = True
        return picked


def _distinct(blocks: Reals) -> Indices:
    """One of each set of blocks that have the same size for every x, as mirror images do."""
    probes = np.random.default_rng(0).normal(size=(blocks.shape[2], 3))
    sizes = np.linalg.norm(blocks @ probes, axis=1)
    marks = np.round(sizes / (sizes.max(initial=0) or 1), 7)
    return np.sort(np.unique(marks, axis=0, return_index=True)[1])


class Ceiling(Demand):
    """The highest field in some domains, over the beam's: side lobes, nulls and upper masks."""

    def __init__(self, channel: Channel, domains: tuple[Domain, ...]) -> None:
        super().__init__(channel)
        self._surveys = [_Survey(channel, domain) for domain in domains]
        self._top = np.zeros((0, 1, channel.space.unknowns))
        self._held = self._pinned = np.zeros(0, dtype=np.bool_)
        self._seen = [np.zeros(len(survey.mesh.points), dtype=np.bool_) for survey in self._surveys]
        self._learn([survey.coarse_angles() for survey in self._surveys])

    def _learn(self, places: list[tuple[Reals, Reals]]) -> None:
        if places and (batches := self.channel.size_rows(*np.hstack(places))):
            top = stacked(batches)
            self._top = stacked([self._top, top[_distinct(top)]])
            added = (0, len(self._top) - len(self._held))
            self._held = np.pad(self._held, added, constant_values=True)
            self._pinned = np.pad(self._pinned, added)

    def _set_aside(self, x: Reals, level: float) -> None:
        """Leaves out the places that do not bind, except those that were ever missed."""
        sizes = np.linalg.norm(self._top @ x, axis=1) / (level * self.channel.beam_size(x))
        self._pinned |= ~self._held & (sizes > _MISSED)
        binding = sizes >= min(_KEPT, np.quantile(sizes, 0.9))
        self._held = self._pinned | (binding & self._held)

    def examine(self, x: Reals, level: float) -> float:
        pattern, highest, places = self.channel.pattern(x), 0.0, []
        crowded = level < np.inf and self._top.size * len(x) > _CROWDED_WORK
        if crowded:
            self._set_aside(x, level)
        near_power = (_NEAR_WHEN_CROWDED if crowded else _NEAR) * level**2
        for survey, seen in zip(self._surveys, self._seen, strict=True):
            power = pattern.power(*survey.angles)
            tops = mesh_peaks(survey.mesh, power)
            starts = tops[power[tops] >= min(power.max(), near_power) / 2]
            found = survey.climb(
                pattern, starts, hasty_over=1.002 * level**2 if level < np.inf else 0
            )
            near = found.power > near_power
            places.append((found.theta_deg[near], found.phi_deg[near]))
            highest = max(highest, float(found.power.max()))
            ridges = survey.ridges(power, _NEAR * level**2, tops, seen)
            places.append((survey.angles[0][ridges], survey.angles[1][ridges]))
        self._learn(places)
        return float(np.sqrt(highest))

    def ratios(self, x: Reals) -> list[Ratios]:
        return [Ratios(self._top[self._held])]

    def exact(self) -> tuple[list[Reals], Reals]:
        return [self._top[self._held]], self.channel.beam_rows


class Floor(Demand):
    """The beam's field over the lowest in a domain: a lower mask.

    Nothing says what phase the field should have there, and each choice leads to its own design.
    The first program asks for one that bends by `bend` radians from the middle to the ends.
    """

    def __init__(self, channel: Channel, domain: Domain, bend: float) -> None:
        super().__init__(channel)
        self._survey, self._bend = _Survey(channel, domain), bend
        self._first = self._survey.coarse_angles(density=2)
        self._bottom = stacked(channel.size_rows(*self._first))
        self._started = False

    def _first_tangents(self, x: Reals) -> Reals:
        channel = self.channel
        theta_deg, phi_deg = np.hstack([self._first, channel.beam_angles])
        vectors, fields = (
            unit_vectors(theta_deg, phi_deg),
            channel.centred_fields(theta_deg, phi_deg),
        )
        # The middle port's field, moved to the very centre, lends its polarisation and its phase.
        offsets = channel.model.positions - channel.extent.centre
        port = np.argmin(np.linalg.norm(offsets, axis=1))
        spread = np.sum((vectors - vectors[:-1].mean(axis=0)) ** 2, axis=1)
        phase = self._bend * spread / (spread.max() or 1) - 2 * np.pi * vectors @ offsets[port]
        wanted: Complexes = fields[:, :, port] * np.exp(1j * phase)[:, None]
        wanted /= np.maximum(np.linalg.norm(wanted, axis=1, keepdims=True), 1e-100)
        wanted *= np.exp(1j * np.angle(np.vdot(wanted[-1], fields[-1] @ channel.space.weights(x))))
        return channel.space.rows(wanted.conj()[:-1, None] @ fields[:-1])[:, 0]

    def ratios(self, x: Reals) -> list[Ratios]:
        under = tangent(self._bottom, x) if self._started else self._first_tangents(x)
        beam = self.channel.beam_rows
        return [Ratios(np.broadcast_to(beam, (len(under), *beam.shape[1:])), under)]

    def moved(self, extras: dict[str, float]) -> None:
        self._started = True

    def examine(self, x: Reals, level: float) -> float:
        pattern, survey = self.channel.pattern(x), self._survey
        dips = mesh_peaks(survey.mesh, -pattern.power(*survey.angles))
        found = survey.climb(pattern, dips, lowest=True)
        if self._started:
            under = found.power * level**2 < 1
            more = self.channel.size_rows(found.theta_deg[under], found.phi_deg[under])
            self._bottom = stacked([self._bottom, *more])
        return float(1 / np.sqrt(max(found.power.min(), 1e-100)))


class FreeSidelobes(Demand):
    """The highest side lobe over the beam, where the main lobe ends at its own first minima.

    Each program holds what lay outside the main lobe of the design before it. The first holds what
    lies beyond `edges`, unit vectors (2, 3) of where the main lobe is expected to end, if given.
    """

    def __init__(self, channel: Channel, edges: Reals | None) -> None:
        super().__init__(channel)
        beam = channel.beam
        region = beam.sky() if beam.two_dimensional else beam.box(None, None)
        self._survey = _Survey(channel, region)
        self._vectors = unit_vectors(*self._survey.angles)
        self._fenced = self._expected = edges is not None
        self._outside = np.zeros(len(self._vectors), dtype=np.bool_)
        if edges is not None:
            reach = angle_between_deg(edges, beam.direction)[np.argmax(self._vectors @ edges.T, 1)]
            self._outside = angle_between_deg(self._vectors, beam.direction) >= reach
        # Each batch of places keeps the samples of the mesh that say which lobe they belong to.
        self._tops: list[tuple[Reals, Indices]] = []
        self._on_ridges: list[Reals] = []
        samples = self._coarse_samples()
        theta_deg, phi_deg = self._survey.angles
        self._learn(theta_deg[samples], phi_deg[samples], samples)

    def _coarse_samples(self) -> Indices:
        mesh = self._survey.mesh
        stride = np.sqrt(len(mesh.points) / len(self._survey.coarse_angles()[0])) ** (
            1 if self.channel.beam.two_dimensional else 2
        )
        cells = np.floor(mesh.points / np.maximum(stride * mesh.steps, 1e-9))
        return np.unique(cells, axis=0, return_index=True)[1]

    def _learn(self, theta_deg: Reals, phi_deg: Reals, samples: Indices) -> None:
        if len(samples):
            self._tops.append((stacked(self.channel.size_rows(theta_deg, phi_deg)), samples))

    @cached_property
    def _beam_sample(self) -> int:
        return int(np.argmax(self._vectors @ self.channel.beam.direction))

    def _crests(self, power: Reals) -> Indices:
        """The sample that a climb from each sample ends at."""
        own = np.arange(len(power))
        around = np.column_stack([own, self._survey.mesh.neighbours])
        crests: Indices = around[own, power[around].argmax(axis=1)]
        while not np.array_equal(further := crests[crests], crests):
            crests = further
        return crests

    def examine(self, x: Reals, level: float) -> float:
        pattern, survey = self.channel.pattern(x), self._survey
        power = pattern.power(*survey.angles)
        crests = self._crests(power)
        main: Flags = joined_to(self._beam_sample, power >= 0.5, survey.mesh.neighbours)
        tops = mesh_peaks(survey.mesh, power)
        tops = tops[~main[tops]]
        tops = tops[power[tops] >= min(power[tops].max(initial=0), level**2) / 2]
        found = survey.climb(pattern, tops) if len(tops) else Summits(*np.zeros((3, 0)))
        # A sample on a slanting ridge can look like a peak. Its climb ends in the main lobe.
        for i in np.flatnonzero(found.power >= 0.5):
            end = unit_vectors(found.theta_deg[i], found.phi_deg[i])
            main[tops[i]] = main[np.argmax(self._vectors @ end)]
        over = ~main[tops] & (found.power > level**2)
        self._learn(found.theta_deg[over], found.phi_deg[over], tops[over])
        # The fence follows a main lobe that widens. Were it to follow one that narrows, a passing
        # shoulder could rule out every design, so only that shoulder's peak is held.
        if self._fenced and not self._expected:
            self._outside[tops[over]] = True
            self._outside &= ~main[crests]
        elif not self._fenced:
            self._outside, self._fenced = ~main[crests], True
        highest = float(found.power[~main[tops]].max(initial=0))
        if self.channel.beam.two_dimensional:
            highest = self._with_the_cut(x, highest)
        return float(np.sqrt(highest))

    def _with_the_cut(self, x: Reals, highest_peak: float) -> float:
        """Holds a lobe of the cut that tops every peak. It lies on a ridge of the main lobe."""
        gauge, beam = self.channel.gauge(x), self.channel.beam
        lobes = gauge.lobes(beam.region_cut)
        if not highest_peak * _MISSED_ON_A_RIDGE < (power := 10 ** (lobes.sidelobe_db / 10)) < 0.5:
            return highest_peak
        for box in beam.outside(lobes.below_deg, lobes.above_deg):
            found = gauge.pattern.summits(box)
            # A main lobe with no minimum on one side leaves a box of its own last direction.
            over = (found.power > highest_peak) & (found.power < power * _MISSED)
            self._on_ridges += self.channel.size_rows(found.theta_deg[over], found.phi_deg[over])
        return power

    def moved(self, extras: dict[str, float]) -> None:
        self._expected = False

    def ratios(self, x: Reals) -> list[Ratios]:
        tops = [top[self._outside[samples]] for top, samples in self._tops]
        return [Ratios(top[_distinct(top)]) for top in tops + self._on_ridges if len(top)]
