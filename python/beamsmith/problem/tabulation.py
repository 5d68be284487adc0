"""The plan of one case whose geometry stays put: a table of each coefficient's field."""

import numpy as np

from beamsmith import limits
from beamsmith.antenna.model import Model
from beamsmith.antenna.pattern import Extent
from beamsmith.arrays import Complexes, Reals
from beamsmith.errors import InputError
from beamsmith.plan.cost import FixedGeometry
from beamsmith.plan.primitives import Power, Reflection
from beamsmith.plan.variables import Variables
from beamsmith.problem.antenna import FieldRequest

_NEGLIGIBLE = 1e-13


class _Coefficients:
    """The real coefficients in which one beam's port weights are linear."""

    def __init__(self, variables: Variables, phase_deg: Reals) -> None:
        driven, (variable,) = variables.driven, variables.amplitude.variable
        self.complex_weights = variables.phase_offset_deg.varies
        self._phasors = np.exp(1j * np.radians(phase_deg[driven]))
        # Elements that share a variable share a coefficient.
        groups = np.where(variable < 0, -1 - np.arange(len(variable)), variable)[driven]
        self._order = np.argsort(groups, kind="stable")
        _, self._firsts = np.unique(groups[self._order], return_index=True)
        self.elements = driven if self.complex_weights else driven[self._order[self._firsts]]

    def linear(self, per_port: Complexes) -> Complexes:
        """From a last axis of ports to one of coefficients."""
        if self.complex_weights:
            return np.concatenate([per_port, 1j * per_port], axis=-1)
        return np.add.reduceat((per_port * self._phasors)[..., self._order], self._firsts, axis=-1)

    def quadratic(self, matrix: Complexes | None) -> Reals:
        if matrix is None:
            return np.zeros((0, 0))
        return np.ascontiguousarray(self.linear(self.linear(matrix).conj().T).real)


def tabulate(
    model: Model, variables: Variables, phase_deg: Reals, request: FieldRequest
) -> FixedGeometry:
    """For one beam's variables, and its phases where they do not vary."""
    angles, wanted = request.directions.angles, request.quantities
    fields = request.directions.project(model.port_fields(*angles))
    fields *= Extent(model.extent).recentring(*angles)[:, None, None]
    limits.MATRIX_ENTRIES.check(2 * fields.size)
    coefficients = _Coefficients(variables, phase_deg)
    components = [coefficients.linear(c) for c in fields.swapaxes(0, 1) if c.any()]
    planes = [part for field in components for part in (field.real, field.imag)]
    sizes = [np.abs(plane).max() for plane in planes]
    planes = [p for p, size in zip(planes, sizes, strict=True) if size > _NEGLIGIBLE * max(sizes)]
    if not planes:
        raise InputError("the elements radiate nothing in the beam direction; move the beam")

    ports = model.port_matrices() if Reflection() in wanted else None
    no_ports = np.zeros((0, len(model.positions)), dtype=np.complex128)
    incident, reflected = model.waves(*ports) if ports else (no_ports, no_ports)
    return FixedGeometry(
        element_count=variables.layout.count,
        elements=coefficients.elements,
        complex_weights=coefficients.complex_weights,
        planes=len(planes),
        basis=np.concatenate(planes),
        radiated=coefficients.quadratic(
            model.radiated_matrix() if Power(False) in wanted else None
        ),
        accepted=coefficients.quadratic(model.accepted_matrix() if Power(True) in wanted else None),
        incident=coefficients.linear(incident),
        reflected=coefficients.linear(reflected),
        ports=variables.driven[: len(incident)],
    )


def tabulate_design(
    model: Model, variables: Variables, amplitude: Reals, weights: Complexes, request: FieldRequest
) -> FixedGeometry:
    """One design's whole field, as the table of a single coefficient: its largest amplitude."""
    angles, wanted = request.directions.angles, request.quantities
    largest = np.abs(amplitude).argmax(axis=0, keepdims=True)
    weights = weights[variables.driven] / (amplitude[largest[0]] or 1.0)
    field = request.directions.project(model.field(weights, *angles))
    field = field.T * Extent(model.extent).recentring(*angles)
    radiated = [model.radiated_power(weights)] if Power(False) in wanted else []
    accepted = [model.accepted_power(weights)] if Power(True) in wanted else []
    ports = model.port_values(weights) if Reflection() in wanted else None
    incident, reflected = model.waves(*ports) if ports else np.zeros((2, 0), dtype=np.complex128)
    return FixedGeometry(
        element_count=variables.layout.count,
        elements=largest,
        complex_weights=False,
        planes=4,
        basis=np.stack([field.real, field.imag], axis=1).reshape(-1, 1),
        radiated=np.diag(np.array(radiated, dtype=np.float64)),
        accepted=np.diag(np.array(accepted, dtype=np.float64)),
        incident=incident[:, None],
        reflected=reflected[:, None],
        ports=variables.driven[: len(incident)],
    )
