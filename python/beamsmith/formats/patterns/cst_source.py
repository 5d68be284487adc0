"""CST far-field source files (.ffs). Their labels vary between writers, so place alone counts."""

import numpy as np

from beamsmith.errors import InputError
from beamsmith.formats.patterns import farfield
from beamsmith.formats.patterns.farfield import FarField
from beamsmith.formats.text import numbered_lines, quote


def parse_ffs(text: str) -> list[FarField]:
    """One pattern for each frequency."""
    lines = [line for line in numbered_lines(text) if not line[1].startswith("//")]
    at = 0

    def take(count: int, what: str) -> list[float]:
        nonlocal at
        at += 1
        return farfield.numbers(farfield.line_at(lines, at - 1, what), count, what)

    (version,) = take(1, "the version")
    kind = farfield.line_at(lines, at, "the data type")
    if kind[1].lower() != "farfield":
        raise InputError(f"line {kind[0]}: the data type must be Farfield, not {quote(kind[1])}")
    at, blocks = at + 1, 1
    if version >= 3:
        (count,) = take(1, "the number of frequencies")
        blocks = farfield.whole_number(lines[at - 1], count, "the number of frequencies")
    origin, z_axis, x_axis = (
        np.array(take(3, f"the {x}")) for x in ("position", "z axis", "x axis")
    )
    axes = farfield.frame(lines[at - 1], x_axis, z_axis)
    headers = []
    for _ in range(blocks):
        powers = [take(1, f"the {x} power")[0] for x in ("radiated", "accepted", "stimulated")]
        (frequency,) = take(1, "a frequency")
        headers.append((farfield.frequency_hz(lines[at - 1], frequency), powers))

    patterns = []
    for frequency_hz, powers in headers:
        counts = take(2, "the numbers of phi and theta samples")
        phis, thetas = (farfield.whole_number(lines[at - 1], n, "a count") for n in counts)
        table = farfield.number_rows(lines, at, phis * thetas, 6)
        rows, at = lines[at : at + len(table)], at + len(table)
        grid = farfield.on_grid(rows, table[:, 1], table[:, 0], farfield.as_volts(table[:, 2:]))
        # Writers put −1 for a power that they do not know.
        radiated, accepted, incident = (power if power > 1e-60 else None for power in powers)
        patterns.append(FarField(*grid, frequency_hz, radiated, accepted, incident, origin, axes))
    farfield.check_end(text, lines, at)
    return patterns


def format_ffs(pattern: FarField) -> str:
    """Version 3.0. CST expects θ from 0° to 180° and φ from 0° to 360°, both ends included."""
    assert pattern.frequency_hz is not None
    origin = np.zeros(3) if pattern.origin_m is None else pattern.origin_m
    powers = (pattern.radiated_w, pattern.accepted_w, pattern.incident_w)
    sections = {
        "Version:": "3.0",
        "Data Type": "Farfield",
        "#Frequencies": "1",
        "Position": " ".join(f"{x:.9e}" for x in origin),
        "zAxis": " ".join(f"{x:.9e}" for x in pattern.axes[2]),
        "xAxis": " ".join(f"{x:.9e}" for x in pattern.axes[0]),
        "Radiated/Accepted/Stimulated Power , Frequency": "\n".join(
            f"{x or -1:.12e}" for x in (*powers, pattern.frequency_hz)
        ),
        ">> Total #phi samples, total #theta samples": (
            f"{len(pattern.phi_deg)} {len(pattern.theta_deg)}"
        ),
    }
    head = "".join(f"// {label}\n{content}\n\n" for label, content in sections.items())
    thetas, phis = np.meshgrid(pattern.theta_deg, pattern.phi_deg)
    theta, phi = pattern.volts.transpose(1, 0, 2).reshape(-1, 2).T
    return (
        f"// CST Farfield Source File\n\n{head}"
        "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi):\n"
        + farfield.format_rows(
            phis.ravel(), thetas.ravel(), theta.real, theta.imag, phi.real, phi.imag
        )
    )
