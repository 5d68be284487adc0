"""Reads builds by the hundred with the cost kernel, as a search reads its candidates.

Each build is a point of a unit box whose variables are every element's amplitude, phase, shift
and length.
"""

import math
from dataclasses import replace

import numpy as np

from beamsmith.antenna.beam import Beam
from beamsmith.antenna.horizons import Horizons
from beamsmith.antenna.pattern import Extent
from beamsmith.antenna.quadrature import TooLargeToIntegrateError
from beamsmith.arrays import Flags, Reals
from beamsmith.kernels.cost import cost_kernels
from beamsmith.plan.cost import Case, Plan
from beamsmith.plan.figures import FIGURES, Figure
from beamsmith.plan.primitives import Level, PeakAngle, Zone, parts_of
from beamsmith.plan.units import NEARLY_TOTAL, NOISE
from beamsmith.plan.variables import Layout, Variables
from beamsmith.problem.antenna import FieldRequest, Hardware, Remodelled, fixed_variables
from beamsmith.problem.cost import plan_case
from beamsmith.problem.problem import Problem
from beamsmith.problem.sampling import Sampler
from beamsmith.problem.variables import Numbering
from beamsmith.study.tolerance.imperfections import (
    FURTHEST_DRAW,
    Imperfections,
    Realizations,
    change_geometry,
)
from beamsmith.study.tolerance.inspection import Inspection, Readings

# A search only ranks by its samples. Here they are the result, so they lie closer.
_FINENESS = 2.0
_FINER_ACROSS_HORIZONS = 6  # each of which puts a corner into a cut
_MOST_TABULATED_FIELDS = 5_000_000
_MOST_NUMBERS_AT_ONCE = 2_000_000
_PEAK_DOUBT = 0.1  # the share of its offset by which the kernel may misplace a peak in an area


def trial_plan(inspection: Inspection, errors: Imperfections) -> Plan | None:
    """It reads the requirements and then the figures. None where the kernel has no such model."""
    problem = replace(inspection.problem, variables=_variables(inspection, errors))
    wanted = [(r.figure, problem.cases_of(r.beams)) for r in inspection.requirements]
    wanted += [(FIGURES[name], [0]) for name in inspection.figures]
    cases = []
    for number in range(len(problem.cases)):
        figures = [figure if number in own else None for figure, own in wanted]
        if (case := _case(inspection, problem, errors, number, figures)) is None:
            return None
        cases.append(case)
    return Plan(tuple(cases), tuple(figure for figure, _ in wanted))


def _variables(inspection: Inspection, errors: Imperfections) -> Variables:
    design, numbering = inspection.hardware, Numbering()
    loudest = np.abs(design.amplitude).max() * 10 ** (FURTHEST_DRAW * errors.amplitude_db / 20)
    shift, stretch = FURTHEST_DRAW * max(errors.position), FURTHEST_DRAW * errors.length
    ends = min(design.lengths, default=0) - stretch, max(design.lengths, default=0) + stretch
    antenna, unsigned = inspection.problem.antenna, np.abs(design.amplitude)
    design = replace(
        design, amplitude=unsigned, phase_deg=design.phase_deg + 180 * (design.amplitude < 0)
    )
    layout = Layout("displaced", positions=design.positions, slants=antenna.placement.layout.slants)
    return replace(
        fixed_variables(layout, design, antenna.driven, antenna.working),
        amplitude=numbering.block(unsigned, (0.0, float(loudest))),
        phase_offset_deg=numbering.block(0 * design.phase_deg, (-180.0, 180.0)),
        gaps=numbering.block(0 * design.positions.ravel(), (-shift, shift) if shift else None),
        lengths=numbering.block(design.lengths, ends if stretch else None),
        dimension=numbering.dimension,
    )


def _extremes(design: Hardware, errors: Imperfections) -> tuple[Hardware, Hardware]:
    """The smallest and the largest of builds. In the largest, every element has moved outwards."""
    outwards = np.sign(design.positions - Extent(design.positions).centre)
    either_way = (-1.0) ** np.arange(len(outwards))[:, None]
    shifts = FURTHEST_DRAW / 2 * np.where(outwards == 0, either_way, outwards) * errors.position
    stretch = FURTHEST_DRAW * errors.length
    return (
        replace(design, lengths=design.lengths - stretch),
        replace(design, positions=design.positions + shifts, lengths=design.lengths + stretch),
    )


