"""From `[beam]` and `[scan]` to the beams of a problem."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from beamsmith import limits
from beamsmith.antenna.beam import Beam, Region
from beamsmith.antenna.directions import above_horizon, tangents, unit_vectors
from beamsmith.antenna.horizons import Horizons
from beamsmith.antenna.main_lobe import CosinePlane
from beamsmith.antenna.model import Model
from beamsmith.arrays import Flags, Indices, Reals
from beamsmith.errors import InputError, blaming
from beamsmith.plan.variables import Steering
from beamsmith.problem.antenna import Antenna
from beamsmith.problem.spec import Spec, beam_tables
from beamsmith.problem.spec import beams as tables


@dataclass(frozen=True)
class BeamEntry:
    """One beam as the spec asks for it: a table, and a direction of the scan."""

    table: tables.Beam
    name: str
    theta_deg: float
    phi_deg: float


def beam_entries(spec: Spec) -> list[BeamEntry]:
    """Table after table, each across the scan. Empty where the peak stands for the beam."""
    given, entries = beam_tables(spec), list[BeamEntry]()
    names = [table.name or f"beam {number}" for number, table in enumerate(given, 1)]
    for name, count in Counter(names).most_common(1):
        if count > 1:
            raise InputError(f"[[beam]]: two are named {name!r}; give each its own `name`")
    for table, name in zip(given, names, strict=True):
        if not (scan := spec.scan):
            entries.append(BeamEntry(table, name, table.theta, table.phi))
            continue
        steps = scan.step_deg if isinstance(scan.step_deg, tuple) else (scan.step_deg,) * 2
        with blaming("[scan]"):
            thetas = _stepped(scan.theta or (table.theta,) * 2, steps[0])
            phis = _stepped(scan.phi or (table.phi,) * 2, steps[1])
            if scan.theta is None and not table.theta:
                raise InputError("at θ = 0 every `phi` is one direction; give a `theta` too")
            limits.BEAMS.check(
                len(entries) + len(thetas) * len(phis) - (len(phis) - 1) * (0 in thetas)
            )
        own = f"{name} at " if table.name or len(given) > 1 else ""
        entries += [
            BeamEntry(table, f"{own}θ {theta:g}°, φ {phi:g}°", theta, phi)
            for theta in thetas
            for phi in (phis if theta else phis[:1])
        ]
    limits.BEAMS.check(len(entries))
    return entries


def _stepped(ends: tuple[float, float], step_deg: float) -> list[float]:
    """Both ends are included, so the last step may be shorter."""
    limits.BEAMS.check(steps := (ends[1] - ends[0]) / step_deg)
    return [round(ends[0] + k * step_deg, 9) + 0.0 for k in range(math.ceil(steps - 1e-9))] + [
        ends[1]
    ]


def build_beams(
    spec: Spec, antenna: Antenna, model: Model, peak: Callable[[], tuple[float, float]]
) -> tuple[Beam, ...]:
    entries, beams = beam_entries(spec) or [BeamEntry(tables.Beam(), "beam 1", *peak())], []
    for entry in entries:
        with blaming("[beam]" if len(entries) == 1 else f"[beam] {entry.name!r}"):
            beams.append(_beam(spec, antenna, model, entry))
    return tuple(beams)


def _beam(spec: Spec, antenna: Antenna, model: Model, entry: BeamEntry) -> Beam:
    table, theta_deg = entry.table, entry.theta_deg
    region = table.region or _usual_region(spec, antenna, model, theta_deg)
    if not above_horizon(theta_deg) and model.half_space:
        raise InputError("`theta` points below the horizon, where this antenna has no field")
    if not above_horizon(theta_deg) and region == "hemisphere":
        raise InputError('`theta` points below the hemisphere; use region = "sphere"')
    if region == "azimuth" and theta_deg % 180 == 0:
        raise InputError("the azimuth region is all φ at `theta`; set one, such as theta = 90")
    if table.polarization and not antenna.has_vector_field:
        cure = (
            "import one with phase"
            if spec.element.kind == "file"
            else "give `polarization` in [element]"
        )
        raise InputError(f"`polarization` is asked of elements whose field is a scalar; {cure}")
    turns_as_it_moves = antenna.placement.facing is None and spec.vary.moves_elements
    return Beam(
        theta_deg,
        entry.phi_deg,
        region,
        table.width_deg,
        model.half_space,
        over_ground=bool(antenna.ground),
        polarization=table.polarization,
        is_difference=table.kind == "difference",
        width_uv=table.width_uv,
        plane=_cosine_plane(spec, antenna, unit_vectors(theta_deg, entry.phi_deg)),
        has_vector_field=antenna.has_vector_field,
        name=entry.name,
        horizons=Horizons() if turns_as_it_moves else model.horizons,
    )


def _usual_region(spec: Spec, antenna: Antenna, model: Model, theta_deg: float) -> Region:
    placement, area = antenna.placement, spec.vary.position
    if spec.array.layout == "linear" and (area is None or area.is_a_line):
        return "vertical" if placement.layout.axes[0] == 2 else "elevation"
    looks_up = (placement.axes(placement.positions)[:, 2, 2] == 1).all()
    usual: Region = "hemisphere" if above_horizon(theta_deg) and looks_up else "sphere"
    for thetas, phis in model.patches:  # a cut is judged along itself
        if thetas[0] == thetas[1] and abs(thetas[0] - theta_deg) < 1e-3 and theta_deg % 180:
            usual = "azimuth"
        elif phis[0] == phis[1] and usual != "azimuth":
            usual = "elevation"
    return usual


def _cosine_plane(spec: Spec, antenna: Antenna, direction: Reals) -> CosinePlane:
    """The array's own. A column or a cylinder takes the upright one that the beam most faces."""
    placement, normal = antenna.placement, 2
    spans = np.ptp(placement.positions, axis=0)
    if "plane" in spec.array.model_fields_set:
        normal = 3 - sum(placement.layout.axes)
    elif spec.array.layout == "cylinder" or (spans[2] > 0 and not spans[:2].any()):
        normal = int(abs(direction[1]) > abs(direction[0]))
    elif spans[2] > 1e-9 > spans[:2].min():
        normal = int(np.argmin(spans))
    first, second = (axis for axis in range(3) if axis != normal)
    return CosinePlane((first, second), -1 if direction[normal] < -1e-12 else 1)


def split_direction(beam: Beam, positions: Reals) -> Reals:
    """The direction along which a difference beam has its two lobes: that of its cut."""
    down, sideways = tangents(beam.theta_deg, beam.phi_deg)
    if beam.region == "azimuth":
        return sideways
    return unit_vectors(90.0, beam.phi_deg) if np.ptp(positions[:, 2]) < 1e-9 else down


def behind_the_centre(beam: Beam, positions: Reals, groups: Indices) -> Flags:
    """The elements that a difference beam turns by 180°."""
    along = split_direction(beam, positions)
    paths = Steering(along[None], groups).paths(positions - positions.mean(axis=0))[0]
    if not (paths < -1e-9).any():
        raise InputError(
            "[beam]: a difference beam needs elements on both sides of the centre, along its cut"
        )
    return np.asarray(paths < -1e-9)
