"""A design, and what is measured on each build of it."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from beamsmith.antenna.beam import Cut
from beamsmith.antenna.domains import Box
from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.plan.figures import FIGURES
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Requirement
from beamsmith.study.tolerance.imperfections import Realizations

_CUT_SAMPLES_PER_LOBE = 8
_FEWEST_CUT_STEPS, _MOST_CUT_STEPS = 360, 3600


class Readings(NamedTuple):
    """A row per build, all NaN for one that has no beam. What does not exist is infinite."""

    figures: Reals  # at the spec's `frequency`
    reached: Reals  # for each requirement, in its worst case
    levels_db: Reals  # along the cut, relative to the build's own beam
    refusals: NDArray[np.object_]  # why the model refused each build, or empty text


class Reader(Protocol):
    @property
    def batch(self) -> int:
        """How many builds take a moment to read."""

    def read(self, builds: Realizations) -> Readings: ...


@dataclass(frozen=True, eq=False)
class Inspection:
    """What is measured on each build. As a `Reader`, it gives each its own full assessment."""

    problem: Problem
    hardware: Hardware
    figures: tuple[str, ...]
    requirements: tuple[Requirement, ...]
    theta_deg: Reals  # the cut along which the envelope is taken
    phi_deg: Reals

    batch = 1

    @classmethod
    def of(cls, design: Assessment) -> "Inspection":
        design.check_beams()
        problem, pattern = design.problem, design.first.pattern
        beam, cut = problem.beam, problem.beam.region_cut
        requirements = tuple(r for r in problem.requirements if not r.figure.is_of_the_settings)
        for check in design.checks:
            if np.isnan(check.reached):
                name = check.requirement.name
                raise InputError(f"this antenna's model cannot tell `{name}`; leave that limit out")

        # The angles of the peak have a spread only along a cut: round a pole they mean nothing.
        along = None if beam.two_dimensional else f"peak_{cut.along}_deg"
        left_out = {"peak_theta_deg", "peak_phi_deg"} - {along}
        left_out |= {name for name, figure in FIGURES.items() if figure.is_of_the_settings}
        # Errors put faint ripples into every null, and each would count as a lobe in this mean.
        left_out |= {"mean_sidelobe_db"} - {r.name for r in requirements}
        # A linear polarisation has no axial ratio to keep, unless one is asked for.
        left_out |= (
            {"axial_ratio_db"} - {r.name for r in requirements} if not beam.polarization else set()
        )
        known = [name for name, value in design.figures().items() if not np.isnan(value)]
        figures = tuple(name for name in known if name not in left_out)

        span_deg = cut.high_deg - cut.low_deg
        steps = _CUT_SAMPLES_PER_LOBE * span_deg / pattern.extent.lobe_deg(cut.normal)
        steps = min(max(steps, _FEWEST_CUT_STEPS), _MOST_CUT_STEPS)
        offsets = np.linspace(cut.low_deg, cut.high_deg, round(steps) + 1)
        theta_deg, phi_deg = cut.angles(np.union1d(offsets, _zone_ends(problem, cut)))
        covered = pattern.model.covers(theta_deg, phi_deg)
        return cls(
            problem, design.hardware, figures, requirements, theta_deg[covered], phi_deg[covered]
        )

    def read(self, builds: Realizations) -> Readings:
        each = (builds.hardware(self.hardware, build) for build in range(len(builds)))
        return joined([self.read_one(hardware) for hardware in each])

    def read_one(self, hardware: Hardware) -> Readings:
        sizes = len(self.figures), len(self.requirements), len(self.theta_deg)
        figures, reached, levels_db = (np.full((1, size), np.nan) for size in sizes)
        refusal = np.array([""], dtype=object)
        try:
            build = Assessment(self.problem, hardware)
        except InputError as error:  # such as wires that touch, or that go below the ground
            return Readings(figures, reached, levels_db, np.array([str(error)], dtype=object))
        if not build.has_beam:
            return Readings(figures, reached, levels_db, refusal)
        measurement = build.first
        with np.errstate(divide="ignore"):
            shares = (
                measurement.pattern.power(self.theta_deg, self.phi_deg) / measurement.beam_power
            )
            levels_db = 10 * np.log10(shares)
        return Readings(
            np.array([[build.figure(name) for name in self.figures]]),
            np.array([[build.check(requirement).reached for requirement in self.requirements]]),
            levels_db[None],
            refusal,
        )


def _zone_ends(problem: Problem, cut: Cut) -> Reals:
    """As offsets along the cut. A null is far narrower than the even samples' step."""
    angle = f"{cut.along}_deg"
    ends = np.ravel([getattr(box, angle) for _, box in problem.zones if isinstance(box, Box)])
    offsets = (ends - getattr(cut.beam, angle) + 180) % 360 - 180
    return np.asarray(offsets[(cut.low_deg <= offsets) & (offsets <= cut.high_deg)])


def joined(parts: list[Readings]) -> Readings:
    return Readings(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))