def _case(
    inspection: Inspection,
    problem: Problem,
    errors: Imperfections,
    number: int,
    figures: list[Figure | None],
) -> Case | None:
    (beam, frequency), (smallest, largest) = (
        problem.cases[number],
        _extremes(inspection.hardware, errors),
    )
    model, ratio = problem.models(inspection.hardware)[frequency], problem.ratios[frequency]
    moves = change_geometry(errors)
    extent = Extent(
        problem.antenna.extent(largest, ratio, problem.backend) if moves else model.extent
    )
    finer = _FINER_ACROSS_HORIZONS if len(model.horizons.facings) > 1 else 1
    sampler = Sampler(
        problem.beams[beam], figures, extent, extent, fineness=_FINENESS, finer_arcs=finer
    )
    if number == 0:  # the envelope's directions come last
        sampler.add(inspection.theta_deg, inspection.phi_deg)
    if not model.covers(*sampler.directions.angles).all() or _misses_steps(
        model.horizons, problem.beams[beam], figures
    ):
        return None
    moves |= sampler.grid.directions * len(model.positions) > _MOST_TABULATED_FIELDS
    asked = ratio, sampler.directions, sampler.quantities
    request = FieldRequest(smallest, largest, largest, *asked, converged=True)
    try:
        case = plan_case(problem, beam, model, sampler, request, moves=moves)
    except TooLargeToIntegrateError:  # the kernel has no closed form for the power
        return None
    return None if isinstance(case.radiator, Remodelled) else case


def _misses_steps(horizons: Horizons, beam: Beam, figures: list[Figure | None]) -> bool:
    """Whether the field may jump between two of the kernel's samples, and not only at their end."""
    if not horizons.are_steps:
        return False
    parts = (part for figure in filter(None, figures) for part in parts_of(figure.primitive))
    zones = (part for part in parts if isinstance(part, Level) and isinstance(part.where, Zone))
    has_areas = any(domain.normal is None for zone in zones for domain in beam.domains(zone) or ())
    return len(horizons.facings) > 1 or beam.region == "hemisphere" or has_areas


class FastReader:
    """Reads builds with the kernel, and measures in full only those that it leaves in doubt."""

    def __init__(self, inspection: Inspection, plan: Plan, errors: Imperfections) -> None:
        self._inspection, self._plan, self._variables = (
            inspection,
            plan,
            _variables(inspection, errors),
        )
        self._cost = cost_kernels(inspection.problem.backend).ArrayCost(plan, 1)
        numbers = self._variables.dimension + sum(4 * case.grid.directions for case in plan.cases)
        self.batch = max(1, min(self._cost.batch, _MOST_NUMBERS_AT_ONCE // numbers))

    def read(self, builds: Realizations) -> Readings:
        inspection, plan, count = self._inspection, self._plan, len(builds)
        readings, field, *_ = self._cost.sample(self._points(builds))
        readings = readings.reshape(count, *plan.asked.shape)
        # So that it can rank, the kernel reads what does not exist as a far but finite value.
        readings[np.abs(readings) >= [_furthest(figure) for figure in plan.figures]] *= math.inf
        reached = np.zeros((count, len(inspection.requirements)))
        for k, limit in enumerate(inspection.requirements):
            own = readings[:, plan.asked[:, k], k]
            reached[:, k] = own[np.arange(count), np.argmin(limit.margin(own), axis=1)]
        planes = field.reshape(count, -1, plan.cases[0].grid.directions)
        power = (planes[:, :, np.r_[0, -len(inspection.theta_deg) : 0]] ** 2).sum(axis=1)
        with np.errstate(divide="ignore"):
            levels_db = 10 * np.log10(power[:, 1:] / power[:, :1])
        figures = readings[:, 0, len(inspection.requirements) :]
        found = Readings(figures, reached, levels_db, np.full(count, "", dtype=object))
        for build in np.flatnonzero(self._in_doubt(reached)).tolist():
            exact = inspection.read_one(builds.hardware(inspection.hardware, build))
            for rows, row in zip(found, exact, strict=True):
                rows[build] = row[0]
        return found

    def _in_doubt(self, reached: Reals) -> Flags:
        """The builds that a limit would judge by a peak whose place is only roughly known."""
        doubt = np.zeros(len(reached), dtype=np.bool_)
        for limit, values in zip(self._inspection.requirements, reached.T, strict=True):
            if (
                isinstance(peak := limit.figure.primitive, PeakAngle)
                and self._inspection.problem.beam.two_dimensional
            ):
                doubt |= (peak.angle != "offset") | (
                    abs(limit.margin(values)) < _PEAK_DOUBT * values
                )
        return doubt

    def _points(self, builds: Realizations) -> Reals:
        variables, count = self._variables, len(builds)
        values = (
            variables.amplitude.fixed * builds.gains[:, None],
            variables.phase_offset_deg.fixed + (builds.phase_deg[:, None] + 180) % 360 - 180,
            builds.shifts,
            variables.lengths.fixed + builds.stretches[:, : len(variables.lengths.fixed)],
        )
        parts = [
            (value.reshape(count, -1) - block.low) / (block.high - block.low)
            for block, value in zip(variables.blocks, values, strict=False)
            if block.varies
        ]
        return np.hstack(parts).clip(0, 1)


def _furthest(figure: Figure) -> float:
    """The least reading that stands for a figure that does not exist."""
    vswr = (1 + NEARLY_TOTAL) / (1 - NEARLY_TOTAL)
    ends = {
        "decibels": -10 * math.log10(NOISE),
        "vswr": vswr,
        "axial": 20 * math.log10(vswr) - 1e-9,
    }
    return math.inf if figure.wraps else ends.get(figure.unit.scale, figure.unit.furthest)
