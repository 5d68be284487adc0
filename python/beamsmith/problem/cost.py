"""Turns a problem into the fast, whole-population cost that searches minimise."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beamsmith.antenna.ideal import IdealArray
from beamsmith.antenna.model import Model
from beamsmith.antenna.pattern import Extent
from beamsmith.errors import InputError
from beamsmith.kernels.cost import ArrayCost, cost_kernels
from beamsmith.plan import primitives as of
from beamsmith.plan.cost import Case, Constraint, MovingDeck, Plan, Radiator, Term
from beamsmith.plan.figures import Figure
from beamsmith.problem.antenna import FieldRequest, Hardware, Remodelled
from beamsmith.problem.free_layout import widest_shares
from beamsmith.problem.problem import Problem
from beamsmith.problem.remodelled_cost import RemodelledCost
from beamsmith.problem.requirements import TOLERANCE, Objective, Requirement
from beamsmith.problem.sampling import Sampler
from beamsmith.problem.tabulation import tabulate

_SIZES_SAMPLED = 32
# Of elements × directions. Past it, a transform for each candidate is about as quick as the table.
_MOST_TABULATED = 10_000_000
_MOST_TABULATED_IN_ALL, _ALWAYS_TABULATED = 30_000_000, 2_000_000  # with many cases


def build_cost(problem: Problem, objectives: Sequence[Objective] | None = None) -> ArrayCost:
    """By default it has the problem's goal as its one objective."""
    return cost_of(build_plan(problem, objectives), problem)


def cost_of(plan: Plan, problem: Problem) -> ArrayCost:
    if any(isinstance(case.radiator, Remodelled) for case in plan.cases):
        return RemodelledCost(plan, problem)
    return cost_kernels(problem.backend).ArrayCost(plan, problem.backend.threads)


def build_plan(
    problem: Problem,
    objectives: Sequence[Objective] | None = None,
    *,
    fineness: float = 1.0,
    tabulated: bool = True,
) -> Plan:
    """The first readings are those of the requirements, in their order.

    An ideal array of fixed geometry gets no table of fields if it is large, or not `tabulated`.
    """
    if objectives is None:
        objectives = [problem.goal] if problem.goal else []
    wanted = [(r.figure, r.beams) for r in problem.requirements]
    terms = []
    for number, objective in enumerate(objectives):
        for term in objective.terms:
            column = term.figure, objective.beams
            wanted += [column] * (column not in wanted)
            reading, target = wanted.index(column), term.target
            weight = objective.sign * term.weight
            terms.append(Term(number, reading, weight, math.nan if target is None else target))

    extremes = _extremes(problem)
    asked = [(figure, set(problem.cases_of(beams))) for figure, beams in wanted]
    read = [[f if k in own else None for f, own in asked] for k in range(len(problem.cases))]
    planned = [_case(problem, k, own, extremes, fineness, tabulated) for k, own in enumerate(read)]
    cases = tuple(case for case, _ in planned)
    if any(isinstance(case.radiator, Remodelled) for case in cases):  # then all must be
        cases = tuple(replace(case, radiator=Remodelled(request)) for case, request in planned)
    constraints = tuple(map(_constraint, problem.requirements, range(len(wanted))))
    figures = tuple(figure for figure, _ in wanted)
    return Plan(cases, figures, constraints, tuple(terms), max(1, len(objectives)))


def _constraint(requirement: Requirement, reading: int) -> Constraint:
    # Readings of lobes differ a little from the true figures, so the cost aims just inside those.
    # It aims just outside the rest: a mask may pass through the beam itself, at exactly 0 dB.
    first = of.parts_of(requirement.figure.primitive)[0]
    of_lobes = isinstance(first, of.LobeWidth | of.MeanSidelobe) or first == of.SIDELOBES.numerator
    inwards = TOLERANCE / 2 if of_lobes else -1e-9
    low, high = requirement.low + inwards, requirement.high - inwards
    if high - low < TOLERANCE:  # an equality, which a search can only come near
        middle, slack = (low + high) / 2, requirement.tolerance / 2
        low, high = middle - slack, middle + slack
    return Constraint(reading, low, high, requirement.figure.unit.weight)


def _extremes(problem: Problem) -> list[Hardware]:
    """The candidates at the two ends of the box, one at random, and any that may be larger.

    Gaps and lengths only make an antenna grow. A deck's formulas can do anything, hence a sample.
    """
    dimension = problem.variables.dimension
    drawn = np.random.default_rng(0).random((_SIZES_SAMPLED if problem.symbols else 1, dimension))
    points = [np.zeros(dimension), np.ones(dimension), *drawn]
    if (variables := problem.variables).layout.is_free:
        widest = variables.nearest_point(gaps=widest_shares(variables.layout))
        points[1][variables.gaps.numbers] = widest[variables.gaps.numbers]
    if problem.symbols:
        points += [problem.start_point, *np.unique(drawn.round(), axis=0)]
    return [problem.decode(point) for point in points]


