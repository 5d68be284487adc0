"""Which of a problem's variables are smooth, and related problems with fewer of them."""

from dataclasses import replace

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.plan.cost import Knob, Variables
from beamsmith.problem.antenna import Hardware
from beamsmith.problem.problem import Problem
from beamsmith.problem.variables import nearest_point
from beamsmith.reference.variables import gaps_at


def variables_of(*knobs: Knob) -> Indices:
    numbers = np.unique(np.concatenate([np.zeros(0, dtype=np.intp), *(k.variable for k in knobs)]))
    return np.asarray(numbers[numbers >= 0])


def stepped_variables(variables: Variables) -> Indices:
    amplitude = (
        [variables.amplitude] if variables.active >= 0 or variables.amplitude_step_db else []
    )
    phase = [variables.phase_offset_deg] if variables.phase_step_deg else []
    return variables_of(*amplitude, *phase)


def continuous_variables(variables: Variables) -> Indices:
    return np.setdiff1d(np.arange(variables.dimension), stepped_variables(variables))


def wrapping_variables(variables: Variables) -> Indices:
    """The phases whose two bounds are the same angle."""
    knob = variables.phase_offset_deg
    return variables_of(*[knob] * (knob.high - knob.low == 360))


def with_geometry_of(problem: Problem, point: Reals) -> Problem:
    """The problem of the weights alone. Its points keep their length, and mean the same weights."""

    def held(values: Reals) -> Knob:
        return Knob(values, np.full(len(values), -1, dtype=np.intp))

    gaps, lengths = gaps_at(problem.variables, point), problem.decode(point).lengths
    variables = replace(problem.variables, gaps=held(gaps), lengths=held(lengths))
    return replace(problem, variables=variables)


def without_steps(problem: Problem) -> Problem:
    variables = replace(problem.variables, amplitude_step_db=0.0, phase_step_deg=0.0)
    return replace(problem, variables=variables)


def point_of(problem: Problem, hardware: Hardware) -> Reals:
    """The point with the given geometry that is nearest to these weights, whatever their scale."""
    variables, point = problem.variables, problem.start_point
    amplitude, offset = variables.amplitude, variables.phase_offset_deg
    base_deg = variables.base_phase_deg - 360 * (hardware.positions @ variables.steering)
    middle_deg = (offset.low + offset.high) / 2
    offset_deg = (hardware.phase_deg - base_deg - middle_deg + 180) % 360 - 180 + middle_deg
    size = np.abs(hardware.amplitude).max()
    scale = amplitude.high / size if size and amplitude.low >= 0 else 1
    values = scale * hardware.amplitude, offset_deg, variables.gaps.fixed, variables.lengths.fixed
    weights = variables_of(amplitude, offset)
    return np.where(
        np.isin(np.arange(len(point)), weights), nearest_point(variables, *values), point
    )
