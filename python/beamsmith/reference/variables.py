"""From a point of the unit box to hardware."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from beamsmith.arrays import Complexes, Reals
from beamsmith.plan.variables import DEEPEST_STEP, Layout, Steering, VariableBlock, Variables


class Decoded(NamedTuple):
    positions: Reals
    amplitude: Reals
    phase_deg: Reals
    lengths: Reals
    gaps: Reals
    weights: Complexes  # at the frequency of the case
    point: Reals


def _stations(gaps: Reals) -> Reals:
    return np.concatenate([[0.0], np.cumsum(gaps)])


def _circle(arcs: Reals) -> Complexes:
    circumference = float(arcs.sum())
    return np.asarray(
        circumference / (2 * np.pi) * np.exp(2j * np.pi * _stations(arcs[:-1]) / circumference)
    )


def _grid(columns: int, staggered: bool, gaps: Reals) -> Complexes:
    along_x, along_y = gaps[: columns - 1], gaps[columns - 1 :]
    x, y = _stations(along_x) - along_x.sum() / 2, _stations(along_y) - along_y.sum() / 2
    # Alternate rows move a quarter of the mean gap each way, which keeps the array centred.
    shift = along_x.mean() / 4 if staggered and len(along_x) and len(along_y) else 0.0
    rows = 1j * y - shift * (-1.0) ** np.arange(len(y))
    return np.asarray(np.add.outer(rows, x).ravel())


def _place(layout: Layout, gaps: Reals) -> Reals:
    """The sites (sites, 3) of a layout with these gaps or arcs."""
    match layout.kind:
        case "table":
            return layout.positions
        case "displaced":
            return layout.positions + gaps.reshape(-1, 3)
        case "box" | "disc":
            shares, sites = gaps.reshape(-1, 2), layout.positions.copy()
            if layout.kind == "disc":
                shares = shares / np.maximum(np.linalg.norm(shares, axis=1, keepdims=True), 1)
            sites[:, list(layout.axes)] += layout.reach.reshape(-1, 2) * shares
            return sites
        case "linear" | "planar":
            xy = _grid(layout.counts[0], layout.staggered, gaps)
        case "circular":
            xy = _circle(gaps)
        case "rings":
            rings = [_circle(np.full(n, arc)) for n, arc in zip(layout.counts, gaps, strict=True)]
            xy = np.concatenate([np.zeros(int(layout.center)), *rings])
    sites = np.zeros((len(xy), 3))
    sites[:, list(layout.axes)] = np.column_stack([xy.real, xy.imag])
    return np.asarray(sites + np.array([0, 0, layout.height]))


def _paths(steering: Steering, positions: Reals) -> Reals:
    paths, groups = positions @ steering.directions[0], steering.groups
    return np.array([paths[groups == group].mean() for group in groups] or paths)


def _nearest_step(value: Reals, step: float, low: ArrayLike, high: ArrayLike) -> Reals:
    """The nearest multiple of `step` between `low` and `high`, or the nearest of all if none is."""
    first, last = np.ceil(np.divide(low, step) - 1e-9), np.floor(np.divide(high, step) + 1e-9)
    steps = np.floor(value / step + 0.5)
    return step * np.where(first <= last, np.clip(steps, first, last), steps)


def _spread(block: VariableBlock, point: Reals) -> Reals:
    values, varied = block.fixed.copy(), block.variable >= 0
    values[varied] = block.low + (block.high - block.low) * point[block.variable[varied]]
    return values.ravel()


def _gaps(variables: Variables, point: Reals) -> Reals:
    """Each gap moves the same share of the way to its bound, until their sum is within the span."""
    gaps = _spread(variables.gaps, point)
    span = float(gaps.sum())
    wanted = min(max(span, variables.least_span), variables.most_span)
    bound = variables.gaps.low if wanted < span else variables.gaps.high
    room = bound * len(gaps) - span
    if variables.gaps.varies and room != 0:
        gaps += min(1.0, (wanted - span) / room) * (bound - gaps)
    return gaps


def _amplitude(variables: Variables, point: Reals) -> Reals:
    block = variables.amplitude
    (variable,), amplitude = block.variable, _spread(block, point)
    (varied,) = np.nonzero(variable >= 0)
    if variables.active >= 0:  # the highest keys are on
        order = np.lexsort((variable[varied], -point[variable[varied]]))
        amplitude[varied[order]] = np.arange(len(varied)) < variables.active
    elif variables.amplitude_step_db > 0 and block.varies:
        low = max(block.low, DEEPEST_STEP * block.high)
        level_db = _nearest_step(
            20 * np.log10(np.maximum(amplitude[varied], low)),
            variables.amplitude_step_db,
            20 * np.log10(low),
            20 * np.log10(block.high),
        )
        amplitude[varied] = 10 ** (level_db / 20)
    return amplitude


def _phase_deg(variables: Variables, point: Reals, positions: Reals) -> Reals:
    offset = variables.phase_offset_deg
    base_deg = variables.base_phase_deg[0] - 360 * _paths(variables.steering, positions)
    phase_deg = base_deg + _spread(offset, point)
    if variables.phase_step_deg > 0:
        step = variables.phase_step_deg
        return _nearest_step(phase_deg, step, base_deg + offset.low, base_deg + offset.high)
    return np.asarray(phase_deg)


def decode_case(variables: Variables, point: Reals) -> Decoded:
    gaps = _gaps(variables, point)
    sites = _place(variables.layout, gaps)
    positions = sites[variables.layout.sites] if len(variables.layout.sites) else sites
    amplitude, phase_deg = _amplitude(variables, point), _phase_deg(variables, point, positions)
    delays = variables.base_delay[0] + _paths(variables.delay_steering, positions)
    weights = amplitude * np.exp(2j * np.pi * (phase_deg / 360 - variables.detuning * delays))
    return Decoded(
        positions, amplitude, phase_deg, _spread(variables.lengths, point), gaps, weights, point
    )
