"""How a command ends: what it prints, and its exit status."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NoReturn

import typer

if TYPE_CHECKING:
    from beamsmith.api.result import Result

LIMIT_MISSED = 1
BAD_INPUT = 2
INTERRUPTED = 130


def print_json(document: Mapping[str, Any]) -> None:
    from beamsmith.files.documents import json_text

    print(json_text(document), end="", flush=True)


def stop_interrupted(result: str, output: Path | None) -> NoReturn:
    advice = "; the same command with --resume continues" if output else ""
    print(f"interrupted: {result}{advice}", file=sys.stderr)
    raise typer.Exit(INTERRUPTED)


@contextmanager
def resumable(output: Path | None) -> Iterator[None]:
    """For a command that Ctrl-C can end before it has a result."""
    try:
        yield
    except KeyboardInterrupt:
        stop_interrupted("there is no result yet", output)


def show(result: "Result", as_json: bool) -> None:
    if as_json:
        print_json(result.to_dict())
    else:
        from beamsmith.report.terminal import print_summary

        print_summary(result._summary())


def stop_unless(met: bool) -> None:
    if not met:
        raise typer.Exit(LIMIT_MISSED)
