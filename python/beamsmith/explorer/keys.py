"""Which key of a spec an error, a requirement or a piece of advice is about."""

import json
import re

from beamsmith.explorer.editing import Change, KeyPath
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Requirement
from beamsmith.problem.spec import Spec, beam_tables

_PLACE = re.compile(r"\[\[?(\w+)\]\]?((?: \w+)*?)(?::| is missing)")
_LIMIT_ADVICE = re.compile(r"a limit of (\S+?)(?: dB)? on (.+) can be met")
_KEY_ADVICE = re.compile(r"\[(beam|array)\] (\w+) = (.+) would meet the limits")


def key_of_error(message: str) -> KeyPath:
    """As far as the message says. The page shows it at the nearest key that it has."""
    place, quoted = _PLACE.match(message), re.search(r"`(\w+)`", message)
    words = [place[1], *place[2].split()] if place else re.findall(r"^(\w+): ", message)
    path: KeyPath = [int(word) - 1 if word.isdigit() else word for word in words]
    return path + ([quoted[1]] if quoted else [])


def beam_key(spec: Spec, table: int) -> KeyPath:
    return ["beam", table] if isinstance(spec.beam, tuple) else ["beam"]


def key_of(spec: Spec, requirement: Requirement) -> KeyPath:
    if zone := requirement.zone and re.match(r"(null|mask) (\d+)", requirement.name):
        side = "min_db" if requirement.is_lower_mask else "max_db"
        return [zone[1], int(zone[2]) - 1, "depth_db" if zone[1] == "null" else side]
    for number, table in enumerate(beam_tables(spec)):
        if requirement.beam_name == (table.name or f"beam {number + 1}"):
            return [*beam_key(spec, number), "limits", requirement.figure.name]
    return ["limits", requirement.figure.name]


def changes_for(advice: str, problem: Problem) -> list[Change]:
    """Those that follow the advice, or none where the spec's own text cannot."""
    spec, tables = problem.spec, range(len(beam_tables(problem.spec)))
    name, _, rest = advice.removeprefix("for ").rpartition(", [")
    if found := _KEY_ADVICE.fullmatch(f"[{rest}" if name else advice):
        own = [k for k in tables if name in ("", beam_tables(spec)[k].name or f"beam {k + 1}")]
        places: list[KeyPath] = (
            [beam_key(spec, k) for k in own] if found[1] == "beam" else [["array"]]
        )
        return [Change(path=[*place, found[2]], value=json.loads(found[3])) for place in places]
    if not (found := _LIMIT_ADVICE.search(advice)):
        return []
    value, limits = float(found[1]), [r for r in problem.requirements if r.name == found[2]]
    if not limits:
        return []
    limit, path = limits[0], key_of(spec, limits[0])
    if not limit.zone:
        return [Change(path=[*path, "max" if value > limit.high else "min"], value=value)]
    if path[0] == "mask" and spec.mask[int(path[1])].path:
        return []
    if line := limit.zone.line:  # its level is how far the pattern is from the line
        return [Change(path=path, value=[round(each + value, 3) for each in line.levels_db])]
    return [Change(path=path, value=value)]
