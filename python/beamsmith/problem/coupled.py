"""Arrays of `kind = "wire"`: parallel wires that couple."""

import math
from dataclasses import replace

import numpy as np

from beamsmith import limits
from beamsmith.antenna.directions import AXES, above_horizon, tangents, unit_vectors
from beamsmith.antenna.model import Model
from beamsmith.antenna.wires import geometry
from beamsmith.antenna.wires.cautions import cautions
from beamsmith.antenna.wires.levels import LEVELS
from beamsmith.antenna.wires.loads import metal_ohms_per_m
from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.parallel import length_series, parallel_wires
from beamsmith.antenna.wires.structure import Feed, Gap, Ground, Structure
from beamsmith.arrays import Indices, Reals
from beamsmith.errors import InputError, blaming
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.wire import FREE_SPACE_OHMS, wire_kernels
from beamsmith.plan.cost import MovingWires, Radiator
from beamsmith.plan.primitives import BestField
from beamsmith.problem.antenna import Antenna, FieldRequest, Hardware, Placement, Remodelled
from beamsmith.problem.placement import spread_lengths
from beamsmith.problem.spec.ground import modelled
from beamsmith.problem.spec.hardware import WireElement
from beamsmith.problem.spec.values import wavelengths

_NEGLIGIBLE = 1e-13


