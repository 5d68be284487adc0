"""The route for `active`, `phase_bits` and `amplitude_step_db`: chains that anneal side by side."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.solve.nonconvex.chain import HOT, WARM, Chain, Landscape
from beamsmith.solve.nonconvex.lattice import nearest_levels
from beamsmith.solve.nonconvex.ledger import Ledger
from beamsmith.solve.nonconvex.records import entries_of, rows_of

_WORK = 2e10
_MOVES_PER_SQUARED_BIT = 2_000
_MOVES_PER_VARIABLE_IN_A_CHAIN, _FEWEST_MOVES_PER_VARIABLE = 10_000, 500
_MOST_CHAINS = 64
_STINTS, _FEWEST_MOVES_IN_A_STINT = 50, 150
_MOST_WORK_IN_A_STINT = 2e8  # so that Ctrl-C is heard soon
_WAIT_SECONDS = 0.1


def usual_moves(landscape: Landscape) -> int:
    counts = landscape.lattice.counts
    ample = max(_MOVES_PER_SQUARED_BIT * np.log2(counts).sum() ** 2, 20_000)
    affordable = max(_WORK / landscape.move_work, _FEWEST_MOVES_PER_VARIABLE * (counts > 1).sum())
    return int(min(ample, affordable))


def anneal(ledger: Ledger, landscape: Landscape, moves: int, starts: Sequence[Reals] = ()) -> None:
    """Most chains cool gently from `starts`, if there are any. The rest melt the given array."""
    lattice, problem, run = landscape.lattice, landscape.problem, ledger.run
    moves, movable = min(moves, ledger.left), max(1, int((lattice.counts > 1).sum()))
    pairs = moves // (2 * _MOVES_PER_VARIABLE_IN_A_CHAIN * movable)
    count = min(2 * pairs, _MOST_CHAINS) or (2 if moves > 400 * movable else 1)
    moves //= count
    stints = min(_STINTS, 1 + moves // _FEWEST_MOVES_IN_A_STINT)
    stints = max(stints, int(moves * landscape.move_work / _MOST_WORK_IN_A_STINT))

    chains, heats, keys = [], [], []
    for k in range(count):
        warm = bool(starts) and k % 4 != 3
        point = starts[k % len(starts)] if warm else problem.start_point
        if problem.variables.active >= 0 and not warm:
            point = np.where(lattice.counts == 2, ledger.random.random(len(point)), point)
        levels = nearest_levels(lattice, problem.variables, point)
        chains.append(Chain(landscape, levels, seed := ledger.seed()))
        keys.append(run.journal.key(f"chain {seed}"))
        heats.append(WARM if warm else HOT)

    def going(k: int) -> bool:
        """Without a goal, the first chain in order to meet the limits ends those after it."""
        return not run.interrupted and not any(chain.finished for chain in chains[:k])

    def cool(k: int) -> None:
        chain = chains[k]
        if record := run.journal.recall(keys[k], dict):
            entries = entries_of(record["found"])
            chain.found = list(zip(record["when"], entries, strict=True))
            chain.used, chain.best = record["used"], min([chain.best, *entries])
            return
        chain.run(moves, stints, heats[k], partial(going, k))
        if going(k) and run.journal.remembers:
            when, found = tuple(n for n, _ in chain.found), rows_of(e for _, e in chain.found)
            run.journal.keep(keys[k], {"used": chain.used, "when": when, "found": found})

    ledger.stage("annealing on the real steps", count * moves)
    with ThreadPoolExecutor(min(problem.backend.threads, count)) as pool:
        futures = []
        try:
            for k in range(count):
                futures.append(pool.submit(cool, k))
            while wait(futures, _WAIT_SECONDS).not_done:
                best = min(ledger.best, *(chain.best for chain in chains))
                ledger.report(sum(chain.used for chain in chains), best)
        except KeyboardInterrupt:
            run.interrupted = True
    for future in futures:
        future.result()
    for chain in chains:
        for used, entry in chain.found:
            ledger.note(entry, run.used + used)
        run.used += chain.used
        if chain.finished:
            break
