"""A comparison of searches as text."""

import math

from beamsmith.formats.text import one_line
from beamsmith.study.standings import SIGNIFICANCE, Standings

SUMMARY_HEADINGS = ("method", "best", "median", "mean", "worst", "spread", "limits kept", "seconds")


def summary_rows(standings: Standings) -> list[tuple[str, ...]]:
    """The cells under `SUMMARY_HEADINGS`, best method first."""
    decimals = 0 if standings.resolution >= 1 else 3 if standings.resolution >= 0.01 else 4

    def shown(value: float) -> str:
        return "-" if math.isnan(value) else f"{value:.{decimals}f}"

    return [
        (
            s.method,
            *map(shown, (s.best, s.median, s.mean, s.worst, s.spread)),
            f"{s.met_share:.0%}",
            f"{s.seconds:.3f}",
        )
        for s in standings.summaries.values()
    ]


def scope(standings: Standings) -> str:
    runs = len(standings.runs) // len(standings.methods)
    return (
        f"{standings.figure} ({'higher' if standings.maximize else 'lower'} is better), "
        f"{runs} {'run' if runs == 1 else 'runs'} of {standings.evaluations:,} evaluations each"
    )


def caveat(standings: Standings) -> str:
    pairs = len(standings.pairs)
    sentences = []
    if pairs:
        corrected = f" after Holm's correction for {pairs} pairs" if pairs > 1 else ""
        sentences.append(
            f'"Beats" needs p < {SIGNIFICANCE} in the rank test and in Welch\'s test{corrected}.'
        )
    if not all(run.met for run in standings.runs):
        sentences.append(
            "Runs that miss a limit rank last, and are left out of the values and Welch's test."
        )
    return " ".join(sentences)


def comparison_text(standings: Standings) -> str:
    rows = [SUMMARY_HEADINGS, *summary_rows(standings)]
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    table = [
        "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
    ]
    heading = [line for line in (one_line(standings.title), scope(standings)) if line]
    parts = heading, table, standings.findings, [caveat(standings)]
    return "\n\n".join(text for part in parts if (text := "\n".join(part)))
