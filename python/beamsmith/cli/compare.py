"""`beamsmith compare`."""

from typing import Annotated

import typer

import beamsmith
from beamsmith.cli import options
from beamsmith.cli.output import LIMIT_MISSED, print_json, resumable


def compare(
    spec: options.SpecArgument,
    methods: Annotated[
        str | None, typer.Option(metavar="A,B", help="The searches; by default, all twelve.")
    ] = None,
    runs: Annotated[int, typer.Option(help="Seeded runs of each.")] = 30,
    output: options.Output = None,
    seed: options.Seed = None,
    evaluations: options.Evaluations = None,
    threads: options.Threads = None,
    backend: options.Backend = "core",
    report: options.Report = True,
    resume: options.Resume = False,
    cluster: options.Cluster = None,
    as_json: options.Json = False,
) -> None:
    """Run searches side by side, and say which differences are real."""
    with resumable(output):
        comparison = beamsmith.compare(
            spec,
            methods=methods,
            runs=runs,
            output=output,
            seed=seed,
            evaluations=evaluations,
            threads=threads,
            backend=backend,
            report=report,
            resume=resume,
            cluster=cluster,
            progress=True,
        )
    if as_json:
        print_json(comparison.to_dict())
    else:
        from beamsmith.report.comparison import comparison_summary
        from beamsmith.report.terminal import print_summary

        print_summary(comparison_summary(comparison))
    if not any(run.met for run in comparison.runs):
        raise typer.Exit(LIMIT_MISSED)
