"""Whole-sky sweeps: beside phased-array-modeling, FINUFFT called directly and the reference."""

import harness  # isort: skip

import itertools
from collections.abc import Callable, Iterator
from functools import partial

import finufft
import numpy as np

import beamsmith as bs
from beamsmith.arrays import Complexes, Reals

THETA_DEG, PHI_DEG = np.linspace(0, 90, 181)[:, None], np.linspace(0, 360, 361)
SIDE, SPACING = 32, 0.5
ACCURACY = 1e-9  # of the peak


def lattice(side: int = SIDE) -> Reals:
    """The origin is FINUFFT's own, so that its result needs no shift of phase."""
    return SPACING * (np.mgrid[:side, :side].reshape(2, -1).T - side // 2)


def irregular(count: int) -> Reals:
    """At random in a square, at the lattice's density."""
    return np.random.default_rng(0).uniform(-0.5, 0.5, (count, 2)) * SPACING * np.sqrt(count)


def steered(positions: Reals) -> Complexes:
    amplitudes = np.random.default_rng(1).uniform(0.5, 1, len(positions))
    return amplitudes * np.exp(-2j * np.pi * positions @ [0.4, 0.3])


def with_beamsmith(positions: Reals, weights: Complexes, backend: str = "core") -> Complexes:
    return bs.array_factor(positions, weights, THETA_DEG, PHI_DEG, threads=1, backend=backend)


def with_phased_array(positions: Reals, weights: Complexes) -> Complexes:
    import phased_array

    theta, phi = np.broadcast_arrays(np.radians(THETA_DEG), np.radians(PHI_DEG))
    return phased_array.array_factor_vectorized(theta, phi, *positions.T, weights, 2 * np.pi)


def _sines(scale: float) -> tuple[Reals, Reals]:
    sine, phi = scale * np.sin(np.radians(THETA_DEG)), np.radians(PHI_DEG)
    return (sine * np.cos(phi)).ravel(), (sine * np.sin(phi)).ravel()


def with_type_2(_positions: Reals, weights: Complexes, **options: float) -> Complexes:
    modes = weights.reshape(SIDE, SIDE)
    return finufft.nufft2d2(*_sines(2 * np.pi * SPACING), modes, isign=1, nthreads=1, **options)


def with_type_3(positions: Reals, weights: Complexes, **options: float) -> Complexes:
    x, y = np.ascontiguousarray(positions.T)
    return finufft.nufft2d3(x, y, weights, *_sines(2 * np.pi), isign=1, nthreads=1, **options)


def checker(positions: Reals, weights: Complexes) -> Callable[..., bool]:
    """Holds patterns to the plain sum, in directions all over the sky and around the peak."""
    beam = np.abs(with_beamsmith(positions, weights)).ravel().argsort()[-100:]
    picked = np.r_[beam, : THETA_DEG.size * PHI_DEG.size : 211]
    exact = np.exp(1j * np.column_stack(_sines(2 * np.pi))[picked] @ positions.T) @ weights
    bar = ACCURACY * np.abs(exact).max()
    return lambda *patterns: all(np.abs(p.ravel()[picked] - exact).max() <= bar for p in patterns)


def at_its_best(transform: Callable[..., Complexes], right: Callable[..., bool]) -> partial:
    """The fastest of FINUFFT's settings, each at the loosest tolerance that is right."""
    settings = []
    for upsampling, sort in itertools.product(
        (0, 1.5, 1.75, 2, 2.5, 3), (0, 1)
    ):  # 0: its own choice
        for tolerance in (1e-7, 1e-8, 1e-9, 1e-10):
            job = partial(transform, eps=tolerance, upsampfac=upsampling, spread_sort=sort)
            if right(job()):
                settings.append(job)
                break
    return min(settings, key=lambda job: min(harness.seconds_of(job) for _ in range(3)))


def finufft_row(work: str, positions: Reals, kind: int) -> harness.Row:
    weights = steered(positions)
    right = checker(positions, weights)
    transform = partial({2: with_type_2, 3: with_type_3}[kind], positions, weights)
    theirs = at_its_best(transform, right)
    rival = f"FINUFFT type {kind}, tolerance {theirs.keywords['eps']:g}"
    ours = partial(with_beamsmith, positions, weights)
    return harness.race(work, rival, ours, theirs, right, rounds=15)


def rows() -> Iterator[harness.Row]:
    work = f"The pattern of {SIDE} × {SIDE} elements on 181 × 361 directions"
    array = lattice(), steered(lattice())
    ours, right = partial(with_beamsmith, *array), checker(*array)
    yield finufft_row(work, lattice(), 2)
    yield finufft_row("The same of 10,000 irregular elements", irregular(10_000), 3)
    theirs = partial(with_phased_array, *array)
    yield harness.race(work, "phased-array-modeling", ours, theirs, right, rounds=3)
