"""How many evaluations `auto` spends. They follow from a problem's size, never from a clock.

Work is counted in rough nanoseconds of an ordinary processor, so that budgets suit their costs.
"""

from dataclasses import dataclass

from beamsmith.plan.cost import Case, FixedGeometry, MovingDeck, MovingElements, MovingWires, Plan

_SEARCH_WORK, _MOST_SEARCHES = 1.5e9, 4
_DESCENT_WORK = 15e9
_REMODELLING_WORK = 3e6
_SEARCH_EVALUATIONS_PER_VARIABLE = 2_500
_STEPS_PER_VARIABLE, _FEWEST_STEPS, _AMPLE_STEPS = 30, 60, 300
REFERENCE_SLOWNESS = 30  # by which the NumPy backend's default budgets are cut


def _case_work(case: Case) -> float:
    radiator, directions, elements = (
        case.radiator,
        case.grid.directions,
        case.variables.layout.count,
    )
    if isinstance(radiator, FixedGeometry):
        return 10 * directions + 0.2 * (radiator.basis.size + radiator.radiated.size)
    if isinstance(radiator, MovingElements):
        return 10 * directions + 2 * elements * (directions + len(radiator.node_weights))
    if isinstance(radiator, MovingDeck):
        points, images = int(radiator.sections.terms.sum()), 1 + bool(radiator.ground)
        per_pair = 5 * images if isinstance(radiator.ground, bool) else 50
        return points * (images * (400 + 4 * directions) + per_pair * points + points**2 / 10)
    if not isinstance(radiator, MovingWires):
        return _REMODELLING_WORK * (1 + elements**2 / 100)
    unknowns = elements * radiator.unknowns
    return unknowns**2 * (10 + unknowns / 10) + 4 * elements * directions


@dataclass(frozen=True)
class Effort:
    """Evaluations for each global search, how many of those, and evaluations for all descents."""

    search: int
    searches: int
    descents: int

    @property
    def total(self) -> int:
        return self.search * self.searches + self.descents

    def scaled_to(self, total: int) -> "Effort":
        """Where a search would be too short to settle, fewer are made."""
        searching = self.search * self.searches * total // self.total
        searches = min(round(searching / self.search), 8) if self.search else 0
        if searches == 0 and self.descents:
            return Effort(0, 0, total)
        searches = max(searches, 1)
        return Effort(searching // searches, searches, total - searching)


def usual_effort(plan: Plan, smooth: int) -> Effort:
    """`smooth` is the number of variables that descents can move."""
    dimension, work = plan.cases[0].variables.dimension, 1000 + sum(map(_case_work, plan.cases))
    step_work = 1.5e6 + 15 * smooth**3 + smooth * work
    search = _SEARCH_EVALUATIONS_PER_VARIABLE * dimension
    searches = min(_MOST_SEARCHES, int(_SEARCH_WORK / (search * work)))
    # Where searches are costly, descents must find the right basin too.
    wanted = max(_STEPS_PER_VARIABLE * smooth * 4 // (2 + searches), _AMPLE_STEPS)
    steps = min(wanted, _DESCENT_WORK / step_work)
    descents = int(max(steps, _FEWEST_STEPS)) * (smooth + 1) if smooth else 0
    if smooth < dimension:  # only a search moves the rest
        return Effort(
            int(min(2 * search, max(5 * _SEARCH_WORK / work, 20 * dimension))), 1, descents
        )
    return Effort(search, searches, descents)
