"""HFSS far-field data (.ffd), and the index that lists one such file for each element."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beamsmith import limits
from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.formats.patterns import farfield
from beamsmith.formats.patterns.farfield import FarField, Line
from beamsmith.formats.text import numbered_lines, one_line, quote
from beamsmith.formats.units import HERTZ


@dataclass(frozen=True)
class ElementIndex:
    """For each element: its source's name, its file without the ending, and its place (n, 3)."""

    names: tuple[str, ...]
    files: tuple[str, ...]
    positions_m: Reals


def parse_ffd(text: str) -> list[FarField]:
    """One pattern for each frequency. φ changes fastest, and the angles are not written."""
    lines = numbered_lines(text)
    thetas = _axis(farfield.line_at(lines, 0, "the range of theta"), "theta")
    phis = _axis(farfield.line_at(lines, 1, "the range of phi"), "phi")
    rows, at, blocks = len(thetas) * len(phis), 2, 1
    if (stated := _keyword(lines, at, "frequencies")) is not None:
        (count,) = farfield.numbers(stated, 1, "the number of frequencies")
        blocks, at = farfield.whole_number(stated, count, "the number of frequencies"), at + 1
    patterns = []
    for _ in range(blocks):
        frequency_hz = None
        if (given := _keyword(lines, at, "frequency")) is not None:
            frequency_hz, at = _frequency_hz(given), at + 1
        elif stated is not None:
            raise InputError(f"line {lines[at][0]}: expected `Frequency` and a value in Hz")
        volts = farfield.as_volts(farfield.number_rows(lines, at, rows, 4))
        grid = volts.reshape(len(thetas), len(phis), 2)[np.argsort(thetas)][:, np.argsort(phis)]
        patterns.append(FarField(np.sort(thetas), np.sort(phis), grid, frequency_hz))
        at += rows
    farfield.check_end(text, lines, at)
    return patterns


def format_ffd(pattern: FarField) -> str:
    """The angles of the pattern must be evenly spaced."""
    lines = [f"{a[0]:.10g} {a[-1]:.10g} {len(a)}" for a in (pattern.theta_deg, pattern.phi_deg)]
    if pattern.frequency_hz is not None:
        lines += ["Frequencies 1", f"Frequency {pattern.frequency_hz:.12e}"]
    theta, phi = pattern.volts.reshape(-1, 2).T
    return "\n".join([*lines, farfield.format_rows(theta.real, theta.imag, phi.real, phi.imag)])


def is_index(text: str) -> bool:
    return re.match(r"\s*Source Name\s+File Name", text, re.IGNORECASE) is not None


def parse_index(text: str) -> ElementIndex:
    """Names hold commas, so only blanks part the columns."""
    lines = numbered_lines(text)
    farfield.line_at(lines, 1, "its first element")
    limits.ELEMENTS.check(len(lines) - 1)
    names, files, positions = [], [], []
    for number, line in lines[1:]:
        words = line.rsplit(maxsplit=4)
        if len(words) < 5:
            raise InputError(
                f"line {number}: expected a source, a file, x, y and z, but found {quote(line)}"
            )
        names.append(words[0])
        files.append(words[1])
        positions.append(farfield.numbers((number, " ".join(words[2:])), 3, "x, y and z"))
    farfield.check_end(text, lines, len(lines))
    return ElementIndex(tuple(names), tuple(files), np.array(positions))


def format_index(index: ElementIndex) -> str:
    lines = ["Source Name File Name X Y Z"]
    for name, file, place in zip(index.names, index.files, index.positions_m, strict=True):
        lines.append(
            " ".join([one_line(name).replace(" ", "_"), file, *(f"{x:.15e}" for x in place)])
        )
    return "\n".join(lines) + "\n"


def _axis(line: Line, name: str) -> Reals:
    start, stop, points = farfield.numbers(line, 3, f"the start, stop and count of {name}")
    count = farfield.whole_number(line, points, f"the count of {name}")
    if max(abs(start), abs(stop)) > 720 or abs(stop - start) < 1e-4 * (count - 1):
        raise InputError(
            f"line {line[0]}: there cannot be {count} angles from {start:g}° to {stop:g}°"
        )
    return np.linspace(start, stop, count)


def _keyword(lines: Sequence[Line], at: int, word: str) -> Line | None:
    """The rest of the line, if it starts with the word."""
    number, text = farfield.line_at(lines, at, "the next block of data")
    return (number, text[len(word) :]) if text.lower().startswith(word) else None


def _frequency_hz(line: Line) -> float:
    text = line[1].lower()
    digits = text.rstrip("kmghz")
    (value,) = farfield.numbers((line[0], digits), 1, "a frequency")
    return farfield.frequency_hz(line, value * HERTZ.get(text[len(digits) :] or "hz", 0))
