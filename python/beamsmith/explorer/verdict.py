"""What the page says of a design in words: the verdict, the advice, the figures and the symbols."""

import re
from typing import Any

import beamsmith as bs
from beamsmith.explorer.keys import changes_for, key_of
from beamsmith.explorer.views import view_names
from beamsmith.formats.nec.expression import NAME
from beamsmith.problem.deck import DeckAntenna
from beamsmith.report import tables, verdict
from beamsmith.report.blocks import Facts, Table


def _table(table: Table) -> dict[str, Any]:
    return {"headers": table.headers, "rows": table.cells, "numeric": table.numeric}


def _symbols(design: bs.Design) -> list[dict[str, Any]]:
    """Those of a deck that are set once, and do not follow from other symbols."""
    antenna = design._outcome.problem.antenna
    if not isinstance(antenna, DeckAntenna):
        return []
    values, written = antenna.read(design.symbols)[0].symbols, antenna.assignments
    return [
        {"name": name, "value": values[name]}
        for name, places in written.items()
        if len(places) == 1 and written.keys().isdisjoint(re.findall(NAME, places[0][1].lower()))
    ]


def verdict_of(design: bs.Design) -> dict[str, Any]:
    """All that must stand beside the curve at once."""
    outcome = design._outcome
    problem, table = outcome.problem, verdict.requirements_table(outcome)
    facts = [fact for fact in verdict.findings(outcome) if fact[1] not in outcome.advice]
    return {
        "title": problem.spec.title,
        "headline": verdict.headline(outcome),
        "bound": verdict.bound_in_words(outcome),
        "requirements": _table(table),
        "in_conflict": [False] * bool(problem.goal)
        + [limit.name in outcome.conflict for limit in problem.requirements],
        "conflict_keys": [
            key_of(problem.spec, limit)
            for limit in problem.requirements
            if limit.name in outcome.conflict
        ],
        "facts": Facts(facts).cells,
        "advice": [
            {"words": each, "changes": changes_for(each, problem)} for each in outcome.advice
        ],
        "is_interrupted": outcome.interrupted,
        "beams": [beam.name for beam in problem.beams],
        "views": view_names(design),
        "symbols": _symbols(design),
    }


def details_of(design: bs.Design) -> dict[str, Any]:
    """What takes longer to measure, and can follow the curve."""
    outcome = design._outcome
    return {
        "figures": _table(tables.figures_table(outcome.assessment, None, 1)),
        "warnings": outcome.warnings,
    }
