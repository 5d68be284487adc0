"""Pattern sweeps and lobe finding."""

from typing import Protocol, cast

from beamsmith.arrays import Complexes, Reals
from beamsmith.kernels.backend import Backend


class FieldKernels(Protocol):
    def phasors(self, sources: Reals, directions: Reals, /) -> Complexes:
        """e^(j 2π r̂·p), (directions, sources), from sources (n, 3) and directions (d, 3)."""

    def array_factor(
        self, sources: Reals, weights: Complexes, directions: Reals, threads: int, /
    ) -> Complexes:
        """The phasors times the weights, without the matrix."""

    def periodic_spline(
        self,
        table: Complexes,
        order: int,
        u: Reals,
        v: Reals,
        u_scale: float,
        v_scale: float,
        threads: int,
        /,
    ) -> Complexes:
        """As `cpp/field/spline.hpp` has it, but with a row of the table for each step along u."""

    def trace_lobes(
        self, planes: Reals, periodic: bool, beam_at: float, is_difference: bool, guard: float, /
    ) -> Reals:
        """The lobes of a cut whose field is given as real planes (planes, samples) over the beam's.

        Returns the first minimum below the beam and the one above, the half-power width, the main
        peak (all in samples), the power of that peak and of the highest side lobe, and the mean in
        dB of the peaks at least `guard` samples from the beam.
        """

    def difference_peaks(self, planes: Reals, periodic: bool, beam_at: float, /) -> Reals:
        """The places of the first peak on either side of a null at or near the beam."""


def field_kernels(backend: Backend) -> FieldKernels:
    return cast("FieldKernels", backend.kernels("field"))
