"""The cone solver against Clarabel, closed forms and the optimality conditions themselves."""

import signal
from dataclasses import replace

import clarabel
import numpy as np
import pytest
from scipy import sparse

from beamsmith.kernels.backend import Backend
from beamsmith.kernels.cone import ConeProgram

SEEDS = range(12)


def cones_of(v, sizes):
    return np.split(v, np.cumsum(sizes)[:-1])


def outside(v, sizes):
    return max(np.linalg.norm(part[1:]) - part[0] for part in cones_of(v, sizes))


def complementary_pair(rng, sizes, strictly):
    """s and z in the cones with sᵀz = 0. Unless strictly so, both vanish in some cones."""
    pairs = []
    for size in sizes:
        ray = rng.normal(size=size - 1)
        ray /= np.linalg.norm(ray)
        inner, zero = np.r_[2, ray], np.zeros(size)
        choices = [(inner, zero), (zero, inner)]
        choices += [(np.r_[1, ray], np.r_[1, -ray])] * int(size > 1) + [(zero, zero)] * (
            not strictly
        )
        s, z = choices[rng.integers(len(choices))]
        pairs.append((s * rng.uniform(0.1, 3), z * rng.uniform(0.1, 3)))
    return (np.concatenate(side) for side in zip(*pairs, strict=True))