def _case(
    problem: Problem,
    number: int,
    figures: Sequence[Figure | None],
    extremes: list[Hardware],
    fineness: float,
    tabulated: bool,
) -> tuple[Case, FieldRequest]:
    (beam, frequency), (smallest, largest, typical, *_) = problem.cases[number], extremes
    moves, ratio = problem.geometry_varies, problem.ratios[frequency]
    model = problem.models(problem.given if moves else largest)[frequency]
    outlines = [model.extent]
    if moves:
        outlines = [problem.antenna.extent(each, ratio, problem.backend) for each in extremes]
    sizes = Extent(np.vstack(outlines)), min(map(Extent, outlines), key=Extent.diameter)
    even = _is_even(problem, number, typical)
    sampler = Sampler(problem.beams[beam], figures, *sizes, even=even, fineness=fineness)
    if not model.covers(*sampler.directions.angles).all():
        raise InputError("the element pattern does not cover every direction that the spec judges")
    for figure in filter(None, figures):
        check_known(figure, model)
    symbols = tuple(zip(problem.symbols, problem.variables.symbols.variable.tolist(), strict=True))
    asked = ratio, sampler.directions, sampler.quantities
    layout = problem.variables.layout
    centre = layout.positions[0] if layout.is_free else None
    request = FieldRequest(smallest, largest, typical, *asked, symbols=symbols, centre=centre)
    most = np.clip(_MOST_TABULATED_IN_ALL / len(problem.cases), _ALWAYS_TABULATED, _MOST_TABULATED)
    small = len(model.positions) * sampler.grid.directions <= most
    tabulated = (tabulated and small) or not isinstance(model, IdealArray)
    case = plan_case(problem, beam, model, sampler, request, moves=moves, tabulated=tabulated)
    return case, request


def plan_case(
    problem: Problem,
    beam: int,
    model: Model,
    sampler: Sampler,
    request: FieldRequest,
    *,
    moves: bool,
    tabulated: bool = True,
) -> Case:
    variables = problem.variables.of_beam(beam, request.ratio)
    radiator: Radiator = Remodelled(request)
    if moves:
        radiator = problem.antenna.moving(request, problem.backend)
    elif tabulated:
        phase_deg = request.largest.phase_deg_at(request.ratio)[beam]
        radiator = tabulate(model, variables, phase_deg, request)
    if isinstance(radiator, MovingDeck) and variables.steering.directions.any():
        radiator = Remodelled(request)  # the kernel does not know where the elements have gone
    needs_ports = any(isinstance(each, of.BestField) for each in request.quantities)
    port_fields = problem.port_fields(beam, model) if needs_ports else np.zeros(0)
    return Case(variables, radiator, sampler.grid, port_fields, sampler.readings)


def check_known(figure: Figure, model: Model) -> None:
    """Refuses a figure that needs what an imported pattern or an ideal element lacks."""
    parts, weights = of.parts_of(figure.primitive), np.ones(len(model.positions), np.complex128)
    if of.Power(losses=False) in parts and model.radiated_power(weights) is None:
        lack = "element patterns of the whole sphere"
    elif of.Power(losses=True) in parts and model.accepted_power(weights) is None:
        lack = "the losses, from the pattern file or from `touchstone`; use directivity"
    elif of.Reflection() in parts and model.port_values(weights) is None:
        lack = "wires, or imported patterns with a Touchstone file"
    else:
        return
    raise InputError(f"this antenna's model cannot tell `{figure.name}`: it needs {lack}")


def _is_even(problem: Problem, number: int, typical: Hardware) -> bool:
    """Whether power is the same at θ and −θ. What holds for a random design holds for all."""
    variables, (beam, frequency) = problem.variables, problem.cases[number]
    # A deck's formulas may break the symmetry in any part of the box.
    if problem.beams[beam].theta_deg != 0 or variables.phase_offset_deg.varies or problem.symbols:
        return False
    # Steps and thinning could make one design even by chance, so the weights are drawn freely.
    random, block = np.random.default_rng(0), variables.amplitude
    drawn = np.append(random.random(variables.dimension), 0.0)[block.variable]
    amplitude = np.where(block.variable < 0, block.fixed, drawn)
    try:
        model = problem.models(typical)[frequency]
    except InputError:  # wires that touch
        return False
    weights = (
        amplitude * np.exp(1j * np.radians(typical.phase_deg_at(problem.ratios[frequency])))
    )[beam, variables.driven]
    theta_deg, phi_deg = random.uniform(1, 89, 16), random.uniform(0, 360, 16)
    if not all(model.covers(sign * theta_deg, phi_deg).all() for sign in (1, -1)):
        return False
    one, other = (np.abs(model.field(weights, s * theta_deg, phi_deg)) ** 2 for s in (1, -1))
    return bool(np.abs(one - other).max() <= 1e-11 * one.max())
