"""Side lobes, nulls and upper masks of every case, as samples of one array factor.

Where all elements share a pattern and the steering follows them, the field toward r̂ is that pattern
times the unsteered array factor at the spatial frequency k = (f/f₀) r̂ − the steering direction.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from beamsmith.antenna.beam import Beam
from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.domains import Domain
from beamsmith.antenna.pattern import Pattern
from beamsmith.antenna.polarization import Projection
from beamsmith.arrays import Flags, Indices, Reals
from beamsmith.plan.figures import FIGURES, Figure
from beamsmith.plan.primitives import BEAM, Level, Ratio
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.problem import Problem

ROUGH_STEP = 0.05  # of a mesh that shows only where the regions lie
_FINER_MESH = 2.0  # than the cells, so that each has a sample near its middle
_FINER_ALONG_EDGES = 2.0
_WIDTH_PER_FNBW = 0.8  # a lobe falls to the level of low side lobes well before its minimum


@dataclass(frozen=True)
class Samples:
    """A level is `gain` × |F(k)|² over |F|² at the beam of the same case."""

    frequencies: Reals  # (m, axes)
    gain: Reals  # over the limit, where there is one
    beam: Indices  # a row of `Levels.beam_frequencies`
    is_limit: Flags

    def __getitem__(self, chosen: Indices) -> "Samples":
        return Samples(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @classmethod
    def joined(cls, parts: "list[Samples]") -> "Samples":
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


class _Region(NamedTuple):
    case: int
    domain: Domain
    projection: Projection
    limit_db: float | None  # None for the goal


def highest_level(figure: Figure | None) -> Level | None:
    """The level, where the figure is the highest field somewhere over that of the beam."""
    match figure and figure.primitive:
        case Ratio(Level(lowest=False) as level, reference) if reference == BEAM:
            return level
    return None


def _with_width(problem: Problem, number: int) -> Beam:
    """Without a width, the main lobe is to stay within its limit, or as wide as it is."""
    if (beam := problem.beams[number]).main_lobe:
        return beam
    fnbw = FIGURES["fnbw_deg"]
    most = min((r.high for r in problem.requirements_of(number) if r.figure == fnbw), default=360)
    if most >= 360:
        case = problem.cases_of((number,))[0]
        most = Assessment(problem, problem.given).figure(fnbw.name, case) / _WIDTH_PER_FNBW
    return replace(beam, width_deg=float(np.fmin(_WIDTH_PER_FNBW * most, 90)))


class Levels:
    """The goal and the upper limits that are levels, for elements that move along `axes`."""

    def __init__(self, problem: Problem, axes: list[int]) -> None:
        self._problem, self._axes = problem, axes
        aims: list[tuple[Figure | None, tuple[int, ...] | None, float | None]] = [
            (r.figure, r.beams, r.high) for r in problem.requirements if r.high < math.inf
        ]
        if (goal := problem.goal) and not goal.maximize:
            aims.append((goal.figure, goal.beams, None))
        beams = [_with_width(problem, number) for number in range(len(problem.beams))]
        self._regions = [
            _Region(case, domain, beam.projection(level), limit_db)
            for figure, among, limit_db in aims
            if (level := highest_level(figure))
            for case in problem.cases_of(among)
            for beam in [beams[problem.cases[case].beam]]
            for domain in beam.domains(level) or ()
        ]
        own = [self._frequencies(c, *beams[b].angles)[0] for c, (b, _) in enumerate(problem.cases)]
        self.beam_frequencies, rows = np.unique(np.round(own, 12), axis=0, return_inverse=True)
        self._beam_rows = rows.ravel()
        self.has_goal = any(region.limit_db is None for region in self._regions)
        deepest_db = min((region.limit_db or 0 for region in self._regions), default=0)
        self.digits = min(max(5, math.ceil(3.5 - deepest_db / 20)), 12)

    @property
    def can_be_sampled(self) -> bool:
        """Whether there is any region, and the elements' pattern is known in all."""
        gains = [samples.gain.max() for samples, _ in self.meshes(ROUGH_STEP)]
        return bool(np.max(gains, initial=0) > 0)

    def _frequencies(self, case: int, theta_deg: Reals, phi_deg: Reals) -> Reals:
        (beam, frequency), variables = self._problem.cases[case], self._problem.variables
        ratio = self._problem.ratios[frequency]
        steering = variables.steering.directions + (ratio - 1) * variables.delay_steering.directions
        return np.asarray(
            (ratio * unit_vectors(theta_deg, phi_deg) - steering[beam])[:, self._axes]
        )

    def _at(self, region: _Region, theta_deg: Reals, phi_deg: Reals) -> Samples:
        problem, count = self._problem, len(theta_deg)
        number, frequency = problem.cases[region.case]
        beam, model = problem.beams[number], problem.models(problem.given)[frequency]
        element = Pattern(model, np.eye(1, len(model.positions), dtype=np.complex128)[0])
        gain = element.projected(region.projection).power(theta_deg, phi_deg)
        reference = element.projected(beam.copolar).power(*beam.angles)[0] or math.nan
        return Samples(
            self._frequencies(region.case, theta_deg, phi_deg),
            gain / reference / 10 ** ((region.limit_db or 0) / 10),
            np.full(count, self._beam_rows[region.case]),
            np.full(count, region.limit_db is not None),
        )

    def meshes(self, step: float) -> Iterator[tuple[Samples, Flags]]:
        """Samples of each region well within `step` of one another, and which lie on its edge."""
        for region in self._regions:
            ratio = self._problem.ratios[self._problem.cases[region.case].frequency]
            mesh = region.domain.mesh(math.degrees(step / ratio / _FINER_MESH))
            linked = mesh.neighbours[:, :4] != np.arange(len(mesh.points))[:, None]
            on_edge = linked.sum(axis=1) < 2 * np.count_nonzero(mesh.steps)
            yield self._at(region, *region.domain.angles(mesh.points)), on_edge | ~linked.any(1)

    def peaks(self, design: Assessment) -> Samples:
        """At the tops of the highest lobes of the continuous pattern."""
        found = []
        for region in self._regions:
            pattern = design.measurements[region.case].pattern.projected(region.projection)
            tops = pattern.peaks(region.domain)
            found.append(self._at(region, tops.theta_deg, tops.phi_deg))
        return Samples.joined(found)


