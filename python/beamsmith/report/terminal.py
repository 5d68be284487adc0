"""A design as a table in a terminal."""

from rich.console import Console
from rich.table import Table
from rich.text import Text

from beamsmith.formats.text import one_line
from beamsmith.problem.outcome import Outcome


def print_outcome(outcome: Outcome) -> None:
    table = Table("", "reached", title=Text(one_line(outcome.problem.spec.title)), box=None)
    for check in outcome.assessment.checks:
        table.add_row(Text(check.requirement.name), f"{check.reached:.3f}")
    for name, value in outcome.assessment.figures().items():
        table.add_row(name, f"{value:.3f}")
    Console().print(table)
