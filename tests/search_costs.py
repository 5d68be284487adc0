"""Test functions with known minima, as costs over the unit box."""

from dataclasses import dataclass

import numpy as np

from beamsmith.solve.driver import Search


@dataclass
class FunctionCost:
    objective: object
    dimension: int
    violation: object = None
    objectives: int = 1
    batch: int = 10_000

    def evaluate(self, points):
        violation = self.violation(points) if self.violation else np.zeros(len(points))
        return np.column_stack([violation, self.objective(points)])


def ellipsoid(dimension, condition, rotated=True):
    """A bowl whose minimum of 0 is away from the centre, the origin and the diagonal."""
    random = np.random.default_rng(dimension)
    centre = random.uniform(0.15, 0.85, dimension)
    scales = condition ** np.linspace(0, 0.5, dimension)
    if not rotated:
        return FunctionCost(lambda x: (((x - centre) * scales) ** 2).sum(axis=1), dimension)
    axes = np.linalg.qr(random.normal(size=(dimension, dimension)))[0] * scales
    # A matrix product would round each row differently in batches of different sizes.
    return FunctionCost(
        lambda x: (np.einsum("pi,ij->pj", x - centre, axes) ** 2).sum(axis=1), dimension
    )


def finished(method, cost, evaluations, seed=1, **options):
    search = Search(
        method,
        cost.dimension,
        evaluations=evaluations,
        seed=seed,
        objectives=cost.objectives,
        **options,
    )
    search.advance(cost, np.inf)
    return search
