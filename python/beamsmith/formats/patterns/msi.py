"""MSI (Planet) files: a gain, and the loss below it in two cuts. They hold no phase.

Boresight is +x. The horizontal cut runs clockwise seen from above, so φ = −h. The vertical cut
starts at the front horizon and runs downward, so θ = 90° + v in the front half.
"""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.formats.patterns import farfield
from beamsmith.formats.patterns.farfield import WATTS_PER_VOLT_SQUARED, FarField, Line
from beamsmith.formats.text import numbered_lines, one_line, quote
from beamsmith.formats.units import HERTZ

_DIPOLE_DBI = 2.15
_AGREEMENT_DB = 0.1
_NUMBER = r"[-+]?(?:\d{1,12}(?:[.,]\d*)?|\.\d+)"
_FREQUENCY = r"\d{1,12}(?:[.,]\d*)?(?:e\+?\d{1,2})?"
_BAND = re.compile(
    rf"(?:\(mhz\)\s*)?(?P<low>{_FREQUENCY})\s*(?P<low_unit>[kmg]?hz)?"
    rf"(?:\s*(?:[-–~/]|to|\s)\s*(?P<high>{_FREQUENCY})\s*(?P<unit>[kmg]?hz)?)?(?:\s*\(.*)?"
)


@dataclass(frozen=True)
class Cuts:
    """Each cut is rows (n, 2) of an angle and the loss in dB below the gain."""

    name: str
    frequency_hz: float | None
    gain_dbi: float | None
    horizontal: Reals
    vertical: Reals


def is_msi(text: str) -> bool:
    return (
        re.search(r"^(horizontal|vertical)[ \t]+\d", text, re.IGNORECASE | re.MULTILINE) is not None
    )


def parse_msi(text: str) -> Cuts:
    lines = numbered_lines(text)
    keys: dict[str, Line] = {}
    cuts: dict[str, Reals] = {}
    at = 0
    while at < len(lines):
        number, (key, *rest) = lines[at][0], lines[at][1].split(maxsplit=1)
        line, key, at = (number, "".join(rest)), key.upper(), at + 1
        if key in ("HORIZONTAL", "VERTICAL") and key not in cuts:
            (count,) = farfield.numbers(line, 1, "the number of rows")
            cuts[key] = _cut(lines, at, farfield.whole_number(line, count, "the number of rows"))
            at += len(cuts[key])
        elif cuts and (key in cuts or not key[0].isalpha()):
            farfield.check_end(text, lines, at - 1)
        else:
            keys.setdefault(key, line)
    for key in ("HORIZONTAL", "VERTICAL"):
        if key not in cuts:
            farfield.line_at(lines, len(lines), f"the {key} cut")
    farfield.check_end(text, lines, len(lines))
    name = keys["NAME"][1] if "NAME" in keys else lines[0][1]
    frequency_hz, gain_dbi = _frequency_hz(keys.get("FREQUENCY")), _gain_dbi(keys.get("GAIN"))
    return Cuts(name, frequency_hz, gain_dbi, cuts["HORIZONTAL"], cuts["VERTICAL"])


def format_msi(cuts: Cuts, comment: str = "") -> str:
    lines = [f"NAME {one_line(cuts.name)}"]
    if cuts.frequency_hz is not None:
        lines.append(f"FREQUENCY {cuts.frequency_hz / 1e6:.6f}".rstrip("0").rstrip("."))
    if cuts.gain_dbi is not None:
        lines.append(f"GAIN {cuts.gain_dbi:.3f} dBi")
    if comment:
        lines.append(f"COMMENT {one_line(comment)}")
    for key, cut in (("HORIZONTAL", cuts.horizontal), ("VERTICAL", cuts.vertical)):
        lines += [f"{key} {len(cut)}", *(f"{angle:g} {loss + 0.0:.3f}" for angle, loss in cut)]
    return "\n".join(lines) + "\n"


