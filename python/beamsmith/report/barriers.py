"""The first beam's limits, drawn on a cut."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from beamsmith.antenna.domains import Box
from beamsmith.antenna.measurement import Measurement
from beamsmith.arrays import Reals
from beamsmith.plan.primitives import MaskLine, Zone
from beamsmith.plan.units import HALF_POWER_DB
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Requirement
from beamsmith.report import planes, style
from beamsmith.report.planes import Part, Plane, Span
from beamsmith.report.quantities import exact

_ARC_POINTS = 181
_PREFIXES = {"total": "", "co": "co-polar ", "cross": "cross-polar "}


def along(ax: Axes, angles_deg: Reals) -> Reals:
    return np.radians(angles_deg) if ax.name == "polar" else angles_deg


def arc(ax: Axes, span: Span) -> Reals:
    return along(ax, np.linspace(*span, _ARC_POINTS if ax.name == "polar" else 2))


def sidelobe_spans(measurement: Measurement, plane: Plane) -> list[Span]:
    """The parts of the plane that are known to count as side lobe."""
    beam = measurement.beam
    if beam.two_dimensional and beam.main_lobe:
        return planes.region_spans(plane, beam, beam.main_lobe)
    region = planes.region_plane(beam)
    below, above, *_ = (
        beam.edges_deg if beam.main_lobe else measurement.lobes.along(beam.region_cut)
    )
    if not plane.same_circle(region) or not (beam.main_lobe or math.isfinite(above - below)):
        return []
    boxes = beam.outside(below, above)
    spans = [box.phi_deg if region.along == "phi" else box.theta_deg for box in boxes]
    return [part for span in spans for part in plane.visible(*span) if part[0] < part[1]]


def _spans(
    problem: Problem, measurement: Measurement, plane: Plane
) -> Iterator[tuple[Requirement, Span]]:
    """Where each limit on a level crosses the plane."""
    for requirement, zone in problem.zones:
        yield from ((requirement, span) for span in plane.crossings(zone))
    for requirement in problem.requirements_of(0):
        match requirement.figure.name if requirement.high < math.inf else None:
            case "sidelobe_db":
                spans = sidelobe_spans(measurement, plane)
            case "cross_polar_db":
                spans = planes.region_spans(plane, problem.beam)
            case "null_depth_db":
                spans = plane.crossings(problem.beam.box(Zone(is_null=True)))
            case _:
                spans = []
        yield from ((requirement, span) for span in spans)


def draw_limits(
    ax: Axes,
    problem: Problem,
    measurement: Measurement,
    plane: Plane,
    parts: Sequence[Part] = ("total",),
) -> None:
    """Shade where these parts of the field must not go, within the axes' present range."""
    floor, top = ax.get_ylim()
    for requirement, span in _spans(problem, measurement, plane):
        if (part := planes.part_of(requirement)) not in parts:
            continue
        angles_deg = np.linspace(*span, _ARC_POINTS if ax.name == "polar" else 2)
        from_below, zone = requirement.is_lower_mask, requirement.zone
        level_db = np.full_like(angles_deg, requirement.low if from_below else requirement.high)
        if zone and zone.line:
            corners_deg = _corners_deg(zone.line, box := problem.beam.box(zone), plane)
            angles_deg = np.sort(
                np.append(angles_deg, [x for x in corners_deg if span[0] < x < span[1]])
            )
            lines_db = planes.line_levels_db(zone.line, box, *plane.directions(angles_deg))
            level_db = level_db[0] + (np.fmax if from_below else np.fmin).reduce(lines_db)
        if ax.name == "polar" or not np.ptp(level_db):  # a slope that is cut short would bend
            level_db = level_db.clip(floor, top)
        _draw_barrier(ax, along(ax, angles_deg), level_db, floor if from_below else top, part)
    for requirement in problem.requirements_of(0):
        if requirement.figure.name in ("hpbw_deg", "fnbw_deg") and "total" in parts:
            for width_deg in filter(math.isfinite, (requirement.low, requirement.high)):
                _draw_width(ax, measurement, plane, requirement.figure.name, width_deg)
    ax.set_ylim(floor, top)


def _corners_deg(line: MaskLine, box: Box, plane: Plane) -> set[float]:
    """Where a sloping mask may bend along the plane."""
    corners = [replace(box, **{f"{line.along}_deg": (x, x)}) for x in line.angles_deg]
    return {end for corner in corners for span in plane.crossings(corner) for end in span}


def _draw_barrier(ax: Axes, x: Reals, level_db: Reals, far_side: float, part: str) -> None:
    def label(words: str) -> str:
        return style.once(ax, (_PREFIXES[part] + words).capitalize())

    colour = style.CROSS if part == "cross" else style.LIMIT
    if x[0] < x[-1]:
        if part != "cross":  # the co-polar curve may go there
            ax.fill_between(x, level_db, far_side, color=colour, alpha=0.1, linewidth=0)
        dashes = (5, 1.5) if part == "cross" else ()
        ax.plot(x, level_db, color=colour, dashes=dashes, label=label("limit"))
        return
    ax.plot(x[:2], [level_db[0], far_side], color=colour, linewidth=0.8, alpha=0.45)
    marker, words = ("v", "null limit") if far_side > level_db[0] else ("^", "lower limit")
    ax.plot(x[0], level_db[0], marker, color=colour, markersize=6, zorder=3, label=label(words))


def _draw_width(
    ax: Axes, measurement: Measurement, plane: Plane, figure: str, width_deg: float
) -> None:
    """A bar as long as the limit, laid across the main lobe."""
    beam, (floor, top) = measurement.beam, ax.get_ylim()
    lobes = measurement.lobes.along(beam.widths_cut)
    half_power = figure == "hpbw_deg"
    offset = lobes.peak_deg if half_power else (lobes.below_deg + lobes.above_deg) / 2
    if not plane.same_circle(planes.region_plane(beam)) or not math.isfinite(offset):
        return
    middle = planes.beam_angle_deg(beam) + offset
    height = 0.5 if ax.name == "polar" else 0.06
    peak_db = 0.0 if beam.is_difference else lobes.peak_db  # that one points with its null
    level = peak_db + HALF_POWER_DB if half_power else floor + height * (top - floor)
    label = f"{'Half-power' if half_power else 'First-null'} width limit {exact(width_deg)}°"
    for span in plane.visible(middle - width_deg / 2, middle + width_deg / 2):
        x = arc(ax, span)
        look: style.Look = {
            "color": style.LIMIT,
            "marker": "|",
            "markevery": [0, len(x) - 1],
            "zorder": 3,
        }
        ax.plot(x, np.full_like(x, level), markersize=8, label=style.once(ax, label), **look)
