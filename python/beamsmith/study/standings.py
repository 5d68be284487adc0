"""The runs of several searches on one problem, and what their statistics allow one to say."""

import itertools
import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from beamsmith.arrays import Indices, Reals
from beamsmith.study.significance import holm, rank_test, welch_test

SIGNIFICANCE = 0.05
CURVE_POINTS = 100
NO_GOAL = "Evaluations to meet the limits"


def curve_evaluations(evaluations: int) -> Indices:
    """Where each run's convergence is recorded: most densely at the start."""
    spaced = np.ceil(evaluations * np.linspace(0, 1, CURVE_POINTS + 1)[1:] ** 2)
    return np.unique(spaced).astype(np.intp)


@dataclass(frozen=True, eq=False)
class Result:
    """One seeded run of one method."""

    method: str
    seed: int
    value: float
    """The goal's figure for the design found, or NaN where there is none."""
    met: bool
    violation: float
    evaluations: int
    seconds: float
    """Processor time, on one thread."""
    curve: Reals = field(repr=False)
    """(n, 2) The violation and the value of the best so far, at `curve_evaluations`."""


@dataclass(frozen=True)
class Summary:
    """The values of one method's runs that keep the limits: NaN if too few do."""

    method: str
    met_share: float
    best: float
    median: float
    mean: float
    worst: float
    deviation: float
    """The sample standard deviation."""
    seconds: float
    """The mean time of a run."""


@dataclass(frozen=True)
class Pair:
    """Two methods, the one that wins more often first. Each p is corrected for all the pairs."""

    ahead: str
    behind: str
    win_chance: float
    """That a run of `ahead` beats a run of `behind`."""
    rank_p: float
    welch_t: float
    welch_p: float
    verdict: str
    """`real`, `rank only` (the means do not confirm it), `negligible` or `not shown`."""

    @property
    def differs(self) -> bool:
        return self.verdict in ("real", "rank only")


@dataclass(frozen=True, eq=False)
class Standings:
    """Seeded runs at equal numbers of evaluations."""

    title: str
    figure: str
    """What the values are of."""
    maximize: bool
    resolution: float
    """Values closer than this are the same for any purpose."""
    evaluations: int
    runs: tuple[Result, ...] = field(repr=False)

    @cached_property
    def methods(self) -> list[str]:
        """Best first, by the mean place of their runs among all runs."""
        return sorted(self._places, key=lambda method: float(self._places[method].mean()))

    @property
    def curve_evaluations(self) -> Indices:
        """(n,) The evaluations at which each run's `curve` is taken."""
        return curve_evaluations(self.evaluations)

    @cached_property
    def values(self) -> dict[str, Reals]:
        """For each method, those of its runs that keep the limits, best first."""

        def kept(method: str) -> Reals:
            met = np.array([run.value for run in runs_of(self, method) if run.met])
            rising: Reals = np.sort(met[np.isfinite(met)])
            return rising[:: self._sign]

        return {method: kept(method) for method in self.methods}

    @cached_property
    def summaries(self) -> dict[str, Summary]:
        return {method: self._summarise(method) for method in self.methods}

    @cached_property
    def pairs(self) -> list[Pair]:
        """The rank test sees every run. Welch's test sees those that keep the limits."""
        names, tests = [], []
        for a, b in itertools.combinations(self.methods, 2):
            chance, rank_p = rank_test(self._places[a], self._places[b])
            ahead, behind = (a, b) if chance >= 0.5 else (b, a)
            names.append((ahead, behind))
            welch = welch_test(self.values[ahead], self.values[behind])
            tests.append((max(chance, 1 - chance), rank_p, *welch))
        table = np.reshape(tests, (-1, 4))
        table[:, 1], table[:, 3] = holm(table[:, 1]), holm(table[:, 3])
        return [
            Pair(a, b, chance, rank_p, t, welch_p, self._verdict(a, b, rank_p, t, welch_p))
            for (a, b), (chance, rank_p, t, welch_p) in zip(names, table.tolist(), strict=True)
        ]

    @property
    def findings(self) -> list[str]:
        """The verdicts in words: a few sentences for each method, on those behind it."""
        wording = {
            "real": "beats {}",
            "rank only": "usually beats {}, though the means do not confirm it",
            "negligible": f"is within {self.resolution:g} of {{}}",
            "not shown": "cannot be told from {}",
        }
        findings = []
        for method in self.methods:
            clauses = []
            for verdict, phrase in wording.items():
                others = [p.behind for p in self.pairs if (p.ahead, p.verdict) == (method, verdict)]
                if others:
                    clauses.append(phrase.format(_listed(others)))
            if clauses:
                findings.append(f"{method} {'. It '.join(clauses)}.")
        return findings

    @property
    def _sign(self) -> int:
        return -1 if self.maximize else 1

    @cached_property
    def _places(self) -> dict[str, Reals]:
        """Each run's place among all, as a search would rank it. Equal runs share a place."""
        keys = [(0 if run.met else run.violation, self._sign * run.value) for run in self.runs]
        sortable = np.nan_to_num(keys, nan=np.inf)
        _, group, sizes = np.unique(sortable, axis=0, return_inverse=True, return_counts=True)
        places = (np.cumsum(sizes) - (sizes - 1) / 2)[group.ravel()]
        methods = [run.method for run in self.runs]
        return {method: places[np.array(methods) == method] for method in dict.fromkeys(methods)}

    def _summarise(self, method: str) -> Summary:
        runs, values = runs_of(self, method), self.values[method]
        known = values if len(values) else np.array([math.nan])
        return Summary(
            method,
            met_share=sum(run.met for run in runs) / len(runs),
            best=float(known[0]),
            median=float(np.median(known)),
            mean=float(known.mean()),
            worst=float(known[-1]),
            deviation=float(values.std(ddof=1)) if len(values) > 1 else math.nan,
            seconds=sum(run.seconds for run in runs) / len(runs),
        )

    def _verdict(self, ahead: str, behind: str, rank_p: float, t: float, welch_p: float) -> str:
        a, b = self.summaries[ahead], self.summaries[behind]
        gaps = abs(a.median - b.median), abs(a.mean - b.mean)
        if a.met_share == b.met_share and all(gap < self.resolution for gap in gaps):
            return "negligible"
        if not rank_p < SIGNIFICANCE:
            return "not shown"
        # Where Welch's test cannot be made, for want of runs that keep the limits, ranks decide.
        confirmed = math.isnan(t) or (welch_p < SIGNIFICANCE and self._sign * t < 0)
        return "real" if confirmed else "rank only"


def runs_of(standings: Standings, method: str) -> list[Result]:
    return [run for run in standings.runs if run.method == method]


def _listed(names: list[str]) -> str:
    return f"{', '.join(names[:-1])} and {names[-1]}" if len(names) > 1 else names[0]
