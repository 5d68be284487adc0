"""The hardware of a problem, and the family of models that it has as its geometry changes."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from beamsmith.antenna.model import Model
from beamsmith.antenna.orientation import UNTURNED, own_axes
from beamsmith.antenna.pattern import Extent
from beamsmith.antenna.wires.structure import Ground
from beamsmith.arrays import Complexes, Flags, Indices, Reals
from beamsmith.errors import InputError
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.cost import cost_kernels
from beamsmith.plan.cost import Radiator
from beamsmith.plan.primitives import Magnitude, Primitive
from beamsmith.plan.variables import Layout, Steering, VariableBlock, Variables
from beamsmith.problem.sampling import Directions


@dataclass(frozen=True, eq=False)
class Hardware:
    """One design, with lengths in wavelengths of the spec's `frequency`."""

    positions: Reals  # (elements, 3)
    amplitude: Reals  # (beams, elements)
    phase_deg: Reals  # likewise: the whole phase, steering included
    lengths: Reals = field(default_factory=lambda: np.zeros(0))  # of wires
    symbols: Mapping[str, float] = field(default_factory=dict)  # of a deck
    axes: Reals = field(default_factory=lambda: UNTURNED)  # (elements, 3, 3) each one's own
    delays: Reals = field(default_factory=lambda: np.zeros((1, 1)))  # like `amplitude`, in periods

    def __post_init__(self) -> None:
        # A single beam may come as a flat list, as it does in format 1 files.
        for name in ("amplitude", "phase_deg"):
            object.__setattr__(self, name, np.atleast_2d(getattr(self, name)))

    @cached_property
    def weights(self) -> Complexes:
        return self.weights_at(1.0)

    def phase_deg_at(self, ratio: float) -> Reals:
        """At `ratio` times the spec's frequency, where true time delays turn the phases."""
        return np.asarray(self.phase_deg - 360 * (ratio - 1) * self.delays)

    def weights_at(self, ratio: float) -> Complexes:
        return np.asarray(self.amplitude * np.exp(1j * np.radians(self.phase_deg_at(ratio))))

    def of_beam(self, beam: int) -> "Hardware":
        delays = np.broadcast_to(self.delays, self.amplitude.shape)
        return replace(
            self,
            amplitude=self.amplitude[beam],
            phase_deg=self.phase_deg[beam],
            delays=delays[[beam]],
        )

    def same_geometry(self, other: "Hardware") -> bool:
        return self is other or (
            np.array_equal(self.positions, other.positions)
            and np.array_equal(self.lengths, other.lengths)
            and np.array_equal(self.axes, other.axes)
            and self.symbols == other.symbols
        )


def fixed_variables(
    layout: Layout, hardware: Hardware, driven: Indices, working: Indices
) -> Variables:
    """Variables that leave this hardware no freedom."""
    constant, zeros = VariableBlock.constant, np.zeros(hardware.amplitude.shape)
    unsteered = Steering(np.zeros((len(zeros), 3)))
    weights = constant(hardware.amplitude), constant(zeros), hardware.phase_deg, unsteered
    return Variables(0, layout, driven, working, *weights, zeros + hardware.delays, unsteered)


def place(layout: Layout, gaps: Reals) -> Reals:
    """The positions (elements, 3) of a layout with these gaps or arcs."""
    zeros, nobody = np.zeros(layout.count), layout.counts[:0]
    variables = fixed_variables(layout, Hardware(zeros, zeros, zeros), nobody, nobody)
    variables = replace(variables, gaps=VariableBlock.constant(gaps))
    return cost_kernels(Backend()).decode(variables, np.zeros(0))[0]


