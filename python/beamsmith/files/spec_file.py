"""Reads a spec from a TOML file, a bundled example or plain tables."""

import tomllib
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any, TypeAlias

from beamsmith import limits
from beamsmith.errors import InputError, blaming, unknown
from beamsmith.files.foreign import tables_for
from beamsmith.formats.text import read_text
from beamsmith.problem.spec import Spec, parse_spec

SpecLike: TypeAlias = str | Path | Mapping[str, Any] | Spec

EXAMPLE_PREFIX = "example:"


def example_names() -> list[str]:
    files = resources.files("beamsmith.examples").iterdir()
    return sorted(file.name.removesuffix(".toml") for file in files if file.name.endswith(".toml"))


def example_text(name: str) -> str:
    if name not in example_names():
        raise unknown("example", name, example_names())
    return resources.files("beamsmith.examples").joinpath(f"{name}.toml").read_text("utf-8")


def source_name(source: SpecLike) -> str | None:
    """What messages call it: the file, if there is one."""
    return str(source) if isinstance(source, str | Path) else None


def read_spec(source: SpecLike) -> Spec:
    if isinstance(source, Spec):
        return source
    if isinstance(source, Mapping):
        return parse_spec(dict(source), Path())
    if not isinstance(source, str | Path):
        raise InputError(f"a spec is a path, a dict or a Spec, not {type(source).__name__}")
    with blaming(source):
        if str(source).startswith(EXAMPLE_PREFIX):
            text, folder = example_text(str(source).removeprefix(EXAMPLE_PREFIX)), Path()
        else:
            text, folder = read_text(source), Path(source).parent
            if (tables := tables_for(Path(source), text)) is not None:
                return parse_spec(tables, folder)
        return parse_spec(parse_toml(text), folder)


def parse_toml(text: str) -> dict[str, Any]:
    limits.SPEC_CHARACTERS.check(len(text))
    try:
        tables = tomllib.loads(text)
    except ValueError as error:
        # Text that is pasted from a page or a document brings these, and they look like TOML's own.
        pasted = "; retype its curly quotes and no-break spaces" if {*text} & {*"“”‘’\xa0"} else ""
        raise InputError(f"is not valid TOML: {error}{pasted}") from None
    except RecursionError:
        limits.NESTING.check(float("inf"))
        raise
    check_nesting(tables)
    return tables


def check_nesting(data: object) -> None:
    level, depth = [data], 0
    while level:
        limits.NESTING.check(depth := depth + 1)
        groups = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for group in groups for item in group if isinstance(item, dict | list)]  # type: ignore[attr-defined]
