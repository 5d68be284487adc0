"""The steps of a search for a layout: descents from starts, and a finish on the true peaks."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from beamsmith.arrays import Flags, Indices, Reals
from beamsmith.plan.variables import VariableBlock
from beamsmith.problem.assessment import Assessment
from beamsmith.problem.feed import mirror_images
from beamsmith.problem.problem import Problem
from beamsmith.solve.layout.descent import Descent, Sampled, Setting, Trial
from beamsmith.solve.layout.levels import ROUGH_STEP, Levels, Samples, folded, one_to_a_cell
from beamsmith.solve.layout.space import Space
from beamsmith.solve.layout.symmetry import Symmetry
from beamsmith.solve.run import Run

_HIGHEST_ORDER, _FEWEST_ORBITS = 7, 8
_SAMPLES_PER_LOBE = {1: (5.0, 12.0), 2: (3.0, 6.0)}  # coarse and fine, by the number of axes
_HIGHEST_COARSE_P = 16
# In half widths of the main lobe, as spatial frequencies: a larger array gains nothing.
_USUAL_SIZE, _LARGEST_SIZE = 0.85, 1.5
_PEAKS_KEPT = 3  # the rounds for which true peaks stay among the samples


class LayoutSearch:
    def __init__(self, problem: Problem, levels: Levels, run: Run) -> None:
        self.problem, self.run = problem, run
        variables, space = problem.variables, Space.of(problem)
        start, block = problem.decode(problem.start_point), variables.amplitude
        self.levels, self.count = levels, problem.antenna.count
        places = space.places(problem, start.positions)
        self.given = Trial(math.inf, 0, 1, places, start.amplitude[0])

        packed, lobe = space.packed_half_size(self.count), self._main_lobe(space)
        self.usual_size = max(_USUAL_SIZE / lobe, 1.2 * packed)
        self.space = space.within(max(_LARGEST_SIZE / lobe, 1.5 * packed, np.abs(places).max()))
        phase_deg = start.phase_deg[0] + 360 * variables.steering.paths(start.positions)[0]
        phasors = np.exp(1j * np.radians(phase_deg))
        amplitude = VariableBlock(start.amplitude[0], block.variable[0], block.low, block.high)
        self.setting = Setting(self.space, self.levels, amplitude, phasors, run)
        self._is_real = np.allclose(phasors**2, phasors[0] ** 2)
        self.least_order = 2 if problem.spec.vary.symmetric else 1
        self._mirror: Indices = np.arange(self.count)[::-1]
        if problem.spec.vary.symmetric and variables.layout.is_free:
            self._mirror = mirror_images(problem.given.positions, problem.antenna.placement.layout)
        self._sampled: dict[tuple[int, bool], Sampled] = {}
        self._meshes: dict[bool, tuple[Samples, Flags]] = {}

    def _main_lobe(self, space: Space) -> float:
        """The least spatial frequency that is held down, away from its beam."""
        beams = self.levels.beam_frequencies
        nearest = (
            np.linalg.norm(samples.frequencies - beams[samples.beam], axis=1).min()
            for samples, _ in self.levels.meshes(ROUGH_STEP)
        )
        return max(float(min(nearest, default=1)), 0.1 / space.half_sizes.max())

    @property
    def orders(self) -> list[int]:
        """Of the symmetries that are worth trying. They need elements that are all alike."""
        block, least = self.setting.amplitude, self.least_order
        weights, own = block.fixed * self.setting.phasors, block.variable
        each_varies = own.min() >= 0 and len(np.unique(own)) >= self.count / least
        alike = np.allclose(weights, weights[0]) and own.max() < 0
        if not (alike or (each_varies and np.allclose(self.setting.phasors, 1))):
            return [least]
        sizes = self.space.half_sizes
        most = 2 if len(sizes) == 1 or sizes.min() < sizes.max() else 4
        most = _HIGHEST_ORDER if self.space.is_round else most
        return [
            order
            for order in range(least, most + 1, least)
            if order == least or (self.count % order < 2 and self.count >= _FEWEST_ORBITS * order)
        ]

    def symmetry(self, order: int) -> Symmetry:
        return Symmetry.of(order, self._mirror, len(self.space.axes))

    def _turns(self, order: int) -> int:
        """After how many equal turns the power pattern has been alike each time."""
        return math.lcm(order, 2) if self._is_real else 1

    def sampled(self, order: int, *, fine: bool) -> Sampled:
        turns, sizes = self._turns(order), self.space.half_sizes
        if (turns, fine) in self._sampled:
            return self._sampled[turns, fine]
        step = 1 / (2 * sizes.max() + 1) / _SAMPLES_PER_LOBE[len(sizes)][fine]
        if fine not in self._meshes:
            parts = []
            for samples, on_edge in self.levels.meshes(step):
                parts.append((folded(samples, self._turns(1)), on_edge))
                if len(parts) > 2:  # many cases overlap, and need not all be held at once
                    parts = [_thinned(parts, step / 2)]
            self._meshes[fine] = _thinned(parts, step / 2)
        samples, on_edge = self._meshes[fine]
        samples = folded(samples, turns)
        self._sampled[turns, fine] = Sampled(
            samples[one_to_a_cell(samples, on_edge, step)], self.setting
        )
        return self._sampled[turns, fine]

    def descend(self, start: Trial, powers: Sequence[float], calls: int) -> Trial:
        """A round for each p, which share that many evaluations. A checkpoint keeps the result."""
        run, used = self.run, self.run.used
        key = run.checkpoint.key("layout descent")
        if kept := run.checkpoint.recall(key, dict):
            run.used += int(kept["used"])
            return Trial(*(kept[name] for name in Trial._fields))
        descent = Descent(self.setting, self.symmetry(start.order), start)
        for p in powers:
            sampled = self.sampled(start.order, fine=p > _HIGHEST_COARSE_P)
            descent.lower(sampled, p, calls // len(powers))
        found = descent.trial(self.sampled(start.order, fine=True))
        if run.checkpoint.remembers:
            run.checkpoint.keep(key, {**found._asdict(), "used": run.used - used})
        return found

    def point(self, trial: Trial) -> Reals:
        """In the problem's unit box."""
        variables = self.problem.variables
        amplitude = np.broadcast_to(trial.amplitude, variables.amplitude.fixed.shape)
        gaps = self.space.gaps(self.problem, trial.places)
        return variables.nearest_point(gaps=gaps, amplitude=amplitude)

    def measured(self, trial: Trial) -> Assessment:
        return Assessment(self.problem, self.problem.decode(self.point(trial)))

    def finish(
        self, start: Trial, powers: Sequence[float], calls: int
    ) -> Iterator[tuple[Trial, Assessment]]:
        """A descent whose samples take in the true peaks before each round. Yields each result."""
        descent = Descent(self.setting, self.symmetry(start.order), start)
        mesh, design = self.sampled(start.order, fine=True).samples, self.measured(start)
        peaks: list[Samples] = []
        for p in powers:
            peaks = [*peaks[1 - _PEAKS_KEPT :], self.levels.peaks(design)]
            tops = folded(Samples.joined(peaks), self._turns(start.order))
            sampled = Sampled(Samples.joined([mesh, tops]), self.setting)
            descent.lower(sampled, p, calls // len(powers))
            trial = descent.trial(sampled)
            yield trial, (design := self.measured(trial))


def _thinned(parts: list[tuple[Samples, Flags]], step: float) -> tuple[Samples, Flags]:
    samples = Samples.joined([samples for samples, _ in parts])
    on_edge = np.concatenate([on_edge for _, on_edge in parts])
    kept = one_to_a_cell(samples, on_edge, step)
    return samples[kept], on_edge[kept]
