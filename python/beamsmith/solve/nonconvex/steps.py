"""The weights of a fixed geometry as tables of steps, and the samples that judge them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from beamsmith import limits
from beamsmith.arrays import Indices, Reals
from beamsmith.plan.annealing import BOUNDED, CYCLIC, SWITCH, SampledCase, SteppedWeights
from beamsmith.plan.cost import Constraint, FixedGeometry, Plan
from beamsmith.plan.variables import DEEPEST_STEP, VariableBlock, Variables
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.problem import Problem
from beamsmith.solve.nonconvex.peaks import SampledRegion, regions_of
from beamsmith.solve.nonconvex.subproblems import wrapping_variables

_SMOOTH_LEVELS = 128  # for a quantity with no steps, which a refinement finishes
_MOST_LEVELS = 4096
_MOST_TABLE_ENTRIES = 2_000_000


@dataclass(frozen=True)
class LevelConstraint:
    """The samples of one level in one case. `limit` is an amplitude, or None for the goal."""

    case: int
    reading: int
    sign: int  # −1 where the reading is the beam over this level
    regions: tuple[SampledRegion, ...]
    limit: float | None

    @property
    def lowest(self) -> bool:
        return self.regions[0].lowest

    @property
    def samples(self) -> Indices:
        return np.concatenate([np.arange(p.span.start, p.span.stop) for p in self.regions])


def split_levels(plan: Plan) -> tuple[list[LevelConstraint], Plan | None]:
    """The levels that an annealer can follow itself, and a plan for the rest, if there is any."""
    constraints: list[LevelConstraint] = []

    def follow(reading: int, side: int, limit_db: float | None) -> bool:
        """Takes on one side of a reading, if that holds a highest level down or a lowest one up."""
        before = len(constraints)
        for c, case in enumerate(plan.cases):
            regions, sign = regions_of(case, reading)
            if regions and regions[0].lowest == (side != sign):
                limit = None if limit_db is None else 10 ** (sign * limit_db / 20)
                constraints.append(LevelConstraint(c, reading, sign, regions, limit))
        return len(constraints) > before

    def remainder(bound: Constraint) -> Constraint:
        if math.isfinite(bound.low) and follow(bound.reading, -1, bound.low):
            return replace(bound, low=-math.inf)
        followed = math.isfinite(bound.high) and follow(bound.reading, 1, bound.high)
        return replace(bound, high=math.inf) if followed else bound

    terms = plan.terms
    simple = len(terms) == 1 and terms[0].weight > 0 and math.isnan(terms[0].target)
    if simple and follow(terms[0].reading, 1, None):
        terms = ()
    left = map(remainder, plan.constraints)
    bounds = tuple(b for b in left if b.low > -math.inf or b.high < math.inf)
    return constraints, plan.restricted(bounds, terms) if terms or bounds else None


def _amplitude_levels(variables: Variables, most: int) -> Reals:
    block, step_db = variables.amplitude, variables.amplitude_step_db
    if variables.active >= 0:
        return np.array([0.0, 1.0])
    if not (step_db and block.varies):
        return np.linspace(0, 1, _SMOOTH_LEVELS)
    ends_db = 20 * np.log10([max(block.low, DEEPEST_STEP * block.high), block.high])
    first, last = math.ceil(ends_db[0] / step_db - 1e-9), math.floor(ends_db[1] / step_db + 1e-9)
    steps = np.linspace(first, last, min(max(last - first + 1, 1), most)).round()
    return np.clip((10 ** (steps * step_db / 20) - block.low) / (block.high - block.low), 0, 1)


def _phase_levels(variables: Variables, most: int) -> Reals:
    block = variables.phase_offset_deg
    span_deg = block.high - block.low
    steps = span_deg / variables.phase_step_deg if variables.phase_step_deg else _SMOOTH_LEVELS
    return np.linspace(0, 1, min(math.ceil(steps - 1e-9), most) + 1)


@dataclass(frozen=True)
class Steps:
    """The levels of each variable, as in `SteppedWeights`."""

    counts: Indices
    kinds: Indices
    coordinates: Reals
    designs: list[Hardware]  # with every variable at its first level, at its second, and so on


def steps_of(problem: Problem, point: Reals) -> Steps:
    """Variables that are no weights keep their place in `point`."""
    variables = problem.variables
    most = min(_MOST_LEVELS, max(_SMOOTH_LEVELS, _MOST_TABLE_ENTRIES // problem.antenna.count))
    blocks: list[tuple[VariableBlock, Reals]] = [
        (variables.amplitude, _amplitude_levels(variables, most)),
        (variables.phase_offset_deg, _phase_levels(variables, most)),
    ]
    depth = max(len(levels) for block, levels in blocks if block.varies)
    counts, kinds = np.ones(len(point), dtype=np.intp), np.full(len(point), BOUNDED, dtype=np.intp)
    coordinates = np.tile(point[:, None], depth)
    for block, levels in blocks:
        if len(own := block.numbers):
            counts[own], coordinates[own, : len(levels)] = len(levels), levels
    cyclic = wrapping_variables(variables)
    kinds[cyclic], counts[cyclic] = CYCLIC, counts[cyclic] - 1
    if variables.active >= 0:
        kinds[variables.amplitude.numbers] = SWITCH

    # Decode each level to get its weight. Thinning is turned off, so a switch decodes as 0 or 1.
    unthinned = replace(problem, variables=replace(variables, active=-1, amplitude_step_db=0.0))
    decode = (unthinned if variables.active >= 0 else problem).decode
    return Steps(counts, kinds, coordinates, [decode(column) for column in coordinates.T])


def stepped_weights(
    problem: Problem, plan: Plan, constraints: list[LevelConstraint], steps: Steps
) -> SteppedWeights:
    variables, designs, depth = problem.variables, steps.designs, len(steps.designs)
    blocks = variables.amplitude, variables.phase_offset_deg
    radiators = [c.radiator for c in plan.cases if isinstance(c.radiator, FixedGeometry)]
    elements, has_phases = radiators[0].elements, radiators[0].complex_weights
    # Each case has coefficients of its own, unless they are amplitudes that all cases share.
    shared = not has_phases and not np.ptp(variables.amplitude.variable, axis=0).any()
    tables: dict[tuple[int, int] | None, tuple[Indices, Reals]] = {}
    keys = [
        None if shared else (beam, k * (problem.feed.delay_lines is not None))
        for beam, k in problem.cases
    ]
    for key in dict.fromkeys(keys):
        beam, frequency = key or (0, 0)
        sizes = np.array([design.amplitude[beam, elements] for design in designs]).T
        turns = np.radians(
            [d.phase_deg_at(problem.ratios[frequency])[beam, elements] for d in designs]
        ).T
        parts = [np.cos(turns), np.sin(turns)] if has_phases else [turns * 0 + 1]
        owners = np.column_stack([block.variable[beam, elements] for block in blocks])
        factors = [np.stack([sizes, part], axis=1).reshape(-1, depth) for part in parts]
        tables[key] = np.tile(owners.ravel(), len(parts)), np.vstack(factors)
    cases = tuple(
        _sampled_case(radiator, c, constraints, np.eye(len(tables))[list(tables).index(key)])
        for c, (radiator, key) in enumerate(zip(radiators, keys, strict=True))
    )
    all_owners, all_factors = (np.concatenate(part) for part in zip(*tables.values(), strict=True))
    return SteppedWeights(
        steps.counts, steps.kinds, steps.coordinates, all_owners, all_factors, cases
    )


def _sampled_case(
    radiator: FixedGeometry, case: int, constraints: list[LevelConstraint], sets: Reals
) -> SampledCase:
    """`sets` has a 1 for the case's own set of coefficients, and a 0 for each other."""
    samples = np.concatenate([[0], *(each.samples for each in constraints if each.case == case)])
    terms = radiator.basis.shape[1]
    limits.MATRIX_ENTRIES.check(radiator.planes * len(samples) * terms * len(sets) ** 2)
    basis = radiator.basis.reshape(radiator.planes, -1, terms)[:, samples]
    return SampledCase(
        radiator.planes, np.asarray(np.kron(sets, basis.reshape(-1, terms)), np.float64)
    )


def point_at(steps: Steps | SteppedWeights, levels: Indices) -> Reals:
    """Levels (..., variables) as points of the unit box."""
    return steps.coordinates[np.arange(len(steps.counts)), levels]


def nearest_levels(steps: Steps | SteppedWeights, variables: Variables, point: Reals) -> Indices:
    distances = np.abs(steps.coordinates - point[:, None])
    distances[np.arange(distances.shape[1]) >= steps.counts[:, None]] = np.inf
    levels: Indices = distances.argmin(axis=1)
    if len(switches := np.flatnonzero(steps.kinds == SWITCH)):  # the highest keys are on
        owners = variables.amplitude.variable[0]
        order = switches[np.argsort(-point[switches], kind="stable")]
        elements = np.bincount(owners[owners >= 0])[order]
        levels[order] = np.cumsum(elements) - elements < variables.active
    return levels
