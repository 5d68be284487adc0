"""The last section of a page: the spec, and the command that repeats the run."""

import json
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from beamsmith.problem.spec import Spec, spec_tables
from beamsmith.report.blocks import Block, Listing, Section

_LONGEST_SPEC = 200_000


def spec_section(spec: Spec, command: str, folder: Path | None = None) -> Section:
    """`command` calls the spec `spec.toml`. Paths are relative to `folder`, where the page is."""
    text = spec_toml(spec, folder)
    listing: Block = Listing(text, "spec.toml")
    if len(text) > _LONGEST_SPEC:
        listing = "The spec is too long to show here."
    hint = "Save the spec below as spec.toml beside this page, and run:"
    return Section(
        "To repeat this run", [hint] * ("spec.toml" in command) + [Listing(command), listing]
    )


def spec_toml(spec: Spec, folder: Path | None = None) -> str:
    """With the overrides of the run, and only the keys that were given."""
    return tables_toml(spec_tables(spec, folder))


def tables_toml(tables: Mapping[str, Any]) -> str:
    return "\n".join(_lines(tables)).strip()


def _lines(tables: Mapping[str, Any]) -> Iterator[str]:
    def is_repeated(value: Any) -> bool:
        return isinstance(value, list) and bool(value) and isinstance(value[0], dict)

    groups = {k: v for k, v in tables.items() if isinstance(v, dict) or is_repeated(v)}
    yield from _pairs({key: value for key, value in tables.items() if key not in groups})
    for name, group in groups.items():
        for table in group if is_repeated(group) else [group]:
            yield f"\n[[{name}]]" if is_repeated(group) else f"\n[{name}]"
            yield from _pairs(table)


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [
        f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _value(key)} = {_value(value)}"
        for key, value in table.items()
        if value is not None
    ]


def _value(value: Any) -> str:
    if isinstance(value, dict):
        if value.keys() == {"figure"}:  # a term of a goal, as it is usually written
            return _value(value["figure"])
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list):
        if len(value) == 1 and isinstance(value[0], dict):
            return _value(value[0])
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    text = json.dumps(value, ensure_ascii=False)
    return "".join(c if c.isprintable() else f"\\U{ord(c):08X}" for c in text)
