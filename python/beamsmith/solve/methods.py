"""Every search, with its settings and their defaults. Lengths are shares of a variable's range."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

from beamsmith import limits
from beamsmith.errors import InputError, unknown
from beamsmith.solve.settings import Choice, Number, Table, whole_number

Setting: TypeAlias = Number | Choice | Table

FEWEST_MEMBERS = 4


@dataclass(frozen=True)
class Method:
    """What a user can know and set of one search."""

    name: str
    title: str
    population: Callable[[int, int], int]
    """The default, from the number of variables and of evaluations."""
    settings: Mapping[str, Setting] = field(default_factory=dict)
    pairwise: bool = False
    """Whether a generation's work grows with the square of the population."""

    def read_settings(self, given: Mapping[str, object]) -> dict[str, float]:
        """Every setting as a kernel takes it. An unknown name or a bad value is refused."""
        for name in given:
            if name not in self.settings:
                raise unknown(f"{self.name} setting", name, self.settings)
        return {
            name: float(setting.read(name, given.get(name, setting.default)))
            for name, setting in self.settings.items()
            if not isinstance(setting, Table)
        }


def _fixed(members: int) -> Callable[[int, int], int]:
    return lambda dimension, evaluations: members


def _cmaes_population(dimension: int, evaluations: int) -> int:
    return 2 * (4 + int(3 * math.log(dimension)))


def _de_population(dimension: int, evaluations: int) -> int:
    return max(min(18 * dimension, evaluations // 100, 2000), 10)


def _chance(default: float, meaning: str) -> Number:
    return Number(default, 0, 1, meaning)


_ELITES = Number(2, 0, 1000, "the best members that survive unchanged")
_MAX_SPEED = Number(0.2, 1e-9, 1, "the longest move along one variable")
_GRAVITY: dict[str, Setting] = {
    "g0": Number(2.0, 0, 1e6, "the first gravitational constant"),
    "alpha": Number(5.0, 0, 700, "it falls by e to this power over the run"),
    "attractors": Choice("best", ("best", "all"), "who attracts: ever fewer of the best, or all"),
}
_INTROSPECTION = _chance(0.9, "c, the part of itself that a member keeps while improving")

_SINGLE = (
    Method(
        "ga",
        "Genetic algorithm",
        _fixed(100),
        {
            "crossover": _chance(0.85, "the chance that a child has two parents"),
            "blend": Number(0.7, 0, 2, "how far beyond its parents a child may lie"),
            "mutation": _chance(0.01, "the chance that a gene mutates"),
            "mutation_step": _chance(0.1, "the largest mutation"),
            "elites": _ELITES,
        },
    ),
    Method(
        "pso",
        "Particle swarm",
        _fixed(100),
        {
            "inertia": Number(0.7, -2, 2, "ω, the part of its velocity that a particle keeps"),
            "c1": Number(1.48, 0, 10, "the pull toward its own best"),
            "c2": Number(1.48, 0, 10, "the pull toward the swarm's best"),
            "max_speed": _MAX_SPEED,
        },
    ),
    Method(
        "fuzzy-pso",
        "Particle swarm with a fuzzy controller",
        _fixed(100),
        {
            "patience": Number(60, 1, 1e9, "the generations without gain that are a full stall"),
            "max_speed": _MAX_SPEED,
            "sets": Table("the controller's fuzzy sets"),
            "rules": Table("the controller's rules"),
        },
    ),
    Method(
        "bbo",
        "Biogeography-based optimisation",
        _fixed(100),
        {"mutation": _chance(0.04, "the highest chance of a redraw"), "elites": _ELITES},
    ),
    Method("gsa", "Gravitational search", _fixed(50), _GRAVITY, pairwise=True),
    Method(
        "ogsa",
        "Opposition-based gravitational search",
        _fixed(50),
        {**_GRAVITY, "jumping_rate": _chance(0.6, "the chance of a jump after a generation")},
        pairwise=True,
    ),
    Method(
        "fpa",
        "Flower pollination",
        _fixed(15),
        {
            "switch_probability": _chance(0.8, "the chance of the global step"),
            "gamma": Number(0.5, 0, 100, "the scale of the Lévy flight"),
        },
    ),
    Method("jaya", "Jaya", _fixed(30)),
    Method("sgo", "Social group optimisation", _fixed(150), {"introspection": _INTROSPECTION}),
    Method(
        "msgo",
        "Modified social group optimisation",
        _fixed(100),
        {
            "introspection": _INTROSPECTION,
            "self_awareness": _chance(0.7, "the chance of a redraw, or with `srikala` of a step"),
            "reading": Choice("naik", ("naik", "srikala"), "whose description to follow"),
        },
    ),
    Method(
        "de",
        "Differential evolution (L-SHADE)",
        _de_population,
        {
            "best_share": _chance(0.11, "p, the share of the members that can lead"),
            "archive_rate": Number(2.6, 0, 10, "the archive's size over the population's"),
            "memory": Number(6, 1, 1000, "how many pairs of rates are remembered"),
        },
    ),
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

METHODS = {method.name: method for method in _SINGLE}
"""The searches for one objective."""

NSGA2 = Method(
    "nsga2",
    "NSGA-II",
    _fixed(100),
    {
        "crossover": _chance(0.9, "the chance that a child has two parents"),
        "crossover_index": Number(15.0, 0, 1000, "the larger, the nearer a child to a parent"),
        "mutated_variables": Number(1.0, 0, 1e9, "how many variables of a child mutate on average"),
        "mutation_index": Number(20.0, 0, 1000, "the larger, the smaller a mutation"),
    },
    pairwise=True,
)
"""The search for a front of several objectives."""

TABLES = METHODS | {NSGA2.name: NSGA2}
"""The searches that may have a table of their own in `[solver]`."""


def find_method(name: object, objectives: int = 1) -> Method:
    known = METHODS if objectives == 1 else {NSGA2.name: NSGA2}
    if not isinstance(name, str) or name not in known:
        raise unknown("method" if objectives == 1 else "method for several objectives", name, known)
    return known[name]


def read_population(value: object) -> int:
    return whole_number("population", value, FEWEST_MEMBERS, limits.POPULATION.most)


def choices_of(
    method: str, keys: Mapping[str, object], owner: str
) -> tuple[int | None, dict[str, object]]:
    """One method's own population and settings, from the further keys of `[solver]`.

    Those are the settings of `owner`, and tables named after searches, such as `[solver.ga]`.
    """
    chosen = {key: keys[key] for key in keys if key not in TABLES and method == owner}
    population = None
    for name in (key for key in keys if key in TABLES):
        table = keys[name]
        if not isinstance(table, Mapping):
            raise InputError(f"`{name}` must be a table of that method's settings")
        settings = {key: table[key] for key in table if key != "population"}
        TABLES[name].read_settings(settings)
        members = read_population(table["population"]) if "population" in table else None
        if name == method:
            population, chosen = members, chosen | settings
    return population, chosen
