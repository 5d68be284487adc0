"""A design in brief: for a terminal, a notebook and the top of its page."""

from beamsmith.problem.outcome import Outcome
from beamsmith.report import tables, verdict
from beamsmith.report.blocks import Facts, Marked, Summary, Table

_MOST_PORTS = 16


def design_summary(outcome: Outcome, *, for_page: bool = False) -> Summary:
    """The page has room for figures further down. Elsewhere, warnings have been raised already."""
    facts = verdict.findings(outcome) + verdict.circumstances(outcome)
    further: list[Table] = []
    if for_page:
        facts += [(Marked("Warning", "caution"), warning) for warning in outcome.warnings]
    else:
        further.append(tables.figures_table(outcome.assessment))
        if len(outcome.problem.ratios) > 1:
            further.append(tables.band_table(outcome))
        if len(outcome.problem.antenna.driven) <= _MOST_PORTS:
            further.append(tables.impedance_table(outcome))
    blocks: list[Table | Facts] = [verdict.requirements_table(outcome), Facts(facts), *further]
    shown = [block for block in blocks if isinstance(block, Facts) or block.rows]
    return Summary(outcome.problem.spec.title, verdict.headline(outcome), shown)
