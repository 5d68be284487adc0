"""A tolerance study in words and tables."""

import math

from beamsmith.report.blocks import Facts, Marked, Summary, Table
from beamsmith.report.cases import beam_name
from beamsmith.report.quantities import LEVEL, exact, number, quantity
from beamsmith.report.verdict import requirement_label, requirement_unit, wanted, worst_of_what
from beamsmith.study.tolerance.findings import Findings, gain_figure
from beamsmith.study.tolerance.imperfections import Imperfections

_WORST_IN_BRIEF = 5


def tolerance_summary(findings: Findings, *, for_page: bool = False) -> Summary:
    facts: list[tuple[str | Marked, str]] = [
        ("Errors", _errors(findings.errors)),
        ("Trials", f"{findings.trials:,}, with seed {findings.seed}"),
    ]
    problem = findings._design.problem
    if shared := _shared_errors(findings):
        facts.insert(1, ("", shared))
    if len(problem.beams) > 1:
        words = "limits are judged in every beam; figures and patterns are of the first"
        facts.append(("Beams", f"{words}, {beam_name(problem)}"))
    lost = "they miss the spec and are in no spread"
    if refusals := findings._refusals:
        words = f"cannot be modelled; {lost}. In the first, {refusals[0]}"
        facts.append((Marked("Lost", "caution"), f"{len(refusals):,} builds {words}"))
    if others := findings.beamless - len(refusals):
        words = f"have no beam, or wires that touch; {lost}"
        facts.append((Marked("Lost", "caution"), f"{others:,} builds {words}"))
    tables = [_requirements_table(findings)]
    if for_page:
        facts += [(Marked("Warning", "caution"), text) for text in findings._design.warnings]
    else:
        tables += [spread_table(findings), failures_table(findings, _WORST_IN_BRIEF)]
    blocks: list[Table | Facts] = [Facts(facts), *(table for table in tables if table.rows)]
    return Summary(problem.spec.title, _verdict(findings), blocks)


def percent(share: float) -> str:
    """Only all is 100%, and only none is 0%."""
    return f"{share:.0%}" if share in (0, 1) else f"{min(max(share, 0.001), 0.999):.1%}"


def _verdict(findings: Findings) -> Marked:
    if findings.requirements:
        share, (low, high) = findings.met_share, findings.met_share_interval
        return Marked(
            f"{percent(share)} of builds meet the spec "
            f"({percent(low)} to {percent(high)}, with 95% confidence)",
            "good" if share >= 0.95 else "caution" if share >= 0.5 else "bad",
        )
    lobes = findings.figures.get("sidelobe_db")
    found = ""
    if lobes and math.isfinite(lobes.p95):
        where = " in the first beam" * (len(findings._design.problem.beams) > 1)
        found = f"95% of builds have side lobes of {LEVEL.written(lobes.p95)} or lower{where}. "
    return Marked(f"{found}The spec has no limit to judge builds by; --limits adds one")


def _errors(errors: Imperfections) -> str:
    def wavelengths(size: float) -> str:
        return f"{size:.4g} λ"

    parts = []
    if errors.amplitude_db:
        parts.append(f"amplitude {exact(errors.amplitude_db)} dB")
    if errors.phase_deg:
        parts.append(f"phase {exact(errors.phase_deg)}°")
    if len(set(errors.position)) > 1:
        sizes = zip("xyz", errors.position, strict=True)
        parts += [f"{axis} {wavelengths(size)}" for axis, size in sizes if size]
    elif errors.position[0]:
        parts.append(f"position {wavelengths(errors.position[0])} along each axis")
    if errors.length:
        parts.append(f"length {wavelengths(errors.length)}")
    clauses = [f"standard deviations of {', '.join(parts)}"] if parts else []
    if errors.failure_rate:
        clauses.append(f"a chance of {100 * errors.failure_rate:.4g}% that each element fails")
    return "; ".join(clauses) or "none"


def _shared_errors(findings: Findings) -> str:
    feed, errors = findings._design.problem.spec.feed, findings.errors
    sizes = {"amplitude": errors.amplitude_db, "phase": errors.phase_deg}
    shared = [
        name for name, size in sizes.items() if size and getattr(feed, name, "") == "subarray"
    ]
    return f"each error in {' or '.join(shared)} moves a whole subarray" * bool(shared)


def of_the_first_beam(findings: Findings) -> str:
    """A caption, where there are several."""
    problem = findings._design.problem
    return f"Of the first beam, {beam_name(problem)}." * (len(problem.beams) > 1)


def _requirements_table(findings: Findings) -> Table:
    rows = []
    for limit in findings.requirements:
        requirement, reached = limit._requirement, limit.reached
        measure = requirement_unit(requirement)
        values = reached.nominal, reached.p05, reached.median, reached.p95
        rows.append(
            [
                requirement_label(requirement),
                wanted(requirement, measure.unit),
                *(number(value, measure.digits) for value in values),
                percent(limit.met_share),
            ]
        )
    cases = worst_of_what(findings._design.problem)
    note = f"Each is judged at its worst {cases}." * bool(cases)
    return Table(["Requirement", "Limit", "Design", "5%", "Median", "95%", "Met"], rows, note=note)


def spread_table(findings: Findings) -> Table:
    rows = [
        [
            quantity(name).axis_label,
            *(
                number(value, quantity(name).digits)
                for value in (s.nominal, s.least, s.p05, s.median, s.p95, s.most)
            ),
            "" if math.isnan(s.deviation) else number(s.deviation, quantity(name).digits),
        ]
        for name, s in findings.figures.items()
    ]
    headers = ["Figure", "Design", "Least", "5%", "Median", "95%", "Most", "σ"]
    return Table(headers, rows, note=of_the_first_beam(findings))


def failures_table(findings: Findings, most: int) -> Table:
    """It has no rows where one failure leaves nothing."""
    failures = findings.failures if len(findings.failures) > 1 else []
    names = findings._design.problem.antenna.placement.names
    usual = "sidelobe_db", gain_figure(findings), "active_vswr"
    shown = [name for name in usual if name and name in findings.figures]
    rows: list[list[str | Marked]] = [
        [
            f"{f.element}" + (f" ({names[f.element - 1]})" if names else ""),
            number(f.harm),
            *(number(f.figures[name], quantity(name).digits) for name in shown),
            *([Marked("met") if f.met else Marked("missed", "bad")] * bool(findings.requirements)),
        ]
        for f in failures[:most]
    ]
    return Table(
        ["Element", "Harm", *(quantity(name).axis_label for name in shown)]
        + ["Spec"] * bool(findings.requirements),
        rows,
        caption="The failures that hurt most, each with no other error",
        note="Harm adds up the rise in side lobes, the loss in gain and the miss of any limit.",
    )