def estimate_sphere(cuts: Cuts) -> FarField:
    """A pattern that follows both cuts and guesses at the rest, as Eθ with no phase."""

    def loss(cut: Reals, angles: Reals | float) -> Reals:
        return np.asarray(np.interp(angles, cut[:, 0], cut[:, 1], period=360))

    thetas, phis = np.arange(181.0), np.arange(360.0)
    around = loss(cuts.horizontal, -phis)
    front, back = loss(cuts.vertical, thetas - 90), loss(cuts.vertical, 270 - thetas)
    # Cuts that agree on boresight cross there. Vendors otherwise take both through the peak.
    tilt, aim = 90, 0
    if abs(around[0] - front[90]) > _AGREEMENT_DB:
        tilt = _nearest_least(front, np.abs(thetas - 90))
        aim = _nearest_least(around, np.minimum(phis, 360 - phis))
    ahead = (1 + np.cos(np.radians(phis - aim))) / 2
    blend = np.outer(front, ahead) + np.outer(back, 1 - ahead)
    sines = np.sin(np.radians(thetas))
    reach = np.minimum(sines / max(sines[tilt], 1e-3), 1)
    losses = np.maximum(blend + np.outer(reach, around - blend[tilt]), min(*around, *front, *back))
    volts = np.zeros((181, 360, 2), dtype=np.complex128)
    volts[..., 0] = 10 ** (((cuts.gain_dbi or 0) - losses) / 20) / math.sqrt(WATTS_PER_VOLT_SQUARED)
    accepted_w = None if cuts.gain_dbi is None else 1.0
    return FarField(thetas, phis, volts, cuts.frequency_hz, None, accepted_w, cuts_deg=(tilt, aim))


def _nearest_least(losses: Reals, distances: Reals) -> int:
    return int(np.lexsort((distances, losses))[0])


def _cut(lines: Sequence[Line], start: int, count: int) -> Reals:
    rows = [
        (n, re.sub(r"(?<=\d),(?=\d)", ".", t) if " " in t or "\t" in t else t) for n, t in lines
    ]
    cut = farfield.number_rows(rows, start, count, 2)
    wrong = (np.diff(cut[:, 0], prepend=-math.inf) <= 0) | (np.abs(cut) > (360, 1000)).any(axis=1)
    if wrong.any():
        raise InputError(
            f"line {lines[start + int(wrong.argmax())][0]}: the angles must rise within 360°, "
            "and a loss must be under 1000 dB"
        )
    if cut[:, 1].min() < -1:
        raise InputError(
            f"line {lines[start + int(cut[:, 1].argmin())][0]}: a cut holds the loss below the "
            "gain, which cannot be negative; if these are gains, change their sign"
        )
    if np.diff(cut[:, 0], append=cut[0, 0] + 360).max() > 45:
        raise InputError(f"line {lines[start][0]}: this cut does not go all the way round")
    return cut


def _gain_dbi(line: Line | None) -> float | None:
    if line is None or not line[1]:
        return None
    match = re.fullmatch(rf"({_NUMBER})\s*\(?(dbi|dbd|dbic|)\)?", line[1].lower())
    gain = float(match[1].replace(",", ".")) if match else math.inf
    if match is None or abs(gain) > 300:
        raise InputError(
            f"line {line[0]}: expected a gain in dBi or dBd, but found {quote(line[1])}"
        )
    return gain + (0 if match[2].startswith("dbi") else _DIPOLE_DBI)


def _frequency_hz(line: Line | None) -> float | None:
    """The middle of the band, where a band is given."""
    if line is None or not re.search(r"\d", line[1]):
        return None
    if not (match := _BAND.fullmatch(one_line(line[1]).lower())):
        raise InputError(f"line {line[0]}: expected a frequency in MHz, but found {quote(line[1])}")
    low, high = (float(x.replace(",", ".")) for x in (match["low"], match["high"] or match["low"]))
    unit = match["unit"] or match["low_unit"] or "mhz"
    middle_hz = (low * HERTZ[match["low_unit"] or unit] + high * HERTZ[unit]) / 2
    return farfield.frequency_hz(line, middle_hz) if middle_hz else None
