"""Specs that are valid, but that a common slip explains better than an intention."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from beamsmith.antenna.directions import above_horizon
from beamsmith.antenna.figures import Gauge
from beamsmith.antenna.pattern import Extent
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.problem import Problem
from beamsmith.problem.spec import Spec

# In wavelengths. Outside these, a bare length was more likely meant in metres or millimetres.
_USUAL_SPACING = (0.03, 4.0)
_USUAL_SIZES = {"patch": (0.05, 1.0), "dipole": (0.03, 4.0), "wire": (0.03, 4.0)}
_ABOVE_ANY_RIPPLE_DB = 10.0
_ASTRAY_DB = 3.0
_TALL = 0.25  # wavelengths
_HIGHER_DB = 0.1


def cautions(assessment: Assessment) -> list[str]:
    spec = assessment.problem.spec
    return [
        *_bare_lengths(spec),
        *_lost_signs(spec),
        *_stray_beam(assessment),
        *_blind_region(assessment),
        *_buried_back(assessment.problem),
    ]


def _bare_lengths(spec: Spec) -> Iterator[str]:
    if spec.frequency is None:  # then no other unit can have been in mind
        return
    lengths = [
        ("[array] spacing", getattr(spec.array, "spacing", ()), _USUAL_SPACING),
        ("[vary] spacing", (spec.vary.spacing or ())[1:], _USUAL_SPACING),
    ]
    if usual := _USUAL_SIZES.get(spec.element.kind):
        lengths.append(("[element] length", getattr(spec.element, "length", ()), usual))
    for key, given, (least, most) in lengths:
        bare = [x for x in (given if isinstance(given, tuple) else [given]) if isinstance(x, float)]
        if bare and not least <= (usual_one := float(np.median(bare))) <= most:
            yield (
                f"{key} has no unit, so {usual_one:g} is in wavelengths; give a unit, as in "
                f'"{usual_one:g} mm", or write "{usual_one:g} wavelengths" if that is meant'
            )


def _lost_signs(spec: Spec) -> Iterator[str]:
    ceilings = [
        (f"[limits] {name} max", limit.max, 0.0)
        for name, limit in spec.limits.items()
        if name.endswith("sidelobe_db")
    ]
    ceilings += [
        (f"[[mask]] {number} max_db", mask.max_db, _ABOVE_ANY_RIPPLE_DB)
        for number, mask in enumerate(spec.mask, 1)
    ]
    for key, level_db, most_db in ceilings:
        if isinstance(level_db, float) and level_db > most_db:
            yield f"{key} allows {level_db:g} dB above the beam; below it is {-level_db:g}"


def _stray_beam(assessment: Assessment) -> Iterator[str]:
    spec = assessment.problem.spec
    own_phases = spec.weights.phase_deg is not None or spec.weights.path
    if spec.beam and own_phases and _ASTRAY_DB < (db := assessment.figure("sidelobe_db")) < np.inf:
        yield (
            f"the pattern is {db:.1f} dB higher elsewhere than in the direction of [beam]; the "
            "phases of [weights] are whole phases, to which no steering is added"
        )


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
        gauge = assessment.gauges[0]
        upright = Gauge(gauge.pattern, replace(beam, region="vertical"), problem.backend)
        if gauge.has_beam and upright.sidelobe_db > assessment.figure("sidelobe_db") + _HIGHER_DB:
            yield (
                f'the "{beam.region}" region ends at the horizon, and a lobe beyond it reaches '
                f'{upright.sidelobe_db:.1f} dB; region = "vertical" or "sphere" counts it'
            )


def _buried_back(problem: Problem) -> Iterator[str]:
    beam, aims = problem.beam, filter(None, [problem.goal, *problem.objectives])
    judged = {*problem.spec.limits, *(term.figure for aim in aims for term in aim.terms)}
    if "front_to_back_db" in judged and beam.half_space and not above_horizon(beam.theta_deg + 180):
        back = f"theta = {beam.theta_deg:g}, phi = {(beam.phi_deg + 180) % 360:g}"
        cure = f"; for the back at the same elevation, put a [[null]] at {back}"
        yield (
            "any design has an infinite `front_to_back_db` here, since the beam's opposite lies "
            f"under the ground{cure if beam.theta_deg else ''}"
        )
