"""The route for `active`, `phase_bits` and `amplitude_step_db`: chains that anneal side by side.

A large ideal array takes exchanges chosen by the gradient, before the chains or in their place.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from beamsmith.antenna.ideal import IdealArray
from beamsmith.arrays import Reals
from beamsmith.plan.cost import FixedGeometry
from beamsmith.problem.cost import build_plan
from beamsmith.problem.problem import Problem
from beamsmith.solve.nonconvex.candidates import candidates_of, rows_of
from beamsmith.solve.nonconvex.chain import HOT, WARM, AnnealingProblem, Chain
from beamsmith.solve.nonconvex.exchanges import Exchanges
from beamsmith.solve.nonconvex.state import SearchState
from beamsmith.solve.nonconvex.steps import nearest_levels

# Thinning takes exchanges from the first number of switches on, and chains up to the second.
_FEWEST_SWITCHES_EXCHANGED, _MOST_SWITCHES_CHAINED = 128, 500
_WORK = 2e10
_MOVES_PER_SQUARED_BIT = 2_000
_MOVES_PER_VARIABLE_IN_A_CHAIN, _FEWEST_MOVES_PER_VARIABLE = 10_000, 500
_MOST_CHAINS = 64
_STAGES, _FEWEST_MOVES_IN_A_STAGE = 50, 150
_MOST_WORK_IN_A_STAGE = 2e8  # so that Ctrl-C is heard soon
_WAIT_SECONDS = 0.1


def _usual_moves(shared: AnnealingProblem) -> int:
    counts = shared.steps.counts
    ample = max(_MOVES_PER_SQUARED_BIT * np.log2(counts).sum() ** 2, 20_000)
    affordable = max(_WORK / shared.move_work, _FEWEST_MOVES_PER_VARIABLE * (counts > 1).sum())
    return int(min(ample, affordable))


def anneal(
    state: SearchState, problem: Problem, point: Reals, share: float, starts: Sequence[Reals]
) -> None:
    """With that share of the budget. The problem's geometry must be fixed, at that of `point`."""

    def budget(usual: int) -> int:
        return int(share * (state.left if state.run.evaluations else usual))

    plan = state.plan if problem is state.problem else build_plan(problem)
    has_tables = isinstance(plan.cases[0].radiator, FixedGeometry)
    switches = len(problem.variables.amplitude.numbers) * (problem.variables.active >= 0)
    if not has_tables or (switches >= _FEWEST_SWITCHES_EXCHANGED and _is_ideal(problem, point)):
        exchanges = Exchanges(state, problem, point, starts)
        chained = has_tables and switches <= _MOST_SWITCHES_CHAINED
        parts = 2 if exchanges.has_a_rest or (chained and state.run.evaluations) else 1
        exchanges.follow_levels(budget(exchanges.usual_evaluations) // parts)
        if exchanges.leaves_the_rest and not has_tables:
            exchanges.follow_the_rest(budget(exchanges.usual_evaluations))
        if state.finished() or not (chained or (has_tables and exchanges.leaves_the_rest)):
            return
        starts = [candidate.point for candidate in state.leaders[:1]]
    if state.left > 0:
        shared = AnnealingProblem(problem, plan, point)
        _run_chains(state, shared, budget(_usual_moves(shared)), starts)


def _is_ideal(problem: Problem, point: Reals) -> bool:
    return isinstance(problem.models(problem.decode(point))[0], IdealArray)


def _run_chains(
    state: SearchState, shared: AnnealingProblem, moves: int, starts: Sequence[Reals]
) -> None:
    """Most chains cool gently from `starts`, if there are any. The rest start hot."""
    steps, problem, run = shared.steps, shared.problem, state.run
    moves, movable = min(moves, state.left), max(1, int((steps.counts > 1).sum()))
    pairs = moves // (2 * _MOVES_PER_VARIABLE_IN_A_CHAIN * movable)
    count = min(2 * pairs, _MOST_CHAINS) or (2 if moves > 400 * movable else 1)
    moves //= count
    stages = min(_STAGES, 1 + moves // _FEWEST_MOVES_IN_A_STAGE)
    stages = max(stages, int(moves * shared.move_work / _MOST_WORK_IN_A_STAGE))

    chains, heats, keys = [], [], []
    for k in range(count):
        warm = bool(starts) and k % 4 != 3
        point = starts[k % len(starts)] if warm else problem.start_point
        if problem.variables.active >= 0 and not warm:
            point = np.where(steps.counts == 2, state.random.random(len(point)), point)
        levels = nearest_levels(steps, problem.variables, point)
        chains.append(Chain(shared, levels, seed := state.seed()))
        keys.append(run.checkpoint.key(f"chain {seed}"))
        heats.append(WARM if warm else HOT)

    def going(k: int) -> bool:
        """Without a goal, the first chain in order to meet the limits ends those after it."""
        return not run.interrupted and not any(chain.finished for chain in chains[:k])

    def cool(k: int) -> None:
        chain = chains[k]
        if record := run.checkpoint.recall(keys[k], dict):
            candidates = candidates_of(record["found"])
            chain.found = list(zip(record["when"], candidates, strict=True))
            chain.used, chain.best = record["used"], min([chain.best, *candidates])
            return
        chain.run(moves, stages, heats[k], partial(going, k))
        if going(k) and run.checkpoint.remembers:
            when, found = tuple(n for n, _ in chain.found), rows_of(e for _, e in chain.found)
            run.checkpoint.keep(keys[k], {"used": chain.used, "when": when, "found": found})

    state.stage("annealing on the real steps", count * moves)
    with ThreadPoolExecutor(min(problem.backend.threads, count)) as pool:
        futures = []
        try:
            for k in range(count):
                futures.append(pool.submit(cool, k))
            while wait(futures, _WAIT_SECONDS).not_done:
                best = min(state.best, *(chain.best for chain in chains))
                state.report(sum(chain.used for chain in chains), best)
        except KeyboardInterrupt:
            run.interrupted = True
    for future in futures:
        future.result()
    for chain in chains:
        for used, candidate in chain.found:
            state.record(candidate, run.used + used)
        run.used += chain.used
        if chain.finished:
            break