@dataclass(frozen=True, eq=False)
class Placement:
    """Where the spec puts the elements, and how it turns them."""

    layout: Layout
    gaps: Reals
    names: tuple[str, ...] | None = None
    facing: Reals | None = None  # (elements, 3), or None for outward from the centre
    rotation_deg: Reals | None = None  # (elements,), or None where no element is turned at all
    failed: tuple[int, ...] = ()
    unused: tuple[str, ...] | None = (
        None  # the columns left over, where its table has the weights too
    )

    def axes(self, positions: Reals) -> Reals:
        """Each element's own axes, when the elements lie at these positions."""
        if self.rotation_deg is None:
            return UNTURNED
        centre = (
            positions.mean(axis=0) if self.layout.kind == "table" else [0, 0, self.layout.height]
        )
        return own_axes(
            positions - centre if self.facing is None else self.facing, self.rotation_deg
        )

    @cached_property
    def positions(self) -> Reals:
        return place(self.layout, self.gaps)

    def origin(self, request: "FieldRequest") -> Reals:
        """About this point a field's phase turns slowly. Only a table can lie far off centre."""
        if request.centre is not None:
            return request.centre
        positions = self.layout.positions
        return Extent(positions).centre if len(positions) else np.zeros(3)

    def raised(self, height: float) -> "Placement":
        positions = self.layout.positions + np.array([0, 0, height])
        return replace(self, layout=replace(self.layout, positions=positions, height=height))


@dataclass(frozen=True, eq=False)
class FieldRequest:
    """What a cost asks of the antenna in one case."""

    smallest: Hardware  # no candidate is smaller
    largest: Hardware  # or larger
    typical: Hardware  # drawn at random, so every candidate has the symmetries that it has
    ratio: float  # the frequency, as a multiple of the spec's
    directions: Directions
    quantities: frozenset[Magnitude | Primitive]  # those that the cost's figures are built from
    converged: bool = False  # the readings are results, and not only a ranking
    symbols: tuple[tuple["Symbol", int], ...] = ()  # each with its coordinate in a point
    centre: Reals | None = None  # of all candidates, where it need not be the given array's


@dataclass(frozen=True)
class Remodelled(Radiator):
    """The plan of an antenna that no kernel can move, so each candidate is modelled afresh."""

    request: FieldRequest


@dataclass(frozen=True)
class Symbol:
    """An SY symbol of a deck that varies, in the deck's own units."""

    name: str
    given: float
    low: float
    high: float


class Antenna(ABC):
    """A kind of antenna, as one spec describes it. It can be pickled, and needs no file again."""

    file_digests: tuple[str, ...] = ()  # of all that it was read from

    def __init__(self, placement: Placement, frequency_hz: float | None) -> None:
        self.placement = placement
        self.frequency_hz = frequency_hz

    @property
    def count(self) -> int:
        return self.placement.layout.count

    @property
    def driven(self) -> Indices:
        """The elements that are the model's ports, in its order. The others have amplitude 0."""
        return np.arange(self.count)

    @cached_property
    def is_working(self) -> Flags:
        """Which of them have not failed."""
        return np.isin(self.driven, self.placement.failed, invert=True)

    @cached_property
    def working(self) -> Indices:
        return self.driven[self.is_working]

    @property
    def has_vector_field(self) -> bool:
        """Whether the field has a polarisation."""
        return True

    @property
    def lengths(self) -> Reals:
        """Each element's length, where the elements are wires."""
        return np.zeros(0)

    @property
    def own_weights(self) -> Complexes | None:
        """The port weights that the antenna's file gives, which `[weights]` overrides."""
        return None

    @property
    def ground(self) -> bool | Ground | None:
        """The ground that was used, as in a `Structure`, where the model has a choice."""
        return None

    def symbol(self, name: str, low: float, high: float) -> Symbol:
        raise InputError('needs a deck with SY cards, and layout = "nec"')

    def with_symbols(self, hardware: Hardware, symbols: Mapping[str, float]) -> Hardware:
        """The hardware as these values of its symbols make it."""
        return hardware

    @abstractmethod
    def model(self, hardware: Hardware, ratio: float, backend: Backend) -> Model:
        """The converged model of this geometry at `ratio` times the spec's frequency."""

    def extent(self, hardware: Hardware, ratio: float, backend: Backend) -> Reals:
        """`Model.extent`, also of a geometry that has no model, as when its wires touch."""
        return self.model(hardware, ratio, backend).extent

    def perturbable(self, design: Hardware) -> "Antenna":
        """An antenna whose model follows each element's position and length away from `design`."""
        return self

    def moving(self, request: FieldRequest, backend: Backend) -> Radiator:
        """The plan by which a cost models each candidate's geometry."""
        return Remodelled(request)

    def warnings(self, hardware: Hardware, model: Model) -> list[str]:
        """What a user should know before trusting this model's figures."""
        return []
