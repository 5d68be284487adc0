"""The weights of a fixed geometry as a lattice of levels, and the samples that judge them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.plan.cost import Arc, Bound, FixedGeometry, Knob, Plan, Variables
from beamsmith.plan.figures import FIGURES
from beamsmith.plan.lattice import LADDER, RING, SWITCH, Lattice, Screen
from beamsmith.problem.problem import Problem
from beamsmith.reference.variables import DEEPEST_STEP
from beamsmith.solve.nonconvex.knobs import variables_of, wrapping_variables
from beamsmith.solve.nonconvex.peaks import FRONT_TO_BACK, SIDELOBE, Patch, patches_of

_SMOOTH_LEVELS = 128  # for a quantity with no steps, which a refinement finishes
_MOST_LEVELS = 4096
_MOST_TABLE_ENTRIES = 2_000_000


@dataclass(frozen=True)
class Watch:
    """The samples of one level at one frequency. `limit` is an amplitude, or None for the goal."""

    channel: int
    reading: int
    patches: tuple[Patch, ...]
    limit: float | None

    @property
    def lowest(self) -> bool:
        return self.patches[0].lowest

    @property
    def samples(self) -> Indices:
        return np.concatenate([np.arange(p.span.start, p.span.stop) for p in self.patches])


def divide(plan: Plan) -> tuple[list[Watch], Plan | None]:
    """The levels that an annealer can watch itself, and a plan for the rest, if there is any."""
    watches: list[Watch] = []

    def watch(reading: int, limit_db: float | None) -> bool:
        limit = None if limit_db is None else 10 ** (limit_db / 20)
        for c, channel in enumerate(plan.channels):
            back = reading == FRONT_TO_BACK
            patches = (Patch(Arc(1, 1)),) if back else patches_of(channel.survey, reading)
            watches.extend([Watch(c, reading, patches, limit)] if patches else [])
        return bool(patches)

    def remainder(bound: Bound) -> Bound:
        if bound.reading == FRONT_TO_BACK:
            floor = math.isfinite(bound.low) and watch(bound.reading, -bound.low)
        else:
            floor = bound.reading >= len(FIGURES) and math.isfinite(bound.low)
            floor = floor and watch(bound.reading, bound.low)
            if math.isfinite(bound.high) and watch(bound.reading, bound.high):
                return replace(bound, high=math.inf)
        return replace(bound, low=-math.inf) if floor else bound

    terms = plan.terms
    simple = len(terms) == 1 and terms[0].weight > 0 and math.isnan(terms[0].target)
    if simple and terms[0].reading == SIDELOBE and watch(SIDELOBE, None):
        terms = ()
    bounds = tuple(b for b in map(remainder, plan.bounds) if b.low > -math.inf or b.high < math.inf)
    return watches, replace(plan, terms=terms, bounds=bounds) if terms or bounds else None


def _amplitude_levels(variables: Variables, most: int) -> Reals:
    knob, step_db = variables.amplitude, variables.amplitude_step_db
    if variables.active >= 0:
        return np.array([0.0, 1.0])
    if not (step_db and knob.varies):
        return np.linspace(0, 1, _SMOOTH_LEVELS)
    ends_db = 20 * np.log10([max(knob.low, DEEPEST_STEP * knob.high), knob.high])
    first, last = math.ceil(ends_db[0] / step_db - 1e-9), math.floor(ends_db[1] / step_db + 1e-9)
    steps = np.linspace(first, last, min(max(last - first + 1, 1), most)).round()
    return np.clip((10 ** (steps * step_db / 20) - knob.low) / (knob.high - knob.low), 0, 1)


def _phase_levels(variables: Variables, most: int) -> Reals:
    knob = variables.phase_offset_deg
    span_deg = knob.high - knob.low
    steps = span_deg / variables.phase_step_deg if variables.phase_step_deg else _SMOOTH_LEVELS
    return np.linspace(0, 1, min(math.ceil(steps - 1e-9), most) + 1)


def build_lattice(problem: Problem, plan: Plan, watches: list[Watch], point: Reals) -> Lattice:
    """Variables that are no weights keep their place in `point`."""
    variables = problem.variables
    most = min(_MOST_LEVELS, max(_SMOOTH_LEVELS, _MOST_TABLE_ENTRIES // problem.antenna.count))
    knobs: list[tuple[Knob, Reals]] = [
        (variables.amplitude, _amplitude_levels(variables, most)),
        (variables.phase_offset_deg, _phase_levels(variables, most)),
    ]
    depth = max(len(levels) for knob, levels in knobs if knob.varies)
    counts, kinds = np.ones(len(point), dtype=np.intp), np.full(len(point), LADDER, dtype=np.intp)
    coordinates = np.tile(point[:, None], depth)
    for knob, levels in knobs:
        if len(own := variables_of(knob)):
            counts[own], coordinates[own, : len(levels)] = len(levels), levels
    rings = wrapping_variables(variables)
    kinds[rings], counts[rings] = RING, counts[rings] - 1
    if variables.active >= 0:
        kinds[variables_of(variables.amplitude)] = SWITCH

    # The decoder has the last word on what each level means. A switch means itself.
    unthinned = replace(problem, variables=replace(variables, active=-1, amplitude_step_db=0.0))
    decode = (unthinned if variables.active >= 0 else problem).decode
    designs = [decode(column) for column in coordinates.T]
    radiators = [c.radiator for c in plan.channels if isinstance(c.radiator, FixedGeometry)]
    elements = radiators[0].elements
    sizes = np.array([design.amplitude[elements] for design in designs]).T
    turns = np.radians([design.phase_deg[elements] for design in designs]).T
    parts = [np.cos(turns), np.sin(turns)] if radiators[0].complex_weights else [turns * 0 + 1]
    owners = np.column_stack([knob.variable[elements] for knob, _ in knobs])
    return Lattice(
        counts,
        kinds,
        coordinates,
        np.tile(owners.ravel(), len(parts)),
        np.vstack([np.stack([sizes, part], axis=1).reshape(-1, depth) for part in parts]),
        tuple(_screen(radiator, c, watches) for c, radiator in enumerate(radiators)),
    )


def _screen(radiator: FixedGeometry, channel: int, watches: list[Watch]) -> Screen:
    samples = np.concatenate([[0], *(w.samples for w in watches if w.channel == channel)])
    terms = radiator.basis.shape[1]
    basis = radiator.basis.reshape(radiator.planes, -1, terms)[:, samples]
    return Screen(radiator.planes, basis.reshape(-1, terms))


def point_at(lattice: Lattice, levels: Indices) -> Reals:
    """Levels (..., variables) as points of the unit box."""
    return lattice.coordinates[np.arange(len(lattice.counts)), levels]


def nearest_levels(lattice: Lattice, variables: Variables, point: Reals) -> Indices:
    distances = np.abs(lattice.coordinates - point[:, None])
    distances[np.arange(distances.shape[1]) >= lattice.counts[:, None]] = np.inf
    levels: Indices = distances.argmin(axis=1)
    if len(switches := np.flatnonzero(lattice.kinds == SWITCH)):  # the highest keys are on
        owners = variables.amplitude.variable
        order = switches[np.argsort(-point[switches], kind="stable")]
        elements = np.bincount(owners[owners >= 0])[order]
        levels[order] = np.cumsum(elements) - elements < variables.active
    return levels
