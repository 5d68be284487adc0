"""The first cone program of a spec, beside Clarabel: `python bench/cone.py [SPEC]`.

The default spec is the 256-antenna station of the reference material, or an irregular station of
the same size where that is absent.
"""

import argparse
from collections.abc import Iterator, Sequence
from pathlib import Path

import harness  # isort: skip

import numpy as np

from beamsmith.api.loading import load_problem
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.cone import ConeProgram
from beamsmith.solve.convex.formulation import Formulation

STATION = Path(__file__).resolve().parents[2] / "shared" / "problems" / "station256.toml"
TOLERANCE = 1e-8  # Clarabel's default


def minimax(fields: np.ndarray, beam: np.ndarray) -> ConeProgram:
    """The lowest t with ‖field·x‖ ≤ t for each block (k, p, n), beam·x = 1 and x ≥ 0."""
    count, parts, weights = fields.shape
    g = np.zeros((weights + count * (parts + 1), weights + 1))
    g[np.arange(weights), np.arange(weights)] = -1
    cones = g[weights:].reshape(count, parts + 1, -1)
    cones[:, 0, -1], cones[:, 1:, :-1] = -1, fields
    sizes = np.r_[np.ones(weights, dtype=np.intp), np.full(count, parts + 1)]
    c, a = np.r_[np.zeros(weights), 1], np.r_[beam, 0][None]
    return ConeProgram(c, g, np.zeros(len(g)), sizes, a, np.ones(1))


def spec_program(spec: Path) -> ConeProgram:
    problem = load_problem(spec, "core", 1)
    form = Formulation(problem, problem.given)
    (fields,), beam = form.goal[0].ratio.exact()
    return minimax(fields, beam[0, 0] * np.sign(beam[0, 0].sum()))


def irregular_program(weights: int, per_weight: int) -> ConeProgram:
    """Elements at random in a disc, at the station's density, and directions outside its beam."""
    rng, radius = np.random.default_rng(0), 7 * np.sqrt(weights / 256)

    def in_ring(count: int, inner: float) -> np.ndarray:
        return np.sqrt(rng.uniform(inner**2, 1, count)) * np.exp(2j * np.pi * rng.random(count))

    places, directions = radius * in_ring(weights, 0), in_ring(per_weight * weights, 1 / radius)
    phase = 2 * np.pi * np.outer(directions.conj(), places).real
    return minimax(np.stack([np.cos(phase), np.sin(phase)], axis=1), np.ones(weights))


def races(
    program: ConeProgram, work: str, methods: Sequence[str], rounds: int
) -> Iterator[harness.Row]:
    import clarabel
    from scipy import sparse

    # The conversion to sparse form is left out of Clarabel's time.
    matrix = sparse.csc_matrix(np.r_[program.a, program.g])
    no_square = sparse.csc_matrix((len(program.c),) * 2)
    cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(int(np.sum(program.sizes == 1)))]
    cones += [clarabel.SecondOrderConeT(size) for size in program.sizes if size > 1]

    def ours() -> float:
        return program.c @ program.solve(Backend(), TOLERANCE).x

    def theirs(method: str) -> float:
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.direct_solve_method, settings.max_threads = False, method, 1
        right = np.r_[program.b, program.h]
        solver = clarabel.DefaultSolver(no_square, program.c, matrix, right, cones, settings)
        return solver.solve().obj_val

    for method in methods:
        yield harness.race(
            f"{work}: {len(program.c) - 1} weights, {np.sum(program.sizes > 1):,} directions",
            f"Clarabel with {method}",
            ours,
            lambda method=method: theirs(method),
            lambda first, second: abs(first / second - 1) < 1e-5,
            rounds=rounds,
        )


def rows(
    spec: Path = STATION, methods: Sequence[str] = ("faer",), rounds: int = 2
) -> Iterator[harness.Row]:
    if spec == STATION and not STATION.exists():
        program, name = irregular_program(256, 12), "an irregular station"
    else:
        program, name = spec_program(spec), f"`{spec.stem}`"
    return races(program, f"The cone program of {name}", methods, rounds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("spec", nargs="?", type=Path, default=STATION, help="with real amplitudes")
    parser.add_argument("--methods", nargs="+", default=["faer"], help="Clarabel's: faer or qdldl")
    parser.add_argument("--rounds", type=int, default=2)
    harness.show(rows(**vars(parser.parse_args())), ["clarabel"])
