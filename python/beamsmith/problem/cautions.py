"""Warnings that a result's figures may not mean what they seem to."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from beamsmith.antenna.directions import above_horizon
from beamsmith.antenna.measurement import Measurement
from beamsmith.antenna.pattern import Extent
from beamsmith.antenna.peak import peak_above
from beamsmith.plan.figures import FIGURES
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import TOLERANCE
from beamsmith.problem.spec import beam_tables
from beamsmith.problem.squint import MOST_SQUINT_DB

_MOST_BEAMS_CHECKED = 16
_MOST_IMBALANCE_DB = 3.0  # the element's slope parts the peaks of any scanned difference beam
_TALL = 0.25  # wavelengths
_SURELY_INTEGRATED = 300  # wavelengths
_HIGHER_DB = 0.1
_CURVED = 0.1  # a layout's depth over its diameter
_AT_THE_HORIZON_DEG = 85.0


def cautions(assessment: Assessment) -> list[str]:
    return [
        *off_peak(assessment),
        *_blind_region(assessment),
        *_unknown_power(assessment),
        *_buried_back(assessment.problem),
        *_one_facing(assessment.problem),
    ]


def off_peak(assessment: Assessment) -> Iterator[str]:
    """Levels refer to the beam direction, so they mislead where the pattern peaks elsewhere."""
    problem = assessment.problem
    spec, ratios = problem.spec, problem.ratios
    if not assessment.has_beam or (not beam_tables(spec) and assessment.hardware is problem.given):
        return
    ends = {0, int(np.argmin(ratios)), int(np.argmax(ratios))}
    beams = np.linspace(0, len(problem.beams) - 1, _MOST_BEAMS_CHECKED).round()
    for (beam, case), measurement in zip(problem.cases, assessment.measurements, strict=True):
        if case not in ends or beam not in beams:
            continue
        most_db = _MOST_IMBALANCE_DB if measurement.beam.is_difference else MOST_SQUINT_DB
        enough = measurement.beam_power * 10 ** ((most_db + TOLERANCE) / 10)
        pattern = measurement.pattern.projected(measurement.beam.copolar)
        if not (peak := peak_above(pattern, enough, measurement.beam)):
            continue
        at = f" at {ratios[case] * (problem.antenna.frequency_hz or 0) / 1e6:g} MHz" * bool(case)
        own_phases = spec.weights.phase_deg is not None or spec.weights.path or spec.weights.complex
        cause = (
            "the phases of [weights] are whole phases, to which no steering is added"
            if own_phases
            else "a deck keeps its own phases, to which no steering is added"
            if spec.array.layout == "nec" and len(problem.antenna.driven) > 1
            else "levels, gain and directivity refer to the beam direction"
        )
        below_db = measurement.level_db(pattern.power_at(*peak))
        what = "the lower peak" if measurement.beam.is_difference else "the beam direction"
        what += f" of {measurement.beam.name}" * (len(problem.beams) > 1)
        yield (
            f"{what} is {below_db:.1f} dB below "
            f"the pattern's peak{at}, which lies at θ {peak[0]:z.1f}°, φ {peak[1]:z.1f}°; {cause}"
        )
        return


def _blind_region(assessment: Assessment) -> Iterator[str]:
    problem, beam = assessment.problem, assessment.problem.beam
    ports = Extent(assessment.hardware.positions[problem.antenna.driven])
    across = ports.diameter(beam.region_cut.normal) < 1e-6 < ports.diameter()
    if across and not beam.two_dimensional:
        yield (
            f'the "{beam.region}" region at θ {beam.theta_deg:g}°, φ {beam.phi_deg:g}° lies at '
            "right angles to this line, so the weights cannot shape it; change [beam]"
        )
    tall = np.ptp(ports.points[:, 2]) > _TALL
    if tall and beam.region in ("elevation", "hemisphere") and not beam.half_space:
        upright = Measurement(
            assessment.first.pattern, replace(beam, region="vertical"), problem.backend
        )
        if (level_db := upright.read(FIGURES["sidelobe_db"])) > assessment.figure(
            "sidelobe_db"
        ) + _HIGHER_DB:
            yield (
                f'the "{beam.region}" region ends at the horizon, and a lobe beyond it reaches '
                f'{level_db:.1f} dB; region = "vertical" or "sphere" counts it'
            )


def _unknown_power(assessment: Assessment) -> Iterator[str]:
    first = assessment.first
    if (across := first.pattern.extent.diameter()) > _SURELY_INTEGRATED:
        first.read(FIGURES["directivity_dbi"])
    if first.is_too_large_to_integrate:
        yield (
            f"the antenna is {across:,.0f} wavelengths across, too many to integrate its power, "
            "so directivity and gain are unknown"
        )


def _buried_back(problem: Problem) -> Iterator[str]:
    beam, judged = problem.beam, FIGURES["front_to_back_db"] in problem.judged
    if judged and beam.half_space and not above_horizon(beam.back_deg[0]):
        back = f"theta = {beam.theta_deg:g}, phi = {(beam.phi_deg + 180) % 360:g}"
        cure = f"; for the back at the same elevation, put a [[null]] at {back}"
        yield (
            "any design has an infinite `front_to_back_db` here, since the beam's opposite lies "
            f"under the ground{cure if beam.theta_deg else ''}"
        )


def _one_facing(problem: Problem) -> Iterator[str]:
    kind, positions = problem.spec.element.kind, problem.given.positions
    curved = np.ptp(positions[:, 2]) > _CURVED * Extent(positions).diameter()
    sideways = (
        abs(problem.beam.theta_deg) >= _AT_THE_HORIZON_DEG and problem.beam.region == "azimuth"
    )
    if kind in ("cosine", "patch", "3gpp") and not len(problem.given.axes) and (curved or sideways):
        yield (
            f"every {kind} element faces +z, whatever the layout; to turn them, give `facing` in "
            '[array], such as "outward" or [1, 0, 0]'
        )
