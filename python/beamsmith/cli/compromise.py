"""`beamsmith compromise`."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

import beamsmith
from beamsmith.cli import options
from beamsmith.cli.output import show
from beamsmith.errors import InputError


def compromise(
    table: Annotated[Path, typer.Argument(help="A table with a row per candidate.")],
    objectives: Annotated[
        list[str],
        typer.Argument(metavar="COLUMN=AIM...", help="An aim is min, max or a target number."),
    ],
    form: Annotated[str, typer.Option(help="front, all or published.")] = "front",
    as_json: options.Json = False,
) -> None:
    """Choose the fuzzy compromise among the rows of your own table."""
    aims = dict(map(_objective, objectives))
    if len(aims) < len(objectives):
        raise InputError("a column is named twice; give each one aim")
    show(beamsmith.compromise(table, aims, form=form), as_json)


def _objective(text: str) -> tuple[str, str | float]:
    column, _, aim = text.rpartition("=")
    if not column:
        raise InputError(f"`{text}` needs an aim: write {text}=min, {text}=max or {text}=21")
    with suppress(ValueError):
        return column, float(aim.replace("−", "-"))
    return column, aim.strip()
