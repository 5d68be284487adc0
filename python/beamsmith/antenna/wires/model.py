"""Coupled wires as an antenna model."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from beamsmith import limits
from beamsmith.antenna.model import Model
from beamsmith.antenna.quadrature import power_matrix, sphere_rule
from beamsmith.antenna.wires.checks import check_positive, check_structure
from beamsmith.antenna.wires.circuit import close_gaps, gap_numbers, is_bare
from beamsmith.antenna.wires.geometry import (
    Geometry,
    NotSeparateError,
    clear_decay_rates,
    lay_out,
    plain_geometry,
)
from beamsmith.antenna.wires.ground import (
    complex_permittivity,
    image_shares,
    is_perfect_for_currents,
)
from beamsmith.antenna.wires.joined import JoinedWires
from beamsmith.antenna.wires.levels import Level, find_level
from beamsmith.antenna.wires.separate import SeparateWires, solve_wires
from beamsmith.antenna.wires.structure import Ground, Structure
from beamsmith.antenna.wires.zones import ZonedField, ZonedGround
from beamsmith.arrays import Complexes, Reals
from beamsmith.errors import InputError
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.wire import FREE_SPACE_OHMS, wire_kernels

# The mean of |rE|² over the sphere for each unit of Re(v* i).
FIELD_PER_POWER = FREE_SPACE_OHMS / (4 * np.pi)

_ENTRIES_AT_ONCE = 1 << 18
_HORIZON = -1e-12


class _State(NamedTuple):
    """For one set of weights, or with a column for a unit weight at each feed."""

    moments: Complexes
    gap_volts: Complexes
    volts: Complexes
    amperes: Complexes


class WireModel(Model):
    """A structure at one frequency. It is filled and factorised once, whatever the weights.

    A weight is a feed's voltage in volts or its current in amperes, and fields are r·E in volts.
    The default frequency makes a metre one wavelength. `level` is "converged" or "cheap". With
    `apart`, wires that touch, or that are too thick or too close for their length, are refused.
    """

    def __init__(
        self,
        structure: Structure,
        frequency_hz: float = LIGHT_SPEED_M_PER_S,
        level: str | Level = "converged",
        backend: Backend | None = None,
        apart: bool = False,
    ) -> None:
        check_positive("the frequency", frequency_hz)
        check_structure(structure)
        self.structure = structure
        self.frequency_hz = frequency_hz
        self.level = find_level(level)
        self.backend = backend or Backend()
        self.geometry, self.wires = _solved(
            structure, frequency_hz, self.level, self.backend, apart
        )
        self._bare = is_bare(structure)
        self._latest: _State | None = None
        self._all = None if self._bare else self._solve_all_feeds()

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return WireModel, (self.structure, self.frequency_hz, self.level, self.backend)

    @cached_property
    def positions(self) -> Reals:
        return np.array([self.geometry.point(feed.gap) for feed in self.structure.feeds])

    @cached_property
    def extent(self) -> Reals:
        ends = np.vstack([self.geometry.starts, self.geometry.ends])
        images, ground = ends * [1, 1, -1], self.structure.ground
        if isinstance(ground, ZonedGround) and ground.cliff:
            drop = ground.cliff.drop_m * self.frequency_hz / LIGHT_SPEED_M_PER_S
            images = np.vstack([images, images - [0, 0, 2 * drop]])
        return np.vstack([ends, images]) if self.half_space else ends

    @property
    def half_space(self) -> bool:
        return bool(self.structure.ground)

    @property
    def reference_ohms(self) -> Reals:
        return np.array([feed.reference_ohms for feed in self.structure.feeds], dtype=float)

    @property
    def unknowns(self) -> int:
        """The size of the coupled system."""
        return self.wires.unknowns

    def port_fields(self, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        count, ports = len(theta_deg), len(self.structure.feeds)
        limits.MATRIX_ENTRIES.check(2 * count * ports)
        if self._zoned is not None:
            return self._above_ground(self._zoned.port_fields(theta_deg, phi_deg), theta_deg)
        fields = np.empty((count, 2, ports), dtype=np.complex128)
        step = max(1, _ENTRIES_AT_ONCE // len(self.wires.places))
        for start in range(0, count, step):
            some = slice(start, start + step)
            dipoles = wire_kernels(self.backend).dipole_fields(
                self.wires.places, self.wires.axes, theta_deg[some], phi_deg[some]
            )
            if self._permittivity is not None:
                shares = image_shares(self._permittivity, theta_deg[some])
                dipoles[:, :, len(self.wires.places) // 2 :] *= shares[:, :, None]
            merged = dipoles.reshape(2 * len(dipoles), -1, self.wires.dipoles).sum(axis=1)
            fields[some] = (merged @ self._per_feed().moments).reshape(-1, 2, ports)
        return self._above_ground(fields, theta_deg)

    def field(self, weights: Complexes, theta_deg: Reals, phi_deg: Reals) -> Complexes:
        if self._zoned is not None:
            return self.port_fields(theta_deg, phi_deg) @ self._checked(weights)
        wires, moments = self.wires, self._state(weights).moments

        def field_of(some: slice) -> Complexes:
            places, axes, threads = wires.places[some], wires.axes[some], self.backend.threads
            return wire_kernels(self.backend).far_field(
                places, axes, np.resize(moments, len(places)), theta_deg, phi_deg, threads
            )

        if self._permittivity is None:
            return self._above_ground(field_of(slice(None)), theta_deg)
        half = len(wires.places) // 2  # those in a plane of symmetry come before the ground's
        reflected = image_shares(self._permittivity, theta_deg) * field_of(slice(half, None))
        return self._above_ground(field_of(slice(half)) + reflected, theta_deg)

    @cached_property
    def _zoned(self) -> ZonedField | None:
        if not isinstance(ground := self.structure.ground, ZonedGround):
            return None
        states = list(zip(self._per_feed().moments.T, self._per_feed().gap_volts.T, strict=True))

        def currents(places: Reals) -> Complexes:
            return np.stack([self.wires.currents(*state, places) for state in states], axis=-1)

        return ZonedField(ground, self.frequency_hz, self.geometry, currents, self.backend)

    @cached_property
    def _permittivity(self) -> complex | None:
        """Of a real ground."""
        ground = self.structure.ground
        return (
            complex_permittivity(ground, self.frequency_hz) if isinstance(ground, Ground) else None
        )

    def radiated_matrix(self) -> Complexes:
        return self._radiated

    def accepted_matrix(self) -> Complexes:
        return self._accepted

    def radiated_power(self, weights: Complexes) -> float:
        if self._permittivity is not None:
            return float(np.vdot(weights, self._radiated @ weights).real)
        state = self._state(weights)
        fields = self.wires.radiating_fields(state.moments, state.gap_volts)
        return FIELD_PER_POWER * float(np.vdot(state.moments, fields).real)

    def accepted_power(self, weights: Complexes) -> float:
        return FIELD_PER_POWER * float(np.vdot(*self.port_values(weights)).real)

    def port_matrices(self) -> tuple[Complexes, Complexes]:
        return self._per_feed().volts, self._per_feed().amperes

    def port_values(self, weights: ArrayLike) -> tuple[Complexes, Complexes]:
        state = self._state(weights)
        return state.volts, state.amperes

    def impedance_matrix(self) -> Complexes:
        """Z in ohms between the feeds, (feeds, feeds), with loads and networks in place."""
        volts, amperes = self.port_matrices()
        return port_matrix_ratio(volts, amperes, "impedance")

    def scattering_matrix(self) -> Complexes:
        """S between the feeds, (feeds, feeds), against each feed's `reference_ohms`."""
        incident, reflected = self.waves(*self.port_matrices())
        return port_matrix_ratio(reflected, incident, "scattering")

    def active_impedances(self, weights: ArrayLike) -> Complexes:
        """Ohms at each feed while all are driven. NaN at a feed that carries no current."""
        volts, amperes = self.port_values(weights)
        ohms = np.full(len(volts), complex(np.nan, np.nan))
        np.divide(volts, amperes, out=ohms, where=amperes != 0)
        return ohms

    def efficiency(self, weights: ArrayLike) -> float:
        """The share of the power from the feeds that is radiated. NaN if they give none."""
        checked = self._checked(weights)
        accepted = self.accepted_power(checked)
        return self.radiated_power(checked) / accepted if accepted else np.nan

    def currents(self, weights: ArrayLike, places: ArrayLike) -> Complexes:
        """Amperes (wires, places) at `places` from 0, each wire's start, to 1, its end."""
        shares = np.ravel(places)
        if shares.dtype.kind not in "iuf" or not ((shares >= 0) & (shares <= 1)).all():
            raise InputError("`places` must be numbers from 0, a wire's start, to 1, its end")
        moments, volts, *_ = self._state(weights)
        return self.wires.currents(moments, volts, shares.astype(np.float64))

    def gap_sensitivities(self, weights: ArrayLike) -> Reals:
        """The share by which each feed's current would move if its gap were half as wide."""
        _, gap_volts, _, amperes = self._state(weights)
        shares = np.zeros(len(amperes))
        change = (self.wires.narrowing_siemens() * gap_volts)[: len(amperes)]
        np.divide(abs(change), abs(amperes), out=shares, where=amperes != 0)
        return shares

    def _state(self, weights: ArrayLike) -> _State:
        """Bare wires solve these weights alone, which is quicker than solving for every feed."""
        checked, latest = self._checked(weights), self._latest
        if not self._bare:
            return _State(*(matrix @ checked for matrix in self._per_feed()))
        if latest is None or not np.array_equal(latest.volts, checked):
            moments, amperes = self.wires.respond(checked[:, None])
            self._latest = latest = _State(moments[:, 0], checked, checked, amperes[:, 0])
        return latest

    def _per_feed(self) -> _State:
        self._all = self._all or self._solve_all_feeds()
        return self._all

    def _solve_all_feeds(self) -> _State:
        unit = np.eye(len(gap_numbers(self.structure)), dtype=np.complex128)
        moments, admittance = self.wires.respond(unit)
        if self._bare:
            return _State(moments, unit, unit, admittance)
        gap_volts, *feeds = close_gaps(self.structure, self.geometry, self.frequency_hz, admittance)
        return _State(moments @ gap_volts, gap_volts, *feeds)

    @cached_property
    def _radiated(self) -> Complexes:
        if self._permittivity is not None:  # the ground takes a share of what leaves the wires
            return power_matrix(self, *sphere_rule(self.extent, 0.0, half_space=True))
        moments, gap_volts, *_ = self._per_feed()
        return _power_matrix(moments, self.wires.radiating_fields(moments, gap_volts))

    @cached_property
    def _accepted(self) -> Complexes:
        return _power_matrix(*self.port_matrices())

    def _above_ground(self, fields: Complexes, theta_deg: Reals) -> Complexes:
        if self.half_space:
            fields[np.cos(np.radians(theta_deg)) < _HORIZON] = 0
        return fields

    def _checked(self, weights: ArrayLike) -> Complexes:
        array, feeds = np.asarray(weights), len(self.structure.feeds)
        if (
            array.shape != (feeds,)
            or array.dtype.kind not in "iufc"
            or not np.isfinite(array).all()
        ):
            raise InputError(f"`weights` must be {feeds} finite numbers, one for each feed")
        return array.astype(np.complex128)


