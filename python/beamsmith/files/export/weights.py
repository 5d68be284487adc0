"""The weights of a design: for a script, for HFSS, or for phase shifters and attenuators."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from beamsmith.arrays import Complexes, Reals
from beamsmith.files.design_file import weights_csv
from beamsmith.files.export.job import Job, Written
from beamsmith.formats.codes import Hardware, format_codes, to_codes
from beamsmith.formats.matlab import format_mat
from beamsmith.formats.sources import format_sources
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S
from beamsmith.problem.assessment import Assessment

T = TypeVar("T", int, float)

_USUAL_PHASE_BITS = 6
_USUAL_STEP_DB = 0.5


def weights_table(job: Job) -> Written:
    return job.text(weights_csv(job.outcome))


def mat(job: Job) -> Written:
    hardware = job.outcome.hardware
    variables: dict[str, Reals | Complexes | float] = {
        "weights": hardware.weights,
        "positions": hardware.positions,
    }
    if len(hardware.lengths):
        variables["lengths"] = hardware.lengths
    if job.frequency_hz:
        variables["frequency_hz"] = job.frequency_hz
        variables["positions_m"] = hardware.positions * LIGHT_SPEED_M_PER_S / job.frequency_hz
    return Written({job.path: format_mat(variables)})


def edit_sources(job: Job) -> Written:
    return _sources(job, terminal=False)


def terminal_sources(job: Job) -> Written:
    return _sources(job, terminal=True)


def _sources(job: Job, *, terminal: bool) -> Written:
    antenna = job.outcome.problem.antenna
    own = antenna.placement.names
    if own and not all(name.isdigit() for name in own):
        names = [own[i] if terminal or ":" in own[i] else f"{own[i]}:1" for i in antenna.driven]
    else:
        names = [f"Port{i + 1}{'_T1' if terminal else ':1'}" for i in antenna.driven]
    notes = []
    if len(job.outcome.hardware.lengths):
        notes.append(
            "these weights are the wires' feed voltages or currents, while HFSS takes a source as "
            "an incident wave unless it is set to total voltage; coupling makes the two differ"
        )
    return job.text(format_sources(job.port_weights, names, terminal=terminal), *notes)


def hardware_codes(job: Job) -> Written:
    vary = job.outcome.problem.spec.vary
    hardware = Hardware(
        _first(job.phase_bits, vary.phase_bits, _USUAL_PHASE_BITS),
        _first(job.amplitude_step_db, vary.amplitude_step_db, _USUAL_STEP_DB),
        job.attenuator_bits,
        job.phase_lags,
    )
    weights = job.outcome.hardware.weights
    codes = to_codes(weights, hardware)
    if np.allclose(codes.weights, weights / np.abs(weights).max(), rtol=0, atol=1e-9):
        return job.text(format_codes(codes))
    return job.text(format_codes(codes), _rounding_note(job, hardware, codes.weights))


def _first(flag: T | None, in_spec: T | None, usual: T) -> T:
    return flag if flag is not None else in_spec or usual


def _rounding_note(job: Job, hardware: Hardware, weights: Complexes) -> str:
    outcome = job.outcome
    rounded = replace(
        outcome.hardware, amplitude=np.abs(weights), phase_deg=np.angle(weights, deg=True)
    )
    before, after = outcome.assessment, Assessment(outcome.problem, rounded)
    changes = [
        f"{name} goes from {before.figure(name):.2f} to {after.figure(name):.2f}"
        for name in ("sidelobe_db", "directivity_dbi")
        if np.isfinite([before.figure(name), after.figure(name)]).all()
    ]
    if before.met and not after.met:
        changes.append("a limit is no longer met")
    return (
        f"the weights were rounded to {hardware.phase_bits} phase bits and steps of "
        f"{hardware.amplitude_step_db:g} dB{': ' if changes else ''}{', and '.join(changes)}; to "
        "design for these steps, set `phase_bits` and `amplitude_step_db` under [vary]"
    )
