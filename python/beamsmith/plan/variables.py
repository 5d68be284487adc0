"""How a point of the unit box becomes an array. Lengths are in wavelengths."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np

from beamsmith.arrays import Indices, Reals

# A stepped attenuator has a last step, also where the amplitude may fall to 0.
DEEPEST_STEP = 1e-3


@dataclass(frozen=True)
class Layout:
    """How gaps become positions.

    A table has `positions` of its own. So has "displaced", whose gaps are added to their
    coordinates. In a "box" or a "disc" a site has two gaps from −1 to 1, which are shares of its
    `reach` along the `axes`. A disc moves what lies outside it to its rim.
    """

    kind: Literal["table", "linear", "planar", "circular", "rings", "displaced", "box", "disc"]
    counts: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    positions: Reals = field(default_factory=lambda: np.zeros((0, 3)))
    staggered: bool = False
    center: bool = False
    height: float = 0.0  # the z of the centre of a layout that has no `positions`
    axes: tuple[int, int] = (0, 1)  # along which the first and the second coordinate of a site lie
    sites: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))  # of each element
    slants: int = 1  # so many elements in a row share each site
    reach: Reals = field(default_factory=lambda: np.zeros(0))  # negative for a mirror image

    @property
    def is_free(self) -> bool:
        return self.kind in ("box", "disc")

    @property
    def count(self) -> int:
        """Of elements. Without `sites`, there is one at each."""
        rings = int(self.counts.sum()) + self.center if self.kind == "rings" else 0
        return len(self.sites) or rings or len(self.positions) or int(self.counts.prod())


@dataclass(frozen=True)
class VariableBlock:
    """One quantity of each element or gap: `fixed`, or a variable spread from `low` to `high`.

    Entries that one control sets share a variable.
    """

    fixed: Reals
    variable: Indices  # −1 where it is fixed
    low: float = 0.0
    high: float = 0.0

    @classmethod
    def constant(cls, values: Reals) -> "VariableBlock":
        return cls(values, np.full(values.shape, -1, dtype=np.intp))

    @cached_property
    def varies(self) -> bool:
        return bool((self.variable >= 0).any())

    @property
    def numbers(self) -> Indices:
        """Its variables, each once."""
        return np.unique(self.variable[self.variable >= 0])

    def of_beam(self, beam: int) -> "VariableBlock":
        return replace(self, fixed=self.fixed[[beam]], variable=self.variable[[beam]])


@dataclass(frozen=True)
class Steering:
    """A path length r̂·p for each beam and element, where p is the centre of its group."""

    directions: Reals  # (beams, 3), and zeros where nothing follows the positions
    groups: Indices = field(default_factory=lambda: np.zeros(0, dtype=np.intp))  # empty: each alone

    def paths(self, positions: Reals) -> Reals:
        if len(self.groups):
            sums = np.array([np.bincount(self.groups, each) for each in positions.T])
            positions = (sums / np.bincount(self.groups)).T[self.groups]
        return np.asarray(self.directions @ positions.T)

    def of_beam(self, beam: int) -> "Steering":
        return replace(self, directions=self.directions[[beam]])


_EMPTY = VariableBlock.constant(np.zeros(0))


@dataclass(frozen=True)
class Variables:
    """The blocks of a problem. Those of the weights have a row per beam; a kernel takes one."""

    dimension: int
    layout: Layout
    driven: Indices  # the elements that have a port
    working: Indices  # those of them that have not failed
    amplitude: VariableBlock
    phase_offset_deg: VariableBlock
    base_phase_deg: Reals  # (beams, elements)
    steering: Steering  # of the phases
    base_delay: Reals  # (beams, elements) in periods of the spec's `frequency`
    delay_steering: Steering
    gaps: VariableBlock = _EMPTY
    lengths: VariableBlock = _EMPTY  # of wires
    symbols: VariableBlock = _EMPTY  # of a deck, each as a share of its own range
    least_span: float = -math.inf  # gaps stretch or shrink until their sum lies between these
    most_span: float = math.inf
    active: int = -1  # how many of the varied amplitudes are 1, with the rest 0; −1 if not thinned
    amplitude_step_db: float = 0.0  # 0 for no steps
    phase_step_deg: float = 0.0
    detuning: float = 0.0  # (f − f₀)/f₀ of one case, by which its delays turn the weights

    @property
    def blocks(self) -> tuple[VariableBlock, ...]:
        return self.amplitude, self.phase_offset_deg, self.gaps, self.lengths, self.symbols

    def steered_deg(self, positions: Reals) -> Reals:
        """(beams, elements) The phases at these positions, before any offset."""
        return np.asarray(self.base_phase_deg - 360 * self.steering.paths(positions))

    def delays(self, positions: Reals) -> Reals:
        """(beams, elements) The true time delays at these positions, from 0 in each beam."""
        delays = self.base_delay + self.delay_steering.paths(positions)
        return np.asarray(delays - delays.min(axis=1, keepdims=True))

    def of_beam(self, beam: int, ratio: float = 1.0) -> "Variables":
        """Those of one beam, at `ratio` times the spec's frequency."""
        if len(self.base_phase_deg) == 1 and self.detuning == ratio - 1:
            return self
        return replace(
            self,
            amplitude=self.amplitude.of_beam(beam),
            phase_offset_deg=self.phase_offset_deg.of_beam(beam),
            base_phase_deg=self.base_phase_deg[[beam]],
            steering=self.steering.of_beam(beam),
            base_delay=self.base_delay[[beam]],
            delay_steering=self.delay_steering.of_beam(beam),
            detuning=ratio - 1,
        )

    def nearest_point(self, **values: Reals) -> Reals:
        """The point nearest to these values of the named blocks, and to the others' own."""
        point = np.zeros(self.dimension)
        blocks = replace(self, **{k: replace(getattr(self, k), fixed=values[k]) for k in values})
        for block in blocks.blocks:
            varied, span = block.variable >= 0, block.high - block.low
            point[block.variable[varied]] = (block.fixed[varied] - block.low) / (span or 1)
        return np.clip(point, 0, 1)
