"""The pattern of a design, sampled over the sphere for a simulator."""

import math
import re
from dataclasses import replace

import numpy as np

from beamsmith import limits
from beamsmith.antenna.directions import unit_vectors
from beamsmith.antenna.model import Model
from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.files.export.job import Job, Written
from beamsmith.formats.patterns import cst_source, hfss, table
from beamsmith.formats.patterns.farfield import WATTS_PER_VOLT_SQUARED, FarField
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S

_STEPS_DEG = (2.0, 1.0, 0.5, 0.25)
# With these, splines through the samples are right to about a thousandth of the peak.
_SAMPLES_PER_LOBE = 5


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


def _whole_array(job: Job) -> FarField:
    """The field of the weights as they are, with the powers that give its directivity and gain."""
    model, weights = job.model, job.port_weights
    thetas, phis, notes = _grid(job, model, np.zeros((1, 3)))
    field = job.field(thetas.repeat(len(phis)), np.tile(phis, len(thetas)))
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
    usual = next((step for step in _STEPS_DEG if step <= ample_deg), _STEPS_DEG[-1])
    step = job.options.step_deg or usual
    count = round(180 / step)
    limits.EXPORT_ROWS.check((count + 1) * (2 * count + 1))
    better = next((x for x in (*_STEPS_DEG, 0.2, 0.125, 0.1) if x <= 2 * ample_deg), None)
    cure = (
        f"set `step_deg` to {better:g}" if better else "no grid that fits in a file is fine enough"
    )
    notes = (f"steps of {step:g}° are too coarse for these lobes; {cure}",) * (step > 2 * ample_deg)
    thetas, phis = np.linspace(0, 180, count + 1), np.linspace(0, 360, 2 * count + 1)
    return thetas, phis, (*notes, *job.band_notes)
