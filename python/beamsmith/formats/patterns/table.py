"""A pattern as CSV, with a row for each direction. This layout is beamsmith's own."""

import numpy as np

from beamsmith.errors import InputError
from beamsmith.formats.patterns import farfield
from beamsmith.formats.patterns.farfield import WATTS_PER_VOLT_SQUARED, FarField
from beamsmith.formats.text import numbered_lines

_FIELD = "theta_deg,phi_deg,e_theta_real,e_theta_imag,e_phi_real,e_phi_imag"
_FLOOR_DB = -300.0


def is_pattern_table(text: str) -> bool:
    return text.startswith(_FIELD)


def parse_pattern_table(text: str) -> list[FarField]:
    lines = numbered_lines(text)
    if not is_pattern_table(text):
        raise InputError(f"line 1: the header must start with {_FIELD}")
    farfield.line_at(lines, 1, "the first row")
    names = lines[0][1].split(",")
    rows = [(number, line.replace(",", " ")) for number, line in lines]
    table = farfield.number_rows(rows, 1, len(rows) - 1, len(names))
    farfield.check_end(text, rows, len(rows))
    volts = farfield.as_volts(table[:, 2:6])
    grid = farfield.on_grid(rows[1:], table[:, 0], table[:, 1], volts)
    radiated, accepted = (
        farfield.implied_power_w(volts, table[:, names.index(name)]) if name in names else None
        for name in ("directivity_dbi", "gain_dbi")
    )
    return [FarField(*grid, None, radiated, accepted)]


def format_pattern_table(pattern: FarField) -> str:
    """The field in volts, its level below the peak, and directivity and gain where known."""
    thetas, phis = np.meshgrid(pattern.theta_deg, pattern.phi_deg, indexing="ij")
    theta, phi = pattern.volts.reshape(-1, 2).T
    watts = (np.abs(theta) ** 2 + np.abs(phi) ** 2) * WATTS_PER_VOLT_SQUARED
    references = {
        "level_db": watts.max(),
        "directivity_dbi": pattern.radiated_w,
        "gain_dbi": pattern.accepted_w,
    }
    levels = {
        name: 10 * np.log10(np.maximum(watts / reference, 10 ** (_FLOOR_DB / 10)))
        for name, reference in references.items()
        if reference
    }
    columns = [thetas.ravel(), phis.ravel(), theta.real, theta.imag, phi.real, phi.imag]
    row = ",".join(["%.10g"] * 6 + ["%.5f"] * len(levels)) + "\n"
    table = np.column_stack([*columns, *levels.values()]).tolist()
    return ",".join([_FIELD, *levels]) + "\n" + "".join(row % tuple(values) for values in table)
