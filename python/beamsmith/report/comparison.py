"""What a comparison of searches says."""

import math
from pathlib import Path

from beamsmith.problem.spec import Spec
from beamsmith.report.blocks import Marked, Section, Summary, Table
from beamsmith.report.quantities import number, quantity
from beamsmith.study.standings import NO_GOAL, SIGNIFICANCE, Standings

_HEADERS = ("Method", "Best", "Median", "Mean", "Worst", "σ", "Limits kept", "Seconds")


def comparison_summary(standings: Standings) -> Summary:
    blocks: list[str | Table] = [_table(standings), *standings.findings, _caveat(standings)]
    return Summary(standings.title, _verdict(standings), [block for block in blocks if block])


def comparison_page(standings: Standings, spec: Spec, backend: str, folder: Path) -> bytes:
    from beamsmith.report.comparison_plots import comparison_pictures
    from beamsmith.report.page import page
    from beamsmith.report.repeating import spec_section

    methods = list(dict.fromkeys(run.method for run in standings.runs))
    command = f"beamsmith compare spec.toml --methods {','.join(methods)}"
    command += f" --runs {len(standings.runs) // len(methods)} -o again"
    command += f" --backend {backend}" * (backend != "core")
    convergence, distribution = comparison_pictures(standings).values()
    sections = [
        Section("Convergence", [convergence]),
        Section("Where the runs end", [distribution]),
        Section("Each pair", [_pairs_table(standings)] if standings.pairs else []),
        spec_section(spec, command, folder),
    ]
    return page("compare", comparison_summary(standings), sections)


def _pairs_table(standings: Standings) -> Table:
    def chance(p: float) -> str:
        return "" if math.isnan(p) else "< 0.001" if p < 0.001 else number(p, 3)

    rows: list[list[str | Marked]] = [
        [
            pair.ahead,
            pair.behind,
            f"{pair.win_chance:.0%}",
            chance(pair.rank_p),
            chance(pair.welch_p),
            Marked(pair.verdict, "strong" if pair.differs else "quiet"),
        ]
        for pair in standings.pairs
    ]
    headers = ("Ahead", "Behind", "Wins", "p, rank test", "p, Welch's test", "Difference")
    return Table(headers, rows, note='"Wins" is how often a run of one beats a run of the other.')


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
            *map(shown, (s.best, s.median, s.mean, s.worst, s.deviation)),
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
    if absent := sum(run.met and math.isinf(run.value) for run in standings.runs):
        sentences.append(
            f"In {absent} of the runs the figure does not exist, as with no side lobe at all. "
            "They are ranked by what it tends to, and left out of the values and Welch's test."
        )
    return " ".join(sentences)