def random_matrices(rng, variables=None):
    variables = variables or rng.integers(2, 60)
    sizes = rng.choice([1, 1, 2, 3, 5, 9], size=rng.integers(variables, 2 * variables))
    g = rng.normal(size=(sizes.sum(), variables))
    thin = rng.random(len(g)) < rng.choice([0, 0.5, 0.95])
    g[thin] *= rng.random((thin.sum(), variables)) < 2 / variables
    return g, sizes, rng.normal(size=(rng.integers(variables // 3 + 1), variables))


def solvable(seed, degenerate=False, variables=None):
    """A program built round a known optimum, and that optimum."""
    rng = np.random.default_rng(seed)
    g, sizes, a = random_matrices(rng, variables)
    if degenerate:
        g, a = (np.c_[rows, rows[:, :2], np.zeros(len(rows))] for rows in (g, a))
        a = np.r_[a, 2 * a[:1]]
    s, z = complementary_pair(rng, sizes, strictly=not degenerate)
    x, y = rng.normal(size=g.shape[1]), rng.normal(size=len(a))
    c = -g.T @ z - a.T @ y
    return ConeProgram(c, g, g @ x + s, sizes, a, a @ x), c @ x


def inner_point(rng, sizes):
    return np.concatenate([np.r_[size, rng.uniform(-1, 1, size - 1)] for size in sizes])


def ask_clarabel(program):
    a, b = program.equalities
    cones = [clarabel.ZeroConeT(len(b))] + [
        clarabel.SecondOrderConeT(size) if size > 1 else clarabel.NonnegativeConeT(1)
        for size in program.sizes
    ]
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    no_square = sparse.csc_matrix((len(program.c),) * 2)
    rows = sparse.csc_matrix(np.r_[a, program.g])
    return clarabel.DefaultSolver(
        no_square, program.c, rows, np.r_[b, program.h], cones, settings
    ).solve()


@pytest.mark.parametrize("degenerate", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_reaches_the_planted_optimum(backend, seed, degenerate):
    program, optimum = solvable(seed, degenerate)
    found = program.solve(backend, 1e-7)
    assert found.status == "optimal"
    assert program.c @ found.x == pytest.approx(optimum, rel=1e-6, abs=1e-6)
    assert outside(program.h - program.g @ found.x, program.sizes) < 1e-5
    assert outside(found.z, program.sizes) <= 0
    np.testing.assert_allclose(program.a @ found.x, program.b, atol=1e-5)
    np.testing.assert_allclose(program.g.T @ found.z + program.a.T @ found.y, -program.c, atol=1e-5)


@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_clarabel_whatever_the_outcome(backend, seed):
    rng = np.random.default_rng(seed)
    g, sizes, a = random_matrices(rng, 12)
    sizes = sizes[: rng.integers(2, len(sizes))]
    g = g[: sizes.sum()]
    h = rng.normal(size=len(g)) * (seed % 2) + 0.4 * inner_point(rng, sizes)
    program = ConeProgram(rng.normal(size=12), g, h, sizes, a, np.zeros(len(a)))
    found, theirs = program.solve(backend, 1e-7), ask_clarabel(program)
    names = {"Solved": "optimal", "PrimalInfeasible": "infeasible", "DualInfeasible": "unbounded"}
    if found.status == "optimal":
        assert program.c @ found.x == pytest.approx(theirs.obj_val, rel=1e-5, abs=1e-6)
    # A program can have a ray and yet no point. Either proof is then right.
    if found.status == "unbounded" and outside(h, sizes) > 0:
        assert str(theirs.status).endswith("Infeasible")
    else:
        assert found.status == names[str(theirs.status).removeprefix("Almost")]


@pytest.mark.parametrize("seed", SEEDS)
def test_proves_infeasibility(backend, seed):
    rng = np.random.default_rng(seed)
    g, sizes, a = random_matrices(rng)
    z, h = inner_point(rng, sizes), rng.normal(size=len(g))
    g -= np.outer(z, z @ g) / (z @ z)
    h -= z * (h @ z + 1) / (z @ z)
    program = ConeProgram(-g.T @ inner_point(rng, sizes), g, h, sizes, a, np.ones(len(a)))
    found = program.solve(backend)
    assert found.status == "infeasible"
    assert "PrimalInfeasible" in str(ask_clarabel(program).status)
    assert outside(found.z, sizes) <= 0
    assert h @ found.z + found.y.sum() == pytest.approx(-1)
    np.testing.assert_allclose(g.T @ found.z + a.T @ found.y, 0, atol=1e-8)


def disc(**changes):
    """The lowest x + y in the unit disc."""
    g = np.array([[0.0, 0], [1, 0], [0, 1]])
    return replace(ConeProgram(np.ones(2), g, np.array([1.0, 0, 0]), np.array([3])), **changes)


def test_small_closed_forms(backend):
    np.testing.assert_allclose(disc().solve(backend).x, -np.sqrt([0.5, 0.5]), atol=1e-7)
    contradiction = disc(a=np.ones((2, 2)), b=np.array([0.0, 1]))
    assert contradiction.solve(backend).status == "infeasible"
    strip = disc(g=np.array([[0.0, 0], [1, 0], [0, 0]])).solve(backend)
    assert strip.status == "unbounded"
    np.testing.assert_allclose(strip.x, [0, -1], atol=1e-7)
    no_cones = ConeProgram(
        np.ones(2), np.zeros((0, 2)), np.zeros(0), np.zeros(0, np.intp), np.eye(2), np.ones(2)
    )
    np.testing.assert_allclose(no_cones.solve(backend).x, 1)


@pytest.mark.parametrize(
    "fault",
    [
        {"c": np.ones(3)},
        {"c": np.array([1, np.nan])},
        {"h": np.ones(2)},
        {"h": np.array([np.inf, 0, 0])},
        {"sizes": np.array([2])},
        {"sizes": np.array([4, -1])},
        {"sizes": np.array([0, 3])},
        {"a": np.ones((1, 3))},
        {"b": np.ones(1)},
    ],
)
def test_refuses_a_malformed_program(backend, fault):
    with pytest.raises(ValueError, match="must"):
        disc(**fault).solve(backend)


def test_threads_change_no_digit():
    program, optimum = solvable(1, variables=250)
    one, three = (program.solve(Backend(threads=threads), 1e-7) for threads in (1, 3))
    assert program.c @ one.x == pytest.approx(optimum, rel=1e-6)
    np.testing.assert_array_equal(one.x, three.x)
    np.testing.assert_array_equal(one.z, three.z)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")
def test_a_signal_is_heard_during_the_solve():
    program, _ = solvable(2, variables=900)
    heard = []

    def interrupt(*_):
        # A handler runs once for all the signals that came during a call that never looks.
        heard.append(True)
        if len(heard) == 3:
            raise KeyboardInterrupt

    previous = signal.signal(signal.SIGVTALRM, interrupt)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.02, 0.02)
    try:
        with pytest.raises(KeyboardInterrupt):
            program.solve(Backend(), 1e-14)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
