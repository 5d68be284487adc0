"""One wire alone, reduced to the few point dipoles by which others see it.

Along a wire, x runs from −1 to 1 and the current is a sum of the modes sin(n arccos x), which
have the square-root edge of a real tube. The ends and the feed gaps need dozens of modes, but only
the lowest few reach another wire or the far field. The rest are eliminated here, once for each
kind of wire. The P modes that are kept act as P dipoles at the Gauss–Chebyshev nodes.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import repeat
from typing import NamedTuple

import numpy as np

from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.kernels.wire import FREE_SPACE_OHMS, WireKernels

Stretch = tuple[float, float]  # from x to x

_MOST_GAP_MODES = 512
_ENTRIES_AT_ONCE = 1 << 18


class Tube(NamedTuple):
    """All that decides how a wire behaves alone, in wavelengths."""

    half_length: float
    radius: float
    unknowns: int
    folded: bool = False  # the current is even in x
    standing: bool = False  # one half is an image in the ground
    gaps: tuple[Stretch, ...] = ()
    distributed_loads: tuple[tuple[Stretch, complex], ...] = ()  # series ohms per wavelength

    @property
    def halves(self) -> int:
        return 2 if self.folded else 1

    def modes_needed(self) -> int:
        """Enough for the waves along the wire, for its ends and for its narrowest gap."""
        widths = [math.acos(low) - math.acos(high) for low, high in self.gaps]
        for_gaps = min(2 * math.pi / min(widths, default=math.pi), _MOST_GAP_MODES)
        for_waves = 32 + max(self.unknowns * self.halves, 4 * math.pi * self.half_length)
        return 2 * math.ceil(max(for_gaps, for_waves) / 2)


@dataclass(frozen=True)
class Reduced:
    """A wire's equations in its dipole moments m and gap voltages v.

    (inner + radiation) m = drive v + the field of other wires, and the gap currents are
    driveᵀ m + shunt v.
    """

    inner: Complexes
    radiation: Reals
    drive: Complexes
    shunt: Complexes
    narrowing: Reals  # the susceptance that each gap would gain at half its width
    orders: Indices
    amplitudes: Complexes  # of the modes in `orders`, as a matrix on m then v

    def currents(self, moments: Complexes, volts: Complexes, x: Reals) -> Complexes:
        amplitudes = self.amplitudes @ np.concatenate([moments, volts])
        amperes: Complexes = np.sin(np.outer(np.arccos(x), self.orders)) @ amplitudes
        return amperes


def reduce_tubes(
    tubes: Sequence[Tube], kernels: WireKernels, modes: int | None = None
) -> list[Reduced]:
    """Equal tubes are solved once, and those whose equations have one shape in one stack."""
    alike = defaultdict[tuple[int, Tube], list[Tube]](list)
    for tube in dict.fromkeys(tubes):
        shape = Tube(0, 0, tube.unknowns, tube.folded, tube.standing, tube.gaps)
        alike[modes or tube.modes_needed(), shape].append(tube)
    reduced: dict[Tube, Reduced] = {}
    for (count, _), group in alike.items():
        step = max(1, _ENTRIES_AT_ONCE // count**2)
        for start in range(0, len(group), step):
            some = group[start : start + step]
            reduced.update(zip(some, _reduce_alike(some, kernels, count), strict=True))
    return [reduced[tube] for tube in tubes]


def _reduce_alike(tubes: list[Tube], kernels: WireKernels, modes: int) -> Iterator[Reduced]:
    """The first axis of each stack of matrices is that of the tubes."""
    first = tubes[0]
    kept, step = first.unknowns, first.halves
    orders = np.arange(1, modes + 1, step)
    real_share = 0.5 if first.standing else 1.0
    half_lengths = np.array([tube.half_length for tube in tubes])
    reactance = np.empty((len(tubes), len(orders), len(orders)))
    for i, tube in enumerate(tubes):
        reactance[i] = kernels.own_reactance(tube.half_length, tube.radius, modes)[::step, ::step]
    reactance *= real_share
    # The impedances over j, which stay real, and so quicker to solve, for wires without loads.
    matrix: Reals | Complexes = reactance
    if any(tube.distributed_loads for tube in tubes):
        matrix = reactance.astype(np.complex128)
        for i, tube in enumerate(tubes):
            for stretch, ohms in tube.distributed_loads:
                matrix[i] -= 1j * ohms * tube.half_length * _overlaps(orders, stretch)

    nodes = np.arange(1.0, kept + 1) * (np.pi / (kept * step + 1))
    low = np.sin(np.outer(orders[:kept], nodes)) / np.sin(nodes) * (2 * step / np.pi)
    low = low / half_lengths[:, None, None]
    gaps = _means(orders, first.gaps)
    pulls = np.empty((len(tubes), len(orders) - kept, kept + len(first.gaps)), dtype=matrix.dtype)
    pulls[..., :kept], pulls[..., kept:] = -matrix[:, kept:, :kept] @ low, gaps[kept:]
    amplitudes = np.zeros((len(tubes), len(orders), pulls.shape[2]), dtype=np.complex128)
    amplitudes[:, :kept, :kept] = low
    amplitudes[:, kept:] = np.linalg.solve(matrix[:, kept:, kept:], pulls)
    amplitudes[..., kept:] *= -1j
    inner = 1j * (low.swapaxes(1, 2) @ matrix[:, :kept] @ amplitudes[..., :kept])
    radiation = real_share * _radiation(np.outer(half_lengths, np.cos(nodes)), first.folded)
    drive, shunt = amplitudes[..., :kept].swapaxes(1, 2) @ gaps, gaps.T @ amplitudes[..., kept:]
    narrowing = _narrowing(first, half_lengths, orders, reactance)
    return map(Reduced, inner, radiation, drive, shunt, narrowing, repeat(orders), amplitudes)


def _narrowing(tube: Tube, half_lengths: Reals, orders: Indices, reactance: Reals) -> Reals:
    """Only the modes too short to resonate feel the width of a gap."""
    if not tube.gaps:
        return np.empty((len(reactance), 0))
    short = (orders >= 2 * np.pi * half_lengths[:, None] + 2)[:, :, None]
    reactance = np.where(short & short.swapaxes(1, 2), reactance, np.eye(len(orders)))
    halved = tuple(_narrowed(gap, tube.standing) for gap in tube.gaps)
    means = short * _means(orders, tube.gaps + halved)
    siemens: Reals = -np.sum(means * np.linalg.solve(reactance, means), axis=1)
    return siemens[:, len(halved) :] - siemens[:, : len(halved)]


def _narrowed(gap: Stretch, standing: bool) -> Stretch:
    """Half the gap about its middle. At the foot of a monopole the middle is on the ground."""
    low, high = gap
    middle = 0.0 if standing and abs(low * high) < 1e-12 else (low + high) / 2
    return (low + middle) / 2, (high + middle) / 2


def _cosine_integrals(orders: Indices, stretch: Stretch) -> Reals:
    """∫ cos(nθ) dθ over a stretch, where θ = arccos x."""
    last, first = math.acos(stretch[0]), math.acos(stretch[1])
    width = last - first
    return width * np.cos(orders * (first + last) / 2) * np.sinc(orders * width / (2 * np.pi))


def _means(orders: Indices, gaps: tuple[Stretch, ...]) -> Reals:
    """The mean of each mode over each gap, (modes, gaps)."""
    means = np.empty((len(orders), len(gaps)))
    for column, gap in enumerate(gaps):
        below, above = _cosine_integrals(np.add.outer((-1, 1), orders), gap)
        means[:, column] = (below - above) / (2 * (gap[1] - gap[0]))
    return means


def _overlaps(orders: Indices, stretch: Stretch) -> Reals:
    """∫ sin(mθ) sin(nθ) dx over a stretch."""
    last, first = math.acos(stretch[0]), math.acos(stretch[1])
    rates = np.arange(-1, 2 * orders[-1] + 2)
    width = last - first
    sines = width * np.sin(rates * (first + last) / 2) * np.sinc(rates * width / (2 * np.pi))
    weighted = (sines[2:] - sines[:-2]) / 2  # ∫ cos(nθ) sin θ dθ, from n = 0
    m, n = orders[:, None], orders[None, :]
    overlaps: Reals = (weighted[abs(m - n)] - weighted[m + n]) / 2
    return overlaps


def _radiation(along: Reals, folded: bool) -> Reals:
    """The resistances between dipoles on one line: exactly what their far field carries away."""

    def between(lag: Reals) -> Reals:
        x = 2 * np.pi * abs(lag)
        wide = np.maximum(x, 0.03)
        series = 1 / 3 - x**2 / 30 + x**4 / 840
        shape = np.where(x < 0.03, series, (np.sin(wide) - wide * np.cos(wide)) / wide**3)
        return 2 * np.pi * FREE_SPACE_OHMS * shape

    direct = between(along[:, :, None] - along[:, None])
    return 2 * (direct + between(along[:, :, None] + along[:, None])) if folded else direct
