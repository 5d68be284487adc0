"""The cost of an antenna that no kernel can move, or that is too large for a table of fields."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.kernels.cost import ArrayCost, cost_kernels
from beamsmith.plan.cost import Plan
from beamsmith.plan.variables import Layout
from beamsmith.problem.antenna import Hardware, Remodelled, fixed_variables
from beamsmith.problem.problem import Problem
from beamsmith.problem.tabulation import tabulate_design

_NO_VARIABLES = np.zeros((1, 0))

T = TypeVar("T")


class RemodelledCost:
    """Solves each candidate's converged model in Python, and has the kernel read its figures."""

    def __init__(self, plan: Plan, problem: Problem) -> None:
        self._plan, self._problem = plan, problem
        self.dimension, self.objectives = problem.variables.dimension, plan.objectives
        # A geometry's solution takes all threads itself, and a transform takes one.
        self._threads = 1 if problem.geometry_varies else problem.backend.threads
        self.batch = max(4, self._threads)
        given = self._cost_of(problem.given)
        self.score = given.score
        self._no_antenna = [part * np.nan for part in given.sample(_NO_VARIABLES)]

    def _cost_of(self, hardware: Hardware) -> ArrayCost:
        problem, layout = (
            self._problem,
            Layout(
                "table", positions=hardware.positions, slants=self._problem.variables.layout.slants
            ),
        )
        models, fixed = (
            problem.models(hardware),
            fixed_variables(layout, hardware, problem.antenna.driven, problem.antenna.working),
        )
        cases = []
        for case, (beam, frequency) in zip(self._plan.cases, problem.cases, strict=True):
            assert isinstance(case.radiator, Remodelled)
            model, own, request = models[frequency], fixed.of_beam(beam), case.radiator.request
            weights = hardware.weights_at(request.ratio)[beam]
            table = tabulate_design(model, own, hardware.amplitude[beam], weights, request)
            fields = problem.port_fields(beam, model) if len(case.port_fields) else np.zeros(0)
            cases.append(replace(case, variables=own, radiator=table, port_fields=fields))
        return cost_kernels(problem.backend).ArrayCost(replace(self._plan, cases=tuple(cases)), 1)

    def _sample(self, point: Reals) -> list[Reals]:
        try:
            return self._cost_of(self._problem.decode(point)).sample(_NO_VARIABLES)
        except InputError:  # wires that touch, or a formula with no value
            return self._no_antenna

    def _each(self, read: Callable[[Reals], T], points: Reals) -> list[T]:
        if min(self._threads, len(points)) <= 1:
            return list(map(read, points))
        with ThreadPoolExecutor(self._threads) as pool:
            return list(pool.map(read, points))

    def sample(self, points: Reals) -> list[Reals]:
        return [np.vstack(parts) for parts in zip(*self._each(self._sample, points), strict=True)]

    def readings(self, points: Reals) -> Reals:
        return np.vstack(self._each(lambda point: self._sample(point)[0], points))

    def _scores(self, point: Reals) -> Reals:
        readings, field, *_ = self._sample(point)
        has_beam = not np.isnan(field[0, 0])
        return self.score(readings[0]) if has_beam else np.full(1 + self.objectives, np.nan)

    def evaluate(self, points: Reals) -> Reals:
        return np.reshape(self._each(self._scores, points), (-1, 1 + self.objectives))