class CoupledWires(Antenna):
    def __init__(
        self, placement: Placement, frequency_hz: float | None, element: WireElement
    ) -> None:
        with blaming("[element] height"):
            height = wavelengths(element.height, frequency_hz)
        super().__init__(placement.raised(height), frequency_hz)
        limits.WIRE_UNKNOWNS.check(self.count)
        self.element = element
        self._hertz = frequency_hz or LIGHT_SPEED_M_PER_S
        self._wavelength_m = LIGHT_SPEED_M_PER_S / self._hertz
        with blaming("[element] length"):
            self._lengths = spread_lengths(element.length, self.count, "element", frequency_hz)
        with blaming("[element] radius"):
            self._radius = wavelengths(element.radius, frequency_hz)
        with blaming("[element] driven"):
            self._driven = _driven_indices(element.driven, self.count)
        if element.conductivity_s_per_m and frequency_hz is None:
            raise InputError("[element] conductivity_s_per_m: needs `frequency`")
        if isinstance(self.ground, Ground) and frequency_hz is None:
            raise InputError("[element] ground: a real ground needs `frequency`")
        self._grounded = bool(self.ground)
        on_the_ground = not self.placement.positions[:, 2].any()
        self._monopoles = self._grounded and on_the_ground
        if (
            self._monopoles
            and (self._axes(self.placement.axes(self.placement.positions))[:, 2] != 1).any()
        ):
            raise InputError("[element]: level wires would lie on the ground; give their `height`")

    @property
    def driven(self) -> Indices:
        return self._driven

    @property
    def lengths(self) -> Reals:
        return self._lengths

    @property
    def ground(self) -> bool | Ground:
        return modelled(self.element.ground)

    def _axes(self, own_axes: Reals) -> Reals:
        """(wires, 3) The direction of each. `axis` is one of the element's own."""
        along = AXES[self.element.axis]
        return np.asarray(along @ own_axes) if len(own_axes) else np.tile(along, (self.count, 1))

    def structure(self, hardware: Hardware) -> Structure:
        element, metres = self.element, self._wavelength_m
        gap = Gap(0, Gap(0).width / 2) if self._monopoles else Gap(0)
        free = parallel_wires(
            self._centres(hardware) * metres,
            hardware.lengths * metres,
            self._radius * metres,
            self._axes(hardware.axes),
            (
                Feed(replace(gap, wire=wire), element.drive, element.reference_ohms)
                for wire in self._driven.tolist()
            ),
            element.conductivity_s_per_m or math.inf,
        )
        return replace(free, ground=self.ground)

    def _centres(self, hardware: Hardware) -> Reals:
        """A position is where a wire is fed. A monopole's foot stays on the ground."""
        if self._monopoles:
            return np.column_stack([hardware.positions[:, :2], hardware.lengths / 2])
        return hardware.positions

    def model(self, hardware: Hardware, ratio: float, backend: Backend) -> WireModel:
        return WireModel(self.structure(hardware), ratio * self._hertz, backend=backend, apart=True)

    def extent(self, hardware: Hardware, ratio: float, backend: Backend) -> Reals:
        centres, steps = (
            self._centres(hardware),
            hardware.lengths[:, None] / 2 * self._axes(hardware.axes),
        )
        ends = ratio * np.vstack([centres - steps, centres + steps])
        return np.vstack([ends, ends * [1, 1, -1]]) if self._grounded else ends

    def warnings(self, hardware: Hardware, model: Model) -> list[str]:
        assert isinstance(model, WireModel)
        return cautions(model, hardware.weights[0, self._driven])

    def moving(self, request: FieldRequest, backend: Backend) -> Radiator:
        if any(isinstance(each, BestField) for each in request.quantities):
            return Remodelled(request)  # the kernel does not solve for each port's own field
        if isinstance(self.ground, Ground):
            return Remodelled(request)  # its only ground is a mirror
        axes = self._axes(request.typical.axes)
        if (axes != (axis := axes[0])).any() or (self._grounded and abs(axis[2]) % 1):
            return Remodelled(request)  # it takes parallel wires, level or upright over a ground
        kernels, scale = wire_kernels(backend), request.ratio
        level = LEVELS["converged" if request.converged else "cheap"]
        shortest, longest = self._allowed_lengths(request)
        # With its image, a monopole is a dipole in free space of twice its length, impedance
        # and power.
        twice = 2 if self._monopoles else 1
        ground = self._grounded and not self._monopoles
        abreast = bool(np.ptp(request.typical.positions @ axis) < _NEGLIGIBLE)
        folded = self._monopoles or (abreast and not (ground and axis[2]))
        # One number of unknowns serves every candidate, so that the cost is smooth.
        half_lengths = np.full(self.count, twice * scale * longest / 2)
        crowded = kernels.Wires(
            scale * request.smallest.positions,
            axes,
            half_lengths,
            np.full(self.count, scale * self._radius),
            np.zeros(self.count, dtype=np.bool_),
            np.array([[0.0, 0, 1, 0]])[: int(ground)],
        )
        rates = np.maximum(crowded.decay_rates()[0], geometry.SLOWEST_DECAY)
        unknowns = int(level.unknowns(half_lengths, rates, np.array(folded)).max())
        limits.WIRE_UNKNOWNS.check(unknowns * self.count)

        ohms_per_m = metal_ohms_per_m(
            self.element.conductivity_s_per_m or math.inf,
            self._radius * self._wavelength_m,
            scale * self._hertz,
        )
        sizes = twice * scale * shortest, twice * scale * longest, scale * self._radius
        ohms = ohms_per_m * self._wavelength_m / scale
        angles = request.directions.angles
        along = np.stack(tangents(*angles), axis=1) @ axis
        seen = request.directions.project(along.astype(np.complex128))
        # A dipole's field is two real numbers, and one polarisation of it is one complex number.
        shares = np.array([seen[:, 0].real, seen[:, 0].imag + seen[:, 1].real])
        if self._grounded:
            shares *= math.sqrt(twice) * above_horizon(angles[0])
        largest = abs(shares).max(axis=1)
        return MovingWires(
            element_count=self.count,
            driven=self._driven,
            by_current=self.element.drive == "current",
            reference_ohms=twice * self.element.reference_ohms,
            axis=axis,
            origin=self.placement.origin(request) * [1, 1, not self._grounded],
            ground=ground,
            half_length=twice / 2,
            scale=scale,
            clearance=max(2 * self._radius, 0.51 * geometry.SLOWEST_DECAY * twice * longest),
            shortest=shortest,
            longest=longest,
            folded=folded,
            unknowns=unknowns,
            reach=level.reach,
            series=length_series(*sizes, ohms, unknowns, folded, kernels),
            directions=unit_vectors(*angles).T,
            dipole_field=FREE_SPACE_OHMS / 2 * shares[largest >= _NEGLIGIBLE * largest.max()],
        )

    def _allowed_lengths(self, request: FieldRequest) -> tuple[float, float]:
        """The part of the range that the thin-wire model holds for. Other candidates rank last."""
        least = max(
            geometry.FEWEST_RADII_IN_LENGTH * self._radius, geometry.SHORTEST_LENGTH / request.ratio
        )
        longest = float(request.largest.lengths.max())
        if not least <= longest <= geometry.LONGEST_LENGTH / request.ratio:
            raise InputError(
                f"[vary] length: its upper end must be from {least:g} to "
                f"{geometry.LONGEST_LENGTH / request.ratio:g} wavelengths, for wires of this radius"
            )
        return max(least, float(request.smallest.lengths.min())), longest


def _driven_indices(numbers: tuple[int, ...] | None, count: int) -> Indices:
    if numbers is None:
        return np.arange(count)
    if not numbers:
        raise InputError("must name at least one element; leave it out to drive all")
    if max(numbers) > count:
        raise InputError(f"names element {max(numbers)}, but they run from 1 to {count}")
    if len(set(numbers)) < len(numbers):
        raise InputError("names an element twice; give each once")
    return np.array(sorted(numbers), dtype=np.intp) - 1
