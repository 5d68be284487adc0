"""Separate wires filled and factorised, with nothing yet across their gaps."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from beamsmith import limits
from beamsmith.antenna.wires.circuit import gap_numbers
from beamsmith.antenna.wires.geometry import Geometry, clear_decay_rates
from beamsmith.antenna.wires.levels import Level
from beamsmith.antenna.wires.loads import series_impedances
from beamsmith.antenna.wires.modes import Reduced, Stretch, Tube, reduce_tubes
from beamsmith.antenna.wires.structure import Structure
from beamsmith.arrays import Complexes, Flags, Indices, Reals
from beamsmith.errors import InputError
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.wire import Factors, wire_kernels


@dataclass(frozen=True)
class Part:
    """One wire's equations, and where its unknowns and its gaps are among all."""

    equations: Reduced
    unknowns: slice
    gaps: list[int]


@dataclass(frozen=True)
class SeparateWires:
    geometry: Geometry
    parts: list[Part]
    places: Reals  # of the dipoles, then of their images
    axes: Reals
    factors: Factors
    share: float  # of the antenna that the factors hold: they are for one side of a symmetry plane
    threads: int

    @property
    def unknowns(self) -> int:
        return int(self.parts[-1].unknowns.stop)

    @property
    def dipoles(self) -> int:
        return self.unknowns

    @property
    def free_ends(self) -> Flags:
        """(wires, 2) All but the feet of monopoles."""
        return np.array([self.geometry.span(wire) for wire in range(len(self.parts))], dtype=bool)

    def currents(self, moments: Complexes, gap_volts: Complexes, places: Reals) -> Complexes:
        """Amperes (wires, places)."""
        currents = np.empty((len(self.parts), len(places)), dtype=np.complex128)
        for wire, part in enumerate(self.parts):
            start, end = self.geometry.span(wire)
            x = start + (end - start) * places
            currents[wire] = part.equations.currents(
                moments[part.unknowns], gap_volts[part.gaps], x
            )
        return currents

    def narrowing_siemens(self) -> Reals:
        """How much each gap's susceptance would rise at half its width."""
        siemens = np.empty(sum(len(part.gaps) for part in self.parts))
        for part in self.parts:
            siemens[part.gaps] = part.equations.narrowing
        return siemens

    def respond(self, gap_volts: Complexes) -> tuple[Complexes, Complexes]:
        """The moments (unknowns, any) and gap currents for the voltages (gaps, any)."""
        drives = np.zeros((self.unknowns, gap_volts.shape[1]), dtype=np.complex128)
        amperes = np.empty(gap_volts.shape, dtype=np.complex128)
        for unknowns, gaps, drive, shunt in self._stacks:
            drives[unknowns], amperes[gaps] = drive @ gap_volts[gaps], shunt @ gap_volts[gaps]
        moments = self.factors.solve(self.share * drives, self.threads)
        for unknowns, gaps, drive, _ in self._stacks:
            amperes[gaps] += drive.swapaxes(1, 2) @ moments[unknowns]
        return moments, amperes

    @cached_property
    def _stacks(self) -> list[tuple[Indices, Indices, Complexes, Complexes]]:
        """The unknowns, gaps, drives and shunts of the wires with equally many of each."""
        alike = defaultdict[tuple[int, ...], list[Part]](list)
        for part in self.parts:
            alike[part.equations.drive.shape].append(part)
        return [
            (
                np.add.outer([part.unknowns.start for part in parts], np.arange(unknowns)),
                np.array([part.gaps for part in parts]),
                np.array([part.equations.drive for part in parts]),
                np.array([part.equations.shunt for part in parts]),
            )
            for (unknowns, gaps), parts in alike.items()
            if gaps
        ]

    def radiating_fields(self, moments: Complexes, gap_volts: Complexes) -> Complexes:
        """The field at each dipole, less what the wire itself stores and burns."""
        return np.concatenate(
            [
                part.equations.drive @ gap_volts[part.gaps]
                - part.equations.inner @ moments[part.unknowns]
                for part in self.parts
            ]
        )


def solve_wires(
    structure: Structure, geometry: Geometry, frequency_hz: float, level: Level, backend: Backend
) -> SeparateWires:
    kernels = wire_kernels(backend)
    # Even with no neighbours there may be too many, and that is known before every pair is met.
    alone = np.full(len(structure.wires), np.inf)
    limits.WIRE_UNKNOWNS.check(level.unknowns(geometry.half_lengths, alone, geometry.folded).sum())
    wires = geometry.wires(kernels)
    rates = clear_decay_rates(structure, wires)
    unknowns = level.unknowns(geometry.half_lengths, rates, geometry.folded)
    numbers = gap_numbers(structure)
    limits.WIRE_UNKNOWNS.check(unknowns.sum())
    limits.WIRE_GAPS.check(len(numbers))

    gaps: list[dict[int, Stretch]] = [{} for _ in structure.wires]
    for gap, number in numbers.items():
        gaps[gap.wire][number] = geometry.stretch(gap)
    distributed_loads: list[list[tuple[Stretch, complex]]] = [[] for _ in structure.wires]
    for gap, ohms in series_impedances(structure, frequency_hz):
        distributed_loads[gap.wire].append((geometry.stretch(gap), ohms))
    tubes = map(
        Tube,
        [float(f"{half:.12g}") for half in geometry.half_lengths.tolist()],  # so that equals match
        geometry.radii.tolist(),
        unknowns.tolist(),
        geometry.folded.tolist(),
        geometry.standing.tolist(),
        [tuple(each.values()) for each in gaps],
        map(tuple, distributed_loads),
    )
    starts = [0, *accumulate(unknowns.tolist())]
    parts = [
        Part(equations, slice(starts[i], starts[i + 1]), list(gaps[i]))
        for i, equations in enumerate(reduce_tubes(list(tubes), kernels))
    ]

    own = np.concatenate([part.equations.inner for part in parts], axis=None)
    own += np.concatenate([part.equations.radiation for part in parts], axis=None)
    if not np.isfinite(own).all():
        raise InputError("a load or a conductivity is beyond the range of numbers; check its units")
    share = 0.5 if geometry.symmetric else 1.0
    factors = wires.factor(unknowns, share * own, level.reach, backend.threads)
    return SeparateWires(geometry, parts, *wires.dipoles(unknowns), factors, share, backend.threads)
