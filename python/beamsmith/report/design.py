"""`report.html` of one design."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes

from beamsmith.problem.outcome import Outcome
from beamsmith.report import levels, tables
from beamsmith.report.band import plot_band
from beamsmith.report.blocks import HALF, WIDE, Block, Picture, Section
from beamsmith.report.convergence import has_history, plot_convergence
from beamsmith.report.elements import layout_shape, plot_layout, plot_weights
from beamsmith.report.page import page
from beamsmith.report.pattern import pattern_pictures
from beamsmith.report.ports import plot_currents, plot_impedance
from beamsmith.report.quantities import quantity
from beamsmith.report.repeating import spec_section
from beamsmith.report.summary import design_summary
from beamsmith.report.verdict import wire_model

_LOW, _STRIP_INCHES = (HALF[0], 2.6), 1.55
_MOST_BAND_FIGURES = 4


def design_page(outcome: Outcome, folder: Path | None = None) -> bytes:
    """`folder` is where the page will lie, beside `design.json`."""
    problem = outcome.problem
    command = "beamsmith analyze design.json"
    if outcome.seed is not None and not problem.objectives:  # a front's own page repeats a front
        command = f"beamsmith design spec.toml --seed {outcome.seed} -o again"
    if problem.backend.name != "core":
        command += f" --backend {problem.backend.name}"
    sections = [*design_sections(outcome), spec_section(problem.spec, command, folder)]
    return page(command.split()[1], design_summary(outcome, for_page=True), sections)


def design_sections(outcome: Outcome) -> list[Section]:
    figures = tables.figures_table(outcome.assessment, levels.starting_array(outcome))
    wires = wire_model(outcome) is not None
    lone = len(outcome.hardware.positions) == 1 and not wires
    return [
        Section("Pattern", pattern_pictures(outcome)),
        Section("Figures", [figures]),
        Section("Across the band", _band(outcome)),
        Section("Layout", [] if lone else _layout(outcome)),
        Section("Weights and lengths" if wires else "Weights", [] if lone else _weights(outcome)),
        Section("Currents", _currents(outcome)),
        Section("Active impedances", _impedances(outcome)),
        Section("Convergence", _convergence(outcome)),
    ]


def _picture(
    plot: Callable[..., Axes],
    outcome: Outcome,
    caption: str,
    inches: tuple[float, float],
    **options: Any,
) -> Picture:
    return Picture(lambda figure: plot(outcome, figure.add_subplot(), **options), caption, inches)


def _band(outcome: Outcome) -> list[Block]:
    if len(outcome.problem.ratios) < 2:
        return []
    names = tables.band_figures(outcome)
    pictures = [
        _picture(plot_band, outcome, f"{quantity(name).label}.", _LOW, figure=name)
        for name in names
    ]
    return [*pictures[:_MOST_BAND_FIGURES], tables.band_table(outcome)]


def _layout(outcome: Outcome) -> list[Block]:
    shape = layout_shape(outcome)
    inches = (WIDE[0], _STRIP_INCHES + 6.5 * shape) if shape < 0.25 else HALF
    idle = "" if outcome.hardware.amplitude.all() else " Elements with no weight are grey."
    parts = ["amplitude", "phase"] if len(outcome.problem.antenna.driven) > 1 else ["amplitude"]
    return [
        _picture(plot_layout, outcome, f"To scale, coloured by {part}.{idle}", inches, part=part)
        for part in parts
    ]


def _weights(outcome: Outcome) -> list[Block]:
    pictures = [
        _picture(plot_weights, outcome, "Amplitudes.", _LOW, part="amplitude"),
        _picture(plot_weights, outcome, "Phases, steering included.", _LOW, part="phase"),
    ]
    return [*pictures * (len(outcome.problem.antenna.driven) > 1), tables.elements_table(outcome)]


def _currents(outcome: Outcome) -> list[Block]:
    if wire_model(outcome) is None:
        return []
    return [
        _picture(plot_currents, outcome, "With each weight taken as peak volts or amperes.", _LOW),
        _picture(
            plot_currents, outcome, "Positive current runs from start to end.", _LOW, part="phase"
        ),
    ]


def _impedances(outcome: Outcome) -> list[Block]:
    if outcome.assessment.impedance_ohms is None:
        return []
    caption = "A Smith chart of each port while all are driven."
    chart = _picture(plot_impedance, outcome, caption, (HALF[0], 4.2))
    return [chart, tables.impedance_table(outcome)]


def _convergence(outcome: Outcome) -> list[Block]:
    if not has_history(outcome):
        return []
    caption = "A search ranks on quick estimates. The design's own figures are measured in full."
    return [_picture(plot_convergence, outcome, caption, (WIDE[0], 2.8))]