def _solved(
    structure: Structure, frequency_hz: float, level: Level, backend: Backend, apart: bool
) -> tuple[Geometry, SeparateWires | JoinedWires]:
    """By the solver for separate wires wherever it applies, since it is several times as fast."""
    wavelength_m, ground = LIGHT_SPEED_M_PER_S / frequency_hz, structure.ground
    needs_integrals = isinstance(ground, Ground) and not is_perfect_for_currents(
        structure, plain_geometry(structure, wavelength_m)
    )
    try:
        if apart or not (needs_integrals or any(len(j.places) > 1 for j in structure.joints or ())):
            geometry = lay_out(structure, wavelength_m)
            feet = {joint.places[0][0] for joint in structure.joints or () if joint.grounded}
            as_listed = structure.joints is None or feet == set(np.flatnonzero(geometry.standing))
            if as_listed and not needs_integrals:
                return geometry, solve_wires(structure, geometry, frequency_hz, level, backend)
            clear_decay_rates(structure, geometry.wires(wire_kernels(backend)))
    except NotSeparateError:
        if apart:
            raise
    geometry = plain_geometry(structure, wavelength_m)
    return geometry, JoinedWires(structure, geometry, frequency_hz, level.sections, backend)


def _power_matrix(first: Complexes, second: Complexes) -> Complexes:
    product = first.conj().T @ second
    return FIELD_PER_POWER * (product + product.conj().T) / 2


def port_matrix_ratio(numerator: Complexes, denominator: Complexes, name: str) -> Complexes:
    """numerator · denominator⁻¹. `name` is what an error calls that matrix."""
    try:
        return np.linalg.solve(denominator.T, numerator.T).T.astype(np.complex128, copy=False)
    except np.linalg.LinAlgError:
        raise InputError(f"these feeds and networks have no {name} matrix") from None
