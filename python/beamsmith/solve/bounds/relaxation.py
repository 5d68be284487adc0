"""A problem that the convex method takes, and that allows every design of a given one."""

import math
from dataclasses import replace

import numpy as np

from beamsmith.plan.figures import FIGURES
from beamsmith.plan.variables import VariableBlock
from beamsmith.problem.one_beam import problem_of_beam
from beamsmith.problem.problem import Problem
from beamsmith.problem.requirements import Requirement
from beamsmith.problem.variables import Numbering
from beamsmith.solve.convex import obstacle
from beamsmith.solve.convex.routes import MOST_FOR_DENSE


def relaxed(problem: Problem, beam: int) -> Problem:
    """With continuous weights. Beams that cannot be kept together give way to this one."""
    if not obstacle(problem):
        return problem
    variables = problem.variables
    amplitudes, phases = (block.variable[:, variables.working] for block in variables.blocks[:2])
    own_steps = variables.phase_step_deg and variables.phase_offset_deg.varies
    if len(problem.beams) > 1 and (own_steps or np.ptp([amplitudes, phases], axis=1).any()):
        return relaxed(problem_of_beam(problem, beam), 0)
    continuous = _continuous(problem)
    return replace(continuous, requirements=(*problem.requirements, *_fill_limit(problem)))


def _continuous(problem: Problem) -> Problem:
    variables, hardware = problem.variables, problem.decode(problem.start_point)
    amplitude, phase, working = *variables.blocks[:2], variables.working
    is_free = amplitude.variable[0, working] >= 0
    ends = hardware.amplitude[0, working][~is_free].tolist()
    ends += [amplitude.low, amplitude.high] if is_free.any() else []
    if phase.varies and len(working) > MOST_FOR_DENSE:  # fast transforms need a whole turn
        phase, ends = replace(phase, low=-180.0, high=180.0), [0.0, 1.0]
    low, high = min(*ends, 1.0), max(*ends, -1.0)
    if low < 0:
        low, high = -1.0, 1.0
    elif phase.varies:
        # A range of one amplitude would have no inside. Beyond ±90° the proofs drop it anyway.
        low *= max(0.99 * math.cos(math.radians(min(phase.high - phase.low, 360) / 2)), 0)
    elif low == high:
        low = 0.0

    # Ports stay tied only where their weights are equal multiples in every design. A step rounds
    # the whole phase, steering included, and so parts the offsets of ports that share one.
    own = np.arange(amplitude.fixed.shape[1])
    marks = [
        amplitude.variable[0],
        np.where(amplitude.variable[0] < 0, hardware.amplitude[0], 0),
        own if variables.phase_step_deg and phase.varies else phase.variable[0],
    ]
    groups = np.unique(np.column_stack(marks), axis=0, return_inverse=True)[1].ravel()
    numbering, numbers = Numbering(), np.tile(groups, (len(problem.beams), 1))
    on = np.isin(own, working)
    amplitude = numbering.block(amplitude.fixed * on, (float(low), float(high)), numbers, on)
    base_deg = variables.base_phase_deg
    if phase.varies:
        phase = numbering.block(phase.fixed, (phase.low, phase.high), numbers, on)
    else:  # the steps may have rounded them
        base_deg = base_deg + hardware.phase_deg - variables.steered_deg(hardware.positions)
        phase = VariableBlock.constant(0 * phase.fixed)
    return replace(
        problem,
        variables=replace(
            variables,
            dimension=numbering.dimension,
            amplitude=amplitude,
            phase_offset_deg=phase,
            base_phase_deg=base_deg,
            active=-1,
            amplitude_step_db=0.0,
            phase_step_deg=0.0,
        ),
    )


def _fill_limit(problem: Problem) -> list[Requirement]:
    """With so many elements fully on, the beam cannot be far below that of all of them."""
    active, variables = problem.spec.vary.active, problem.variables
    if (
        not active
        or variables.phase_offset_deg.varies
        or any(b.is_difference for b in problem.beams)
    ):
        return []
    hardware, working = problem.decode(problem.start_point), problem.antenna.is_working
    shares = []
    for number, frequency in problem.cases:
        beam, model = problem.beams[number], problem.models(hardware)[frequency]
        phase_deg = hardware.phase_deg_at(problem.ratios[frequency])[number, variables.driven]
        fields = beam.copolar(model.port_fields(*beam.angles), *beam.angles)[0]
        fields = (fields * np.exp(1j * np.radians(phase_deg)))[:, working]
        total = fields.sum(axis=1)
        along = np.sort((total.conj() @ fields).real) / (np.linalg.norm(total) or 1)
        least = np.cumsum(along)[np.min(active) - 1 : np.max(active)].min()
        shares.append(least / np.linalg.norm(fields, axis=0).sum())
    if not min(shares) > 0:
        return []
    # The 0.01 dB leaves room inside the limit where every element is on.
    return [Requirement(FIGURES["eirp_loss_db"], high=0.01 - 20 * math.log10(min(shares)))]
