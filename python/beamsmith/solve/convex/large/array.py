"""An ideal array in all its cases, as one array factor F(k) of wavevectors.

A case at r times the frequency, whose steering is the linear phase −2π s·p, has the field
element(r̂) · F(r·r̂ − s). Every beam lies at k = 0, so F(0) = 1 fixes the scale of the weights.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from beamsmith.antenna.beam import Beam
from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.ideal import IdealArray
from beamsmith.antenna.polarization import Projection
from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.plan.primitives import AMPLITUDE_RANGE
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.problem import Problem
from beamsmith.solve.convex.formulation import Formulation
from beamsmith.solve.convex.large.transforms import Lattice, Transform

SAME = 1e-9


@dataclass(frozen=True, eq=False)
class SteeredCase:
    model: IdealArray
    beam: Beam
    ratio: float
    steering: Reals  # (3,)
    axes: Indices  # those along which the array extends

    def wavevectors(self, directions: Reals) -> Reals:
        return np.asarray((self.ratio * directions - self.steering)[:, self.axes])

    @cached_property
    def beam_field(self) -> float:
        return self._field(*self.beam.angles, self.beam.copolar).item()

    def _field(self, theta_deg: Reals, phi_deg: Reals, projection: Projection) -> Reals:
        field = np.asarray(self.model.element.field(theta_deg, phi_deg), dtype=np.complex128)
        return np.asarray(np.hypot(*np.abs(projection(field, theta_deg, phi_deg)).T))

    def element_levels(self, theta_deg: Reals, phi_deg: Reals, projection: Projection) -> Reals:
        """The element's field over that in the beam direction."""
        return self._field(theta_deg, phi_deg, projection) / self.beam_field


@dataclass(frozen=True, eq=False)
class FactoredArray:
    """Port i has the weight factors[i] · z[groups[i]] before it is steered."""

    form: Formulation  # of the weights alone
    positions: Reals  # (ports, 3) about the centre
    axes: Indices
    factors: Complexes
    cases: list[SteeredCase]

    @classmethod
    def of(cls, problem: Problem, geometry: Hardware) -> "FactoredArray | None":
        """None unless the elements are ideal and alike, and the cases differ by linear phases."""
        if not isinstance(problem.models(geometry)[0], IdealArray):
            return None
        ranges = tuple(r for r in problem.requirements if r.figure.primitive == AMPLITUDE_RANGE)
        form = Formulation(replace(problem, requirements=ranges, goal=None), geometry)
        positions = form.cases[0].model.positions
        positions = positions - (positions.min(axis=0) + positions.max(axis=0)) / 2
        (axes,) = np.nonzero(np.ptp(positions, axis=0) > 1e-13 * np.ptp(positions))

        def unsteered(factors: Complexes, steering: Reals) -> Complexes:
            turned = factors * np.exp(2j * np.pi * (positions @ steering))
            return np.asarray(turned * np.exp(-1j * np.angle(turned.sum())))

        factors, cases = unsteered(form.space.factors, problem.beam.direction), []
        for linear, (_, frequency) in zip(form.cases, problem.cases, strict=True):
            ratio, beam, model = problem.ratios[frequency], linear.beam, linear.model
            steering = ratio * unit_vectors(beam.theta_deg, beam.phi_deg)
            alike = np.abs(unsteered(linear.space.factors, steering) - factors).max() < SAME
            if beam.is_difference or not (alike and isinstance(model, IdealArray) and len(axes)):
                return None
            cases.append(SteeredCase(model, beam, ratio, steering, axes))
        in_phase = np.abs(factors - np.abs(factors)).max() < SAME
        return cls(form, positions, axes, np.abs(factors) + 0j if in_phase else factors, cases)

    @property
    def is_in_phase(self) -> bool:
        """Whether weights with no phase offsets add in phase in every beam's direction."""
        return not self.factors.imag.any() and self.factors.real.min() >= 0

    @cached_property
    def lattice(self) -> Lattice | None:
        return Lattice.under(self.positions[:, self.axes])

    def transform(self, tolerance: float) -> Transform:
        return Transform(self.lattice or self.positions[:, self.axes], tolerance)
