"""The `beamsmith` command, and the one place where errors become messages."""

import atexit
import gc
import sys
import warnings
from contextlib import suppress
from typing import Annotated, NoReturn

import typer

from beamsmith.cli.analyze import analyze
from beamsmith.cli.compare import compare
from beamsmith.cli.compromise import compromise
from beamsmith.cli.design import design
from beamsmith.cli.example import example
from beamsmith.cli.explore import explore
from beamsmith.cli.export import export
from beamsmith.cli.output import BAD_INPUT
from beamsmith.cli.streams import guard_streams
from beamsmith.cli.tolerance import tolerance
from beamsmith.cli.tradeoff import tradeoff
from beamsmith.errors import BeamsmithWarning, InputError
from beamsmith.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    design,
    analyze,
    explore,
    compare,
    tradeoff,
    compromise,
    tolerance,
    export,
    example,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"beamsmith {__version__}")
        raise typer.Exit


@app.callback()
def _beamsmith(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """Design antenna arrays from a short spec, with mutual coupling.

    Exit status: 0 every limit is met; 1 a limit is not met; 2 bad input; 130 interrupted.
    """


def _tell(kind: str, message: object) -> None:
    # A message may quote a user's file, whose control characters must not reach the terminal.
    plain = "".join(c if c.isprintable() else " " for c in str(message))
    with suppress(OSError):
        print(f"{kind}: {plain}", file=sys.stderr)


def _fail(message: object) -> NoReturn:
    _tell("error", message)
    sys.exit(BAD_INPUT)


def main() -> None:
    # Imports make many objects that live to the end. Sweeping them takes a fifth of a short run.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    guard_streams()
    warnings.simplefilter("always", BeamsmithWarning)
    warnings.showwarning = lambda message, *_: _tell("warning", message)
    try:
        try:
            app(prog_name="beamsmith")
        finally:
            sys.stdout.flush()
    except InputError as error:
        _fail(error)
    except MemoryError:
        _fail("there is not enough memory for this job; make the array or the region smaller")
    except OSError as error:
        _fail(f"{error.filename}: {error.strerror}" if error.filename else error)
