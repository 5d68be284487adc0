"""Every search, with its settings and their defaults. Lengths are shares of a variable's range."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from beamsmith.errors import unknown
from beamsmith.solve.settings import Choice, Number


@dataclass(frozen=True)
class Method:
    """What a user can know and set of one search."""

    name: str
    title: str
    population: Callable[[int, int], int]
    """The default, from the number of variables and of evaluations."""
    settings: Mapping[str, Number | Choice] = field(default_factory=dict)

    def read_settings(self, given: Mapping[str, object]) -> dict[str, float]:
        """Every setting as a kernel takes it. An unknown name or a bad value is refused."""
        for name in given:
            if name not in self.settings:
                raise unknown(f"{self.name} setting", name, self.settings)
        return {
            name: float(setting.read(name, given.get(name, setting.default)))
            for name, setting in self.settings.items()
        }


def _cmaes_population(dimension: int, evaluations: int) -> int:
    return 2 * (4 + int(3 * math.log(dimension)))


_ALL = (
    Method("jaya", "Jaya", lambda dimension, evaluations: 30),
    Method(
        "cmaes",
        "CMA-ES with restarts",
        _cmaes_population,
        {
            "sigma": Number(0.2, 1e-12, 0.5, "the first step"),
            "growth": Number(2, 1, 16, "what each restart multiplies the population by"),
            "tolerance": Number(1e-8, 1e-15, 0.1, "the step or relative gain that ends a descent"),
            "full_covariance_up_to": Number(
                600, 0, 4000, "with more variables than this, only the diagonal is learnt"
            ),
        },
    ),
)

METHODS = {method.name: method for method in _ALL}
"""The searches for one objective."""


def find_method(name: object) -> Method:
    if not isinstance(name, str) or name not in METHODS:
        raise unknown("method", name, METHODS)
    return METHODS[name]