def folded(samples: Samples, turns: int) -> Samples:
    """Moved into one sector, for a power pattern that is alike after each of so many turns."""
    frequencies = samples.frequencies
    if turns == 1:
        return samples
    if frequencies.shape[1] == 1:
        return replace(samples, frequencies=np.abs(frequencies))
    angle = np.arctan2(*frequencies.T[::-1]) % (2 * np.pi / turns)
    sector = np.hypot(*frequencies.T)[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
    return replace(samples, frequencies=sector)


def one_to_a_cell(samples: Samples, on_edge: Flags, step: float) -> Indices:
    """For each cell of that size, the sample of most gain, or of equals the most central.

    Samples on an edge have smaller cells of their own, since the pattern may be steep there.
    """
    places = samples.frequencies / (step / np.where(on_edge, _FINER_ALONG_EDGES, 1))[:, None]
    if places.shape[1] == 2:  # a triangular lattice leaves the smallest holes
        places[:, 0] += np.rint(places[:, 1]) / 2
    cells = np.rint(places)
    astray = np.where(on_edge, np.linalg.norm(samples.frequencies, axis=1) / step, 0)
    astray += ~on_edge * np.linalg.norm(places - cells, axis=1)
    merit = 5 * np.log(np.maximum(samples.gain, 1e-300)) - astray
    keys = np.column_stack([cells - cells.min(axis=0), samples.beam, samples.is_limit, on_edge])
    whole = keys.astype(np.intp).T
    key = np.ravel_multi_index(tuple(whole), tuple(whole.max(axis=1) + 1))
    order = np.argsort(-merit, kind="stable")
    return np.asarray(order[np.unique(key[order], return_index=True)[1]])
