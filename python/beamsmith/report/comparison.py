"""What a comparison of searches says."""

import math

from beamsmith.report.blocks import Marked, Summary, Table
from beamsmith.report.quantities import number, quantity
from beamsmith.study.standings import NO_GOAL, SIGNIFICANCE, Standings

_HEADERS = ("Method", "Best", "Median", "Mean", "Worst", "Spread", "Limits kept", "Seconds")


def comparison_summary(standings: Standings) -> Summary:
    blocks = [_table(standings), *standings.findings, _caveat(standings)]
    return Summary(standings.title, _verdict(standings), [block for block in blocks if block])


def _verdict(standings: Standings) -> Marked:
    if not any(run.met for run in standings.runs):
        return Marked("No run keeps the limits; methods are ranked by how near they come", "bad")
    first, *others = standings.methods
    if not others:
        return Marked(f"The runs of {first}")
    beaten = {pair.behind for pair in standings.pairs if pair.ahead == first and pair.differs}
    level = [method for method in others if method not in beaten]
    if not level:
        return Marked(f"{first} is the best here", "good")
    return Marked(f"No clear winner among {', '.join([first, *level])}", "caution")


def _table(standings: Standings) -> Table:
    figure = quantity(standings.figure)
    digits = 0 if standings.figure == NO_GOAL else figure.digits

    def shown(value: float) -> str:
        return "" if math.isnan(value) else number(value, digits)

    rows = [
        (
            s.method,
            *map(shown, (s.best, s.median, s.mean, s.worst, s.spread)),
            f"{s.met_share:.0%}",
            number(s.seconds, 3),
        )
        for s in standings.summaries.values()
    ]
    runs = len(standings.runs) // len(standings.methods)
    caption = (
        f"{figure.axis_label}, {'higher' if standings.maximize else 'lower'} is better; "
        f"{runs} {'run' if runs == 1 else 'runs'} of {standings.evaluations:,} evaluations each"
    )
    return Table(_HEADERS, rows, caption)


def _caveat(standings: Standings) -> str:
    pairs = len(standings.pairs)
    sentences = []
    if pairs:
        corrected = f", after Holm's correction for {pairs} pairs" if pairs > 1 else ""
        sentences.append(
            f'"Beats" needs p < {SIGNIFICANCE} in the rank test and in Welch\'s test{corrected}.'
        )
    if not all(run.met for run in standings.runs):
        sentences.append(
            "Runs that miss a limit rank last, and are left out of the values and Welch's test."
        )
    return " ".join(sentences)
