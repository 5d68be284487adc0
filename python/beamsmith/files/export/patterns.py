"""The pattern of a design, sampled for a simulator or a planning tool."""

import math
import re
from dataclasses import replace

import numpy as np

from beamsmith import limits
from beamsmith.antenna.directions import angles_of, unit_vectors
from beamsmith.antenna.model import Model
from beamsmith.antenna.pattern import Extent
from beamsmith.arrays import Complexes, Reals
from beamsmith.errors import InputError, blaming
from beamsmith.files.export.job import Job, Written
from beamsmith.formats.patterns import cst_source, hfss, msi, table
from beamsmith.formats.patterns.farfield import WATTS_PER_VOLT_SQUARED, FarField
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S
from beamsmith.problem.spec.values import between

_STEPS_DEG = (2.0, 1.0, 0.5, 0.25)
# With these, splines through the samples are right to about a thousandth of the peak.
_SAMPLES_PER_LOBE = 5
_DEEPEST_LOSS_DB = 100.0
# Rows: where boresight, left and up lie when an array that faces +z is turned to the horizon.
_FACING_UP = np.array([[0.0, 0.0, 1.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])


def ffd(job: Job) -> Written:
    pattern = _whole_array(job)
    return job.text(hfss.format_ffd(pattern), *pattern.notes)


def ffs(job: Job) -> Written:
    pattern = replace(_whole_array(job), frequency_hz=job.hertz)
    return job.text(cst_source.format_ffs(pattern), *pattern.notes, *job.frequency_notes)


def pattern_table(job: Job) -> Written:
    pattern = _whole_array(job)
    return job.text(table.format_pattern_table(pattern), *pattern.notes)


def embedded(job: Job) -> Written:
    """An HFSS index, and beside it a .ffd for each port with its phase origin on that port."""
    model, antenna = job.model, job.outcome.problem.antenna
    if job.path.suffix.lower() != ".txt":
        raise InputError("the index of embedded patterns must end in .txt")
    positions = job.outcome.hardware.positions[antenna.driven]
    thetas, phis, notes = _grid(job, model, positions)
    angles = thetas.repeat(len(phis)), np.tile(phis, len(thetas))
    limits.EXPORT_ROWS.check(len(angles[0]) * len(positions))
    recentring = np.exp(-2j * np.pi * unit_vectors(*angles) @ positions.T)
    fields = model.port_fields(*angles) * recentring[:, None]
    stem = re.sub(r"\s", "_", job.path.stem)
    stems = tuple(f"{stem}_{element + 1}" for element in antenna.driven)
    own = antenna.placement.names
    names = tuple(own[i] if own else f"Port{i + 1}:1" for i in antenna.driven)
    index = hfss.ElementIndex(names, stems, positions * LIGHT_SPEED_M_PER_S / job.hertz)
    written = job.text(hfss.format_index(index), *notes, *job.frequency_notes)
    for port, name in enumerate(stems):
        volts = fields[..., port].reshape(len(thetas), len(phis), 2)
        text = hfss.format_ffd(FarField(thetas, phis, volts, job.hertz))
        written.files[job.path.with_name(f"{name}.ffd")] = text.encode()
    return written


def msi_cuts(job: Job) -> Written:
    """Two cuts through the beam. An array that faces up is first turned to face the horizon."""
    model, beam = job.model, job.outcome.problem.beam
    faces_up = abs(beam.direction[2]) > 0.5 and beam.region != "azimuth"
    axes = _FACING_UP if faces_up else np.eye(3)
    tilt, aim = (float(angle) for angle in angles_of(axes @ beam.direction))
    steps = np.arange(360.0)
    toward = np.vstack([unit_vectors(tilt, -steps), unit_vectors(90 + steps, aim)]) @ axes
    power = (np.abs(_field(model, job.port_weights, *angles_of(toward))) ** 2).sum(axis=1)
    peak = max(power.max(), job.outcome.assessment.gauges[0].beam_power)
    losses = -10 * np.log10(np.maximum(power / peak, 10 ** (-_DEEPEST_LOSS_DB / 10)))
    reference = model.accepted_power(job.port_weights) or model.radiated_power(job.port_weights)
    gain_dbi = 10 * math.log10(peak / reference) if reference else None
    horizontal, vertical = (np.column_stack([steps, cut]) for cut in np.split(losses, 2))
    cuts = msi.Cuts(job.title, job.frequency_hz, gain_dbi, horizontal, vertical)
    frame = (
        "boresight is the array's +z, and up is +y" if faces_up else "boresight is +x, and up is +z"
    )
    notes = []
    if Extent(model.extent).lobe_deg() < 2:
        notes.append("MSI has a sample every degree, which is too coarse for this array's lobes")
    return job.text(msi.format_msi(cuts, frame), *notes)


def _whole_array(job: Job) -> FarField:
    """The field of the weights as they are, with the powers that give its directivity and gain."""
    model, weights = job.model, job.port_weights
    thetas, phis, notes = _grid(job, model, np.zeros((1, 3)))
    field = _field(model, weights, thetas.repeat(len(phis)), np.tile(phis, len(thetas)))
    volts = field.reshape(len(thetas), len(phis), 2)
    powers = model.radiated_power(weights), model.accepted_power(weights)
    radiated_w, accepted_w = (power and power * WATTS_PER_VOLT_SQUARED for power in powers)
    return FarField(
        thetas, phis, volts, job.frequency_hz, radiated_w, accepted_w, accepted_w, notes=notes
    )


def _grid(job: Job, model: Model, origins: Reals) -> tuple[Reals, Reals, tuple[str, ...]]:
    """The whole sphere, in steps that follow the phase as it is seen from any of the origins."""
    if model.patches:
        raise InputError(
            "the element pattern is only a part of the sphere, so this one would be too"
        )
    corners = np.array([origins.min(axis=0), origins.max(axis=0)])
    reach = np.linalg.norm(np.abs(model.extent[:, None] - corners).max(axis=1), axis=1).max()
    ample_deg = math.degrees(1 / (2 * reach + 1)) / _SAMPLES_PER_LOBE
    step = next((step for step in _STEPS_DEG if step <= ample_deg), _STEPS_DEG[-1])
    if job.step_deg is not None:
        with blaming("`step_deg`"):
            step = between(0.01, 45)(job.step_deg)
            if abs(math.remainder(90, step)) > 1e-9:
                raise InputError("must divide 90")
    count = round(180 / step)
    limits.EXPORT_ROWS.check((count + 1) * (2 * count + 1))
    better = next((x for x in (*_STEPS_DEG, 0.2, 0.125, 0.1) if x <= 2 * ample_deg), None)
    cure = (
        f"set `step_deg` to {better:g}" if better else "no grid that fits in a file is fine enough"
    )
    notes = (f"steps of {step:g}° are too coarse for these lobes; {cure}",) * (step > 2 * ample_deg)
    return np.linspace(0, 180, count + 1), np.linspace(0, 360, 2 * count + 1), notes


def _field(model: Model, weights: Complexes, theta_deg: Reals, phi_deg: Reals) -> Complexes:
    if not model.covers(theta_deg, phi_deg).all():
        raise InputError("the element pattern does not cover the directions that this format holds")
    return model.field(weights, theta_deg, phi_deg)
