"""The large method from end to end: the design, and what can be proven about it."""

from collections.abc import Sequence
from dataclasses import replace

from beamsmith.problem.antenna import Hardware
from beamsmith.problem.outcome import Outcome
from beamsmith.solve.convex.accepts import figure_at
from beamsmith.solve.convex.diagnosis import Diagnosis, achievable_limit
from beamsmith.solve.convex.large.accepts import LargeProblem
from beamsmith.solve.convex.large.rounds import CLOSENESS, Round, Rounds
from beamsmith.solve.convex.large.sizes import Size, WeightSize
from beamsmith.solve.noise_gain import HELD_BACK, noise_gain_db
from beamsmith.solve.one_thread import one_blas_thread
from beamsmith.solve.run import Monitor, Run

_MOST_TRADED_LIMITS = 4
_LEAST_WEIGHTS = WeightSize("", 1.0, 1.0, 2)


class _Designer:
    def __init__(self, large: LargeProblem, monitor: Monitor, closeness: float = CLOSENESS) -> None:
        self._large, self._monitor, self._closeness = large, monitor, closeness
        self._form, self._count = large.array.form, 0
        self.rounds: Rounds | None = None  # those of the design itself
        self.outcome = self._outcome(self._form.hardware(self._form.start))

    def _outcome(self, hardware: Hardware) -> Outcome:
        route = "a cone program by fast transforms, exchanging directions"
        if self.rounds and (images := len(self.rounds.symmetry.turns)) > 1:
            route += f", with {images}-fold symmetry"
        return Outcome(self._large.problem, hardware, "convex", route)

    def _progress(self, rounds: Rounds, best: Round) -> str:
        goal = self._large.problem.goal
        if best.held > 1 or not (
            goal and goal.figure and rounds is self.rounds and self._large.goal
        ):
            return ""
        value = figure_at(goal.figure, best.pushed)
        gap = abs(value - figure_at(goal.figure, rounds.floor)) if rounds.floor > 0 else None
        return f"{value:.3f}" + (f", {gap:.3f} from its bound" if gap else "")

    def _solve(self, rounds: Rounds, enough: float = 0.0) -> Round:
        for best in rounds.run(self._closeness):
            self._count += 1
            if best and rounds is self.rounds:
                self.outcome = self._outcome(self._form.hardware(best.x))
                self._monitor.found(lambda: self.outcome)
            self._monitor.progress(self._count, self._progress(rounds, best) if best else "")
            if best and best.held <= 1 and best.pushed <= enough:
                break
        assert best
        return best

    def _rounds(self, held: Sequence[Size], pushed: Sequence[Size]) -> Rounds:
        return Rounds(self._large.array, [*held, *self._large.guard], pushed or [_LEAST_WEIGHTS])

    def design(self) -> bool:
        """Whether it kept the limits. If not, the outcome misses the worst of them by the least."""
        large = self._large
        self.rounds = self._rounds(large.limits, large.goal)
        if self._solve(self.rounds).held <= 1 or not large.limits:
            return True
        self._large, self.rounds = replace(large, goal=[]), self._rounds([], large.limits)
        self._solve(self.rounds)
        return False

    def prove_bound(self) -> None:
        goal = self._large.problem.goal
        if self.rounds and goal and goal.figure and self._large.goal:
            floor = self.rounds.proven_floor()
            self.outcome = replace(
                self.outcome, bound=figure_at(goal.figure, floor) if floor else None
            )

    def diagnose(self) -> None:
        """Relaxes each limit in turn, for advice. One that does not help is not in the conflict."""
        conflict, requirements = self._large.limits, self._large.problem.requirements
        assert self.rounds
        self._claim_impossible(self.rounds, conflict)
        diagnosis, names = Diagnosis(self.outcome.assessment), {size.name for size in conflict}
        hardware = self.outcome.hardware
        for limit in [r for r in requirements if r.name in names][:_MOST_TRADED_LIMITS]:
            others = [size for size in self._large.limits if size.name != limit.name]
            rest = [size for size in conflict if size in others]
            if rest and self._solve(rounds := self._rounds([], rest), enough=1).pushed > 1:
                conflict = rest
                self._claim_impossible(rounds, conflict)
                continue
            if others:
                own = [size for size in self._large.limits if size not in others]
                hardware = self._form.hardware(self._solve(self._rounds(others, own)).x)
            diagnosis.advice += achievable_limit(limit, diagnosis.consider(hardware))
            self.outcome = replace(
                self.outcome, hardware=diagnosis.nearest.hardware, advice=tuple(diagnosis.advice)
            )

    def _claim_impossible(self, rounds: Rounds, limits: Sequence[Size]) -> None:
        passing = max(size.passing_level / size.level for size in limits) * (1 + 1e-6)
        if rounds.proven_floor(passing) >= passing:
            # The range of the amplitudes is part of every program.
            names = [size.name for size in limits] + [
                r.name for r in self._form.problem.requirements
            ]
            self.outcome = replace(self.outcome, impossible=True, conflict=(*dict.fromkeys(names),))


def large_weights(large: LargeProblem, closeness: float) -> Hardware:
    designer = _Designer(large, Monitor(), max(closeness, CLOSENESS))
    with one_blas_thread():
        designer.design()
    return designer.outcome.hardware


def large_design(large: LargeProblem, run: Run) -> Outcome:
    designer = _Designer(large, run.monitor)
    try:
        with one_blas_thread():
            run.monitor.stage("cone programs")
            if designer.design():
                run.monitor.stage("proving a bound")
                designer.prove_bound()
            elif not designer.outcome.assessment.met:
                run.monitor.stage("finding what would meet the limits")
                designer.diagnose()
    except KeyboardInterrupt:
        run.interrupted = True
    least_db = large.problem.spec.solver.least_noise_gain_db
    if not (large.guard and noise_gain_db(designer.outcome) < least_db + 0.05):
        return designer.outcome
    # Weights that cancel more would do better, and a proof does not cover all of those.
    return replace(designer.outcome, bound=None, impossible=False, conflict=(), notes=(HELD_BACK,))
