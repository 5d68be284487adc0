"""The numbers behind each picture of a design. The page draws them."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import beamsmith as bs
from beamsmith.antenna.directions import angles_of, unit_vectors
from beamsmith.antenna.domains import Box
from beamsmith.antenna.measurement import Measurement
from beamsmith.errors import collecting_warnings, unknown
from beamsmith.explorer.handles import CutHandles
from beamsmith.plan.primitives import SIDELOBES
from beamsmith.problem.one_beam import outcome_of_beam
from beamsmith.problem.outcome import Outcome
from beamsmith.report import levels, planes
from beamsmith.report.cases import spread_of_beams
from beamsmith.report.planes import Plane
from beamsmith.report.quantities import frequency
from beamsmith.report.verdict import wire_model

View = dict[str, Any]

_MOST_BEAMS_DRAWN = 12
_USUAL_BAND, _SWEEP_FREQUENCIES = 0.04, 41
_FEWEST_RINGS, _MOST_RINGS = 61, 151


def cut_planes(outcome: Outcome) -> list[Plane]:
    problem, beam = outcome.problem, outcome.problem.beam
    found = [planes.main_plane(problem)]
    if beam.region == "azimuth":
        found.append(planes.vertical_plane(beam, beam.phi_deg))
    elif beam.theta_deg % 180:
        found.append(planes.conical_plane(beam, beam.theta_deg))
    else:
        found.append(planes.vertical_plane(beam, beam.phi_deg + 90))
    # These come last, so that a new null or mask does not renumber the cut that it is made in.
    return list(dict.fromkeys([*found, *planes.further_planes(problem, ("total",))]))


def _limit_lines(outcome: Outcome, plane: Plane, conflict: tuple[str, ...]) -> Iterator[View]:
    """The masks and the limit on the side lobes, where they cross the plane."""
    problem, found = outcome.problem, outcome.assessment
    stretches = [(r, span) for r, zone in problem.zones for span in plane.crossings(zone)]
    beam, lobes = problem.beam, found.first.lobes
    for limit in problem.requirements:
        if limit.figure.primitive == SIDELOBES and plane.same_circle(planes.region_plane(beam)):
            below, above = beam.edges_deg if beam.main_lobe else lobes.along(beam.region_cut)[:2]
            middle = planes.beam_angle_deg(beam)
            spans = (plane.low_deg, middle + below), (middle + above, plane.high_deg)
            stretches += [(limit, span) for span in spans if span[0] < span[1]]
    for limit, (low, high) in stretches:
        is_upper, line = math.isfinite(limit.high), limit.zone and limit.zone.line
        angles = np.linspace(low, high, 200 if line else 2)
        level_db = np.full(len(angles), limit.high if is_upper else limit.low)
        if line and limit.zone:
            both_db = planes.line_levels_db(line, beam.box(limit.zone), *plane.directions(angles))
            level_db += (np.fmin if is_upper else np.fmax)(*both_db)
        state = (
            "conflict" if limit.name in conflict else "met" if found.check(limit).met else "missed"
        )
        if low < high:
            yield {"angles": angles, "levels": level_db, "is_upper": is_upper, "state": state}


def cut(design: bs.Design, beam: int, plane: int) -> View:
    whole = design._outcome
    outcome = outcome_of_beam(whole, beam)
    choices, problem = cut_planes(outcome), outcome.problem
    chosen, measurements = choices[plane % len(choices)], outcome.assessment.measurements
    curves: list[tuple[Measurement, planes.Part]] = [(measurements[0], "total")]
    names, hertz = ["Design"], problem.antenna.frequency_hz
    for case in {int(np.argmin(problem.ratios)), int(np.argmax(problem.ratios))} - {0}:
        curves.append((measurements[case], "total"))
        names.append(frequency((hertz or 0) * problem.ratios[case]))
    if problem.beam.polarization:
        curves.append((measurements[0], "cross"))
        names.append("Cross-polar")
    nulls = [span[0] for zone in planes.zones(problem) for span in chosen.crossings(zone)]
    angles, found = levels.cut_levels(curves, chosen, nulls)
    handles = CutHandles(whole.problem, beam, chosen, measurements[0])
    return {
        "planes": [f"{each.symbol} at {each.name}" for each in choices],
        "plane": chosen,
        "label": f"{chosen.symbol} (°), at {chosen.name}",
        "beam_key": handles.beam_key,
        "angles": angles,
        "curves": dict(zip(names, found.round(2), strict=True)),
        "floor_db": levels.floor_db(outcome),
        "limits": list(_limit_lines(outcome, chosen, whole.conflict)),
        "handles": list(handles),
        "new": handles.new_zones,
    }


def _sky(design: bs.Design, beam: int, _: int) -> View:
    outcome = outcome_of_beam(design._outcome, beam)
    side, problem = outcome.problem.beam.plane, outcome.problem
    found = levels.map_levels(outcome.assessment.first, side)
    cosines = (2 * np.arange(len(found)) + 1) / len(found) - 1
    nulls = [
        unit_vectors(zone.theta_deg[0], zone.phi_deg[0])
        for limit, zone in problem.zones
        if isinstance(zone, Box) and limit.zone and limit.zone.is_null
    ]
    marks = np.array([problem.beam.direction, *nulls])
    return {
        "cosines": cosines,
        "levels": np.where(np.hypot(*np.meshgrid(cosines, cosines)) > 1, np.nan, found.round(1)),
        "floor_db": levels.floor_db(outcome),
        "side": side,
        "marks": side.cosines(marks[side.is_in_front(marks)]),
    }


def _surface(design: bs.Design, beam: int, _: int) -> View:
    outcome = outcome_of_beam(design._outcome, beam)
    first = outcome.assessment.first
    rings = int(np.clip(8 * first.pattern.extent.diameter(), _FEWEST_RINGS, _MOST_RINGS)) | 1
    theta_deg = np.linspace(0, 90 if first.beam.half_space else 180, rings)
    directions = unit_vectors(theta_deg[:, None], np.linspace(0, 360, 2 * rings - 1))
    found = levels.level_db(first, *angles_of(directions.reshape(-1, 3)))
    floor_db = max(levels.floor_db(outcome), -60)
    found = np.fmax(found, floor_db).reshape(directions.shape[:2])
    points = directions * ((found - floor_db) / max(found.max() - floor_db, 1))[..., None]
    return {"points": np.moveaxis(points, -1, 0).round(4), "levels": found.round(1)}


def _layout(design: bs.Design, beam: int, _: int) -> View:
    weights = design.beams[beam].weights
    return {
        "positions": design.positions.T,
        "amplitude": np.abs(weights) / np.abs(weights).max(),
        "phase_deg": np.angle(weights, deg=True),
    }


def _beams(design: bs.Design, _: int, __: int) -> View:
    outcome = design._outcome
    problem, numbers = outcome.problem, spread_of_beams(outcome.assessment, _MOST_BEAMS_DRAWN)
    shared, curves = planes.shared_plane(problem), []
    for number in numbers:
        plane = shared or planes.region_plane(problem.beams[number])
        first = outcome.assessment.measurements[problem.cases_of((number,))[0]]
        angles, (found,) = levels.cut_levels([(first, "total")], plane)
        curves.append(
            {"name": problem.beams[number].name, "angles": angles, "levels": found.round(2)}
        )
    label = f"{plane.symbol} (°), " + (f"at {plane.name}" if shared else "in each beam's own plane")
    return {"curves": curves, "label": label, "floor_db": levels.floor_db(outcome)}


def _wires(design: bs.Design, beam: int, _: int) -> View:
    from beamsmith.report.wires import current_pieces  # which loads Matplotlib

    outcome = outcome_of_beam(design._outcome, beam)
    model = wire_model(outcome)
    assert model
    pieces, amperes = current_pieces(model, outcome)
    return {"pieces": pieces.round(5), "milliamperes": 1e3 * np.abs(amperes)}


def _band(design: bs.Design, _: int, __: int) -> View:
    problem, hertz = design._outcome.problem, design.frequency_hz or 0
    low, high = min(problem.ratios), max(problem.ratios)
    margin = (high - low) / 2 or _USUAL_BAND
    ratios = np.linspace(max(low - margin, low / 2), high + margin, _SWEEP_FREQUENCIES)
    with collecting_warnings():  # those of the design are shown already
        sweep = bs.analyze(design, sweep=hertz * ratios).sweep
    limit = problem.spec.limits.get("active_vswr")
    return {
        "megahertz": sweep.frequency_hz / 1e6,
        "vswr": sweep.vswr,
        "gain_dbi": sweep.gain_dbi,
        "band_megahertz": [low * hertz / 1e6, high * hertz / 1e6],
        "most_vswr": limit and limit.max,
    }


_VIEWS: dict[str, Callable[[bs.Design, int, int], View]] = {
    "cut": cut,
    "sky": _sky,
    "surface": _surface,
    "layout": _layout,
    "beams": _beams,
    "wires": _wires,
    "band": _band,
}


def view_names(design: bs.Design) -> list[str]:
    has_wires = wire_model(design._outcome) is not None
    lacking = {
        "beams": len(design._outcome.problem.beams) == 1,
        "wires": not has_wires,
        "band": not (has_wires and design.frequency_hz),
    }
    return [name for name in _VIEWS if not lacking.get(name)]


def view(design: bs.Design, name: str, beam: int, plane: int) -> View:
    if name not in view_names(design):
        raise unknown("view", name, view_names(design))
    return _VIEWS[name](design, beam % len(design._outcome.problem.beams), plane)
