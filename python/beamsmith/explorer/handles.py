"""The parts of a spec that can be dragged over a cut, and the keys that each one moves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.measurement import Measurement
from beamsmith.explorer.editing import Change, KeyPath
from beamsmith.explorer.keys import beam_key
from beamsmith.problem.beams import beam_entries
from beamsmith.problem.problem import Problem
from beamsmith.problem.spec import beam_tables
from beamsmith.problem.spec.beams import Mask, ZoneKeys
from beamsmith.report.planes import Plane, beam_angle_deg, region_plane

_NEW_NULL_DB, _NEW_MASK_DB = -50, -40
_NARROWEST_DEG, _NARROWEST_UV = 0.01, 1e-4
_EDGE_STEP_DEG = 0.5
# How far from 0 a spec's angles may be.
_MOST_DEG, _MOST_CORNER_DEG = {"theta": 180.0, "phi": 360.0}, {"theta": 180.0, "phi": 720.0}


@dataclass(frozen=True)
class Motion:
    """The key takes the value `offset` + `scale` × the coordinate, between `least` and `most`.

    One that `wraps` is moved there by a turn. With `values`, that number counts through them.
    """

    path: KeyPath
    scale: float = 1.0
    offset: float = 0.0
    least: float = -360.0
    most: float = 360.0
    digits: int = 2
    wraps: bool = False
    values: list[float] | None = None


@dataclass(frozen=True)
class Handle:
    name: str
    kind: str
    angle_deg: float
    level_db: float
    across: Motion | None = None
    up: Motion | None = None
    also: list[Change] = field(default_factory=list)  # made with any move
    removes: KeyPath | None = None


class CutHandles:
    def __init__(self, problem: Problem, beam: int, plane: Plane, found: Measurement) -> None:
        self._spec, self._plane, self._found = problem.spec, plane, found
        self._beam, self._other = problem.beams[beam], {"theta": "phi", "phi": "theta"}[plane.along]
        tables, entries = beam_tables(self._spec), beam_entries(self._spec)
        number = next((k for k, t in enumerate(tables) if t is entries[beam].table), 0)
        self._table, self.beam_key = (
            tables[number] if tables else None,
            beam_key(self._spec, number),
        )
        self._name = self._table and (self._table.name or f"beam {number + 1}")
        # Without a [beam], the peak stands for it. Writing one must not move it.
        angles = {"theta": round(self._beam.theta_deg, 3), "phi": round(self._beam.phi_deg, 3)}
        angles |= {"region": self._beam.region}  # type: ignore[dict-item]
        self._keeps_beam = [] if tables else [Change(path=["beam"], value=angles, is_default=True)]

    def __iter__(self) -> Iterator[Handle]:
        if self._plane.same_circle(region_plane(self._beam)):
            yield from self._main_lobe()
        yield from self._nulls()
        for number, mask in enumerate(self._spec.mask):
            yield from self._corners(number, mask)

    def _main_lobe(self) -> Iterator[Handle]:
        beam, plane, middle = self._beam, self._plane, beam_angle_deg(self._beam)
        if not getattr(self._spec.scan, plane.along, None):
            most_deg = _MOST_DEG[plane.along]
            aim = Motion([*self.beam_key, plane.along], 1, 0, -most_deg, most_deg, wraps=True)
            yield Handle("Beam", "beam", middle, 0, aim, also=self._keeps_beam)
        own = self._table.limits if self._table else {}
        limits = {name: ["limits", name] for name in self._spec.limits}
        limits |= {name: [*self.beam_key, "limits", name] for name in own}  # type: ignore[list-item]
        most = {name: limit.max for name, limit in {**self._spec.limits, **own}.items()}
        path: KeyPath = [*self.beam_key, "width_uv" if beam.width_uv else "width_deg"]
        edges, width = beam.edges_deg, beam.width_uv or beam.width_deg
        if not width and isinstance(width := most.get("fnbw_deg"), float):  # type: ignore[assignment]
            path, edges = [*limits["fnbw_deg"], "max"], (-width / 2, width / 2)
        elif not beam.main_lobe:
            lobes = self._found.lobes.along(beam.region_cut)
            edges, width = (lobes.below_deg, lobes.above_deg), None
        for side, edge in zip(("Lower", "Upper"), edges, strict=True):
            if math.isfinite(edge) and edge and plane.low_deg <= middle + edge <= plane.high_deg:
                scale = (width or 2 * abs(edge)) / edge
                move = Motion(path, scale, -scale * middle, _NARROWEST_DEG)
                if beam.width_uv:
                    move = self._edge_in_cosines(path, math.copysign(_EDGE_STEP_DEG, edge))
                name = f"{side} edge of the main lobe"
                yield Handle(name, "edge", middle + edge, -6, move, also=self._keeps_beam)
        if isinstance(level_db := most.get("sidelobe_db"), float):
            far = max(plane.low_deg, plane.high_deg, key=lambda end: abs(end - middle))
            up = Motion([*limits["sidelobe_db"], "max"], most=0, digits=1)
            yield Handle("Side-lobe limit", "limit", far + (middle - far) / 8, level_db, up=up)

    def _edge_in_cosines(self, path: KeyPath, step_deg: float) -> Motion:
        """`width_uv` is not proportional to the angle, so it comes from a table."""
        beam, middle = self._beam, beam_angle_deg(self._beam)
        angles = middle + step_deg * np.arange(180 / _EDGE_STEP_DEG + 1)
        away = beam.plane.cosines(unit_vectors(*self._plane.directions(angles)) - beam.direction)
        widths = np.maximum.accumulate(2 * np.linalg.norm(away, axis=1)).clip(_NARROWEST_UV, 4)
        scale, values = 1 / step_deg, widths.round(5).tolist()
        return Motion(path, scale, -scale * middle, 0, len(values) - 1, 4, values=values)

    def _sense(self, zone: ZoneKeys, across_deg: float | tuple[float, ...] | None) -> int:
        """+1 where a zone lies along the plane, −1 where it does with θ reversed, or else 0."""
        if zone.beam not in (None, self._name):
            return 0
        ends = np.atleast_1d(
            getattr(self._beam, f"{self._other}_deg") if across_deg is None else across_deg
        )
        for sense, turn in ((1, 0), (-1, 180))[: 2 if self._plane.along == "theta" else 1]:
            if (self._plane.at_deg + turn - ends[0] + 1e-6) % 360 <= ends[-1] - ends[0] + 2e-6:
                return sense
        return 0

    def _placed(
        self, path: KeyPath, value: float, sense: int, ends: tuple[float, ...]
    ) -> tuple[float, Motion]:
        """Where an angle is drawn, give or take a turn, and how dragging it sets the key."""
        middle = (self._plane.low_deg + self._plane.high_deg) / 2
        drawn = (
            (sense * value - middle + 180) % 360 - 180 + middle
            if abs(sense * value - middle) > 180
            else sense * value
        )
        return drawn, Motion(path, sense, value - sense * drawn, ends[0], ends[1])

    def _nulls(self) -> Iterator[Handle]:
        along = self._plane.along
        for number, null in enumerate(self._spec.null):
            if sense := self._sense(null, getattr(null, self._other)):
                value = getattr(null, along)
                value = getattr(self._beam, f"{along}_deg") if value is None else value
                ends = -_MOST_DEG[along], _MOST_DEG[along]
                angle, across = self._placed(["null", number, along], value, sense, ends)
                across = replace(across, wraps=True)
                up = Motion(["null", number, "depth_db"], most=-1, digits=1)
                name, level = f"Null {number + 1}", -abs(null.depth_db)
                yield Handle(name, "null", angle, level, across, up, removes=["null", number])

    def _corners(self, number: int, mask: Mask) -> Iterator[Handle]:
        along, across = self._plane.along, getattr(mask, self._other)
        angles = getattr(mask, along)
        sense = self._sense(
            mask, (0, 360) if across is None and self._beam.two_dimensional else across
        )
        for key, side in (("max_db", "upper"), ("min_db", "lower")) if angles and sense else ():
            levels = getattr(mask, key)
            is_line = isinstance(levels, tuple)
            if levels is None or (is_line and len(levels) != len(angles)):
                continue
            for k, value in enumerate(angles):
                ends = (-_MOST_CORNER_DEG[along], *angles, _MOST_CORNER_DEG[along])[k : k + 3 : 2]
                angle, move = self._placed(["mask", number, along, k], value, sense, ends)
                up = Motion(["mask", number, key, *[k] * is_line], digits=1)
                name = f"Mask {number + 1}, {side} corner {k + 1}"
                level = levels[k] if is_line else levels
                yield Handle(name, f"mask {side}", angle, level, move, up, removes=["mask", number])

    @property
    def new_zones(self) -> dict[str, dict[str, object]]:
        """A null and a mask in this plane, less their angles along it."""
        fixed = round(self._plane.at_deg, 3)
        is_usual = fixed == round(getattr(self._beam, f"{self._other}_deg"), 3)
        is_plain = is_usual and len(beam_entries(self._spec)) < 2 and not self._beam.two_dimensional
        # Over all θ, a mask would take in the axis, and with it often the main lobe.
        spans_all_theta = self._beam.two_dimensional and self._plane.along == "phi"
        common: dict[str, object] = {"beam": self._name} if len(beam_tables(self._spec)) > 1 else {}
        return {
            "null": common
            | ({} if is_plain else {self._other: fixed})
            | {"depth_db": _NEW_NULL_DB},
            "mask": common
            | ({} if is_usual and not spans_all_theta else {self._other: [fixed] * 2})
            | {"max_db": _NEW_MASK_DB},
        }
