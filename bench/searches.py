"""A whole search on `linear16`: beside other optimisers, and beside the NumPy reference."""

import harness  # isort: skip

import argparse
from collections.abc import Iterator

import numpy as np

import beamsmith as bs
from beamsmith.arrays import Reals

# The settings of the published swarm, for every side.
MEMBERS, INERTIA, PULL = 100, 0.7, 1.48
EVALUATIONS = 30_000
FNBW_DEG = 24.47

# The rivals' cost: a precomputed real basis over half the pattern, in steps of 0.1°.
ANGLES_DEG = np.arange(901) / 10
BASIS = np.cos(np.pi * np.outer(np.arange(8) + 0.5, np.sin(np.radians(ANGLES_DEG))))
COLUMNS = np.ascontiguousarray(BASIS.T)
PENALTY_DB_PER_DEG = 10


def cost_of_one(amplitudes: Reals) -> float:
    level = np.abs(COLUMNS @ amplitudes)
    null = (level[1:] > level[:-1]).argmax()
    excess_deg = max(0.0, 2 * ANGLES_DEG[null] - FNBW_DEG)
    return float(
        20 * np.log10(level[null:].max() / (level[0] + 1e-300) + 1e-300)
        + PENALTY_DB_PER_DEG * excess_deg
    )


def cost_of_all(amplitudes: Reals) -> Reals:
    level = amplitudes @ BASIS
    np.abs(level, out=level)
    null = (level[:, 1:] > level[:, :-1]).argmax(axis=1)
    starts = np.arange(len(level)) * level.shape[1]
    highest = np.maximum.reduceat(level.ravel(), np.column_stack([starts, starts + null]).ravel())[
        1::2
    ]
    excess_deg = np.maximum(0.0, 2 * ANGLES_DEG[null] - FNBW_DEG)
    return (
        20 * np.log10(highest / (level[:, 0] + 1e-300) + 1e-300) + PENALTY_DB_PER_DEG * excess_deg
    )


def with_numpy() -> Reals:
    random = np.random.default_rng(1)
    x, v = random.random((MEMBERS, 8)), np.zeros((MEMBERS, 8))
    own, own_cost = x.copy(), cost_of_all(x)
    for _ in range(EVALUATIONS // MEMBERS - 1):
        r1, r2 = random.random((2, MEMBERS, 8))
        v = INERTIA * v + PULL * (r1 * (own - x) + r2 * (own[own_cost.argmin()] - x))
        x = np.clip(x + v, 0, 1)
        cost = cost_of_all(x)
        better = cost < own_cost
        own[better], own_cost[better] = x[better], cost[better]
    return own[own_cost.argmin()]


class _ForPygmo:
    def fitness(self, x: Reals) -> tuple[float]:
        return (cost_of_one(x),)

    def get_bounds(self) -> tuple[list[int], list[int]]:
        return [0] * 8, [1] * 8


def with_pygmo() -> Reals:
    import pygmo

    # Variant 1 with neighbourhood 1 is the inertia-weight swarm with one global best.
    generations = EVALUATIONS // MEMBERS - 1
    swarm = pygmo.pso(generations, INERTIA, PULL, PULL, variant=1, neighb_type=1, seed=1)
    return pygmo.algorithm(swarm).evolve(pygmo.population(_ForPygmo(), MEMBERS, seed=1)).champion_x


def with_mealpy() -> Reals:
    from mealpy import PSO, FloatVar

    bounds = FloatVar(lb=[0.0] * 8, ub=[1.0] * 8)
    problem = {"obj_func": cost_of_one, "bounds": bounds, "minmax": "min", "log_to": None}
    swarm = PSO.OriginalPSO(EVALUATIONS // MEMBERS - 1, MEMBERS, c1=PULL, c2=PULL, w=INERTIA)
    return swarm.solve(problem, seed=1).solution


def with_beamsmith(backend: str = "core", evaluations: int = EVALUATIONS) -> Reals:
    """All that a user's call does: read the spec, plan the cost, search, and measure the result."""
    spec = {
        "array": {"layout": "linear", "count": 16},
        "beam": {},
        "vary": {"amplitude": [0, 1], "symmetric": True},
        "goal": {"minimize": "sidelobe_db"},
        "limits": {"fnbw_deg": {"max": FNBW_DEG}},
        "solver": {
            "method": "pso",
            "population": MEMBERS,
            "inertia": INERTIA,
            "c1": PULL,
            "c2": PULL,
        },
    }
    return bs.design(spec, evaluations=evaluations, threads=1, backend=backend).weights.real[8:]


def _agree(ours: Reals, theirs: Reals) -> bool:
    """Both swarms reach a good taper, and both ways of measuring give each the same level."""
    spec = {"array": {"layout": "linear", "count": 16}, "beam": {}}
    for half in (ours, theirs):
        figures = bs.analyze(spec | {"weights": {"amplitude": np.r_[half[::-1], half]}}).figures
        lean_db = cost_of_one(half) - PENALTY_DB_PER_DEG * max(
            0, round(figures.fnbw_deg * 5) / 5 - FNBW_DEG
        )
        if abs(figures.sidelobe_db - lean_db) > 0.05 or figures.sidelobe_db > -28:
            return False
    return abs(cost_of_all(theirs[None])[0] - cost_of_one(theirs)) < 1e-9


def reference_rows() -> Iterator[harness.Row]:
    yield harness.race(
        "A whole PSO search on `linear16`, 5,000 evaluations",
        "the NumPy reference",
        lambda: with_beamsmith("core", 5000),
        lambda: with_beamsmith("reference", 5000),
        lambda ours, theirs: abs(cost_of_one(ours) - cost_of_one(theirs)) < 0.01,
        rounds=3,
    )


def rows() -> Iterator[harness.Row]:
    work = f"A whole PSO search on `linear16`, {EVALUATIONS:,} evaluations"
    yield harness.race(work, "pygmo", with_beamsmith, with_pygmo, _agree)
    yield harness.race(work, "mealpy", with_beamsmith, with_mealpy, _agree, rounds=3)
    yield harness.race(work, "a PSO in NumPy", with_beamsmith, with_numpy, _agree, rounds=15)
    yield from reference_rows()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--reference", action="store_true", help="needs no rival installed")
    alone = parser.parse_args().reference
    harness.show(reference_rows() if alone else rows(), () if alone else ("pygmo", "mealpy"))
