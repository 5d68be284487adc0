"""The results of a comparison, as JSON and CSV."""

from dataclasses import asdict
from typing import Any

from beamsmith.files.documents import finite_items
from beamsmith.formats.table import format_table
from beamsmith.study.standings import Standings
from beamsmith.version import __version__

FORMAT = 1
_RUN_COLUMNS = ("method", "seed", "value", "met", "violation", "evaluations", "seconds")


def comparison_document(standings: Standings) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "version": __version__,
        "title": standings.title,
        "figure": standings.figure,
        "sense": "maximize" if standings.maximize else "minimize",
        "evaluations": standings.evaluations,
        "methods": [finite_items(asdict(summary)) for summary in standings.summaries.values()],
        "pairs": [finite_items(asdict(pair)) for pair in standings.pairs],
        "findings": standings.findings,
        "runs": _rows(standings),
    }


def runs_csv(standings: Standings) -> str:
    rows = _rows(standings)
    return format_table({name: [row[name] for row in rows] for name in _RUN_COLUMNS})


def _rows(standings: Standings) -> list[dict[str, Any]]:
    return [
        finite_items({key: getattr(run, key) for key in _RUN_COLUMNS}) for run in standings.runs
    ]
