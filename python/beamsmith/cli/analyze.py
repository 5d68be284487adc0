"""`beamsmith analyze`."""

from typing import Annotated

from typer import Argument

import beamsmith
from beamsmith.cli import options
from beamsmith.cli.output import conclude


def analyze(
    file: Annotated[
        str,
        Argument(
            metavar="FILE", help="A spec, example:NAME, a design.json, a NEC deck or a pattern."
        ),
    ],
    output: options.Output = None,
    ground: options.Ground = None,
    frequency: options.Frequency = None,
    threads: options.Threads = None,
    backend: options.Backend = "core",
    report: options.Report = True,
    as_json: options.Json = False,
) -> None:
    """Measure an array as it is."""
    measured = beamsmith.analyze(
        file,
        output=output,
        ground=ground,
        frequency=frequency,
        threads=threads,
        backend=backend,
        report=report,
    )
    conclude(measured, as_json)
