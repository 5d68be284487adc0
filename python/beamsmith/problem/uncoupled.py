"""Arrays whose elements share one pattern and do not couple."""

import math
from dataclasses import replace

import numpy as np

from beamsmith import limits
from beamsmith.antenna import elements
from beamsmith.antenna.conformal import uncoupled_array
from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.ideal import IdealArray
from beamsmith.antenna.model import Model
from beamsmith.errors import InputError, blaming
from beamsmith.kernels.backend import Backend
from beamsmith.plan.cost import MovingElements, Radiator
from beamsmith.plan.primitives import Power
from beamsmith.problem.antenna import Antenna, FieldRequest, Hardware, Placement, Remodelled
from beamsmith.problem.spec import hardware as tables
from beamsmith.problem.spec.values import wavelengths


class Uncoupled(Antenna):
    def __init__(
        self, placement: Placement, frequency_hz: float | None, element: elements.Element
    ) -> None:
        super().__init__(placement, frequency_hz)
        limits.APERTURE.check(2 * element.radius)
        self.element = element

    @property
    def has_vector_field(self) -> bool:
        return not self.element.is_scalar

    def model(self, hardware: Hardware, ratio: float, backend: Backend) -> Model:
        return uncoupled_array(
            hardware.positions * ratio, self.element.at(ratio), hardware.axes, backend
        )

    def moving(self, request: FieldRequest, backend: Backend) -> Radiator:
        model, angles = (
            self.model(request.largest, request.ratio, backend),
            request.directions.angles,
        )
        if not isinstance(model, IdealArray):
            return Remodelled(request)
        components = request.directions.project(
            model.element.field(*angles).astype(np.complex128)
        ).T
        directions = request.ratio * unit_vectors(*angles).T
        recentring = np.exp(-2j * np.pi * (self.placement.origin(request) @ directions))
        components = components[components.any(axis=1)] * recentring
        nodes, node_weights = np.zeros((0, 3)), np.zeros(0)
        if request.quantities & {Power(losses=False), Power(losses=True)}:
            nodes, node_weights = model.power_rule
        return MovingElements(
            self.count,
            directions,
            np.array([part for field in components for part in (field.real, field.imag)]),
            request.ratio * nodes.T,
            node_weights,
            self.element.efficiency,
        )


def ideal_element(table: tables.Element, frequency_hz: float | None) -> elements.Element:
    element, polarization = _unpolarized(table, frequency_hz), getattr(table, "polarization", None)
    return elements.Polarized(element, polarization) if polarization else element


def _sector(table: tables.SectorElement) -> elements.Sector:
    lossless = elements.Sector(
        table.vertical_hpbw_deg, table.horizontal_hpbw_deg, abs(table.floor_db)
    )
    alone = IdealArray(np.zeros((1, 3)), lossless, Backend())
    directivity = 1 / alone.radiated_power(np.ones(1, np.complex128))
    if (efficiency := 10 ** (table.gain_dbi / 10) / directivity) > 1.002:
        most = 10 * math.log10(directivity)
        raise InputError(
            f"`gain_dbi` is {table.gain_dbi:g}, above the directivity of {most:.2f} dBi; lower it"
        )
    return replace(lossless, efficiency=min(efficiency, 1.0))


def _unpolarized(table: tables.Element, frequency_hz: float | None) -> elements.Element:
    with blaming("[element]"):
        match table:
            case tables.CosineElement():
                return elements.Cosine(table.exponent)
            case tables.SectorElement():
                return _sector(table)
            case tables.DipoleElement():
                return elements.Dipole(wavelengths(table.length, frequency_hz), table.axis)
            case tables.PatchElement():
                length, width = (wavelengths(x, frequency_hz) for x in (table.length, table.width))
                return elements.Patch(length, width)
    assert isinstance(table, tables.IsotropicElement)
    return elements.Isotropic()
