"""What the builds of a tolerance study have in common, and how far they differ."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from statistics import NormalDist

import numpy as np

from beamsmith.arrays import Flags, Indices, Reals
from beamsmith.plan.units import DB
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.requirements import Requirement
from beamsmith.study.tolerance.imperfections import Imperfections
from beamsmith.study.tolerance.inspection import Inspection

CONFIDENCE = 0.95
_PERCENTILES = (5, 50, 95)
_NO_LOBE_DB = -60.0  # the level from which side lobes rise, where the design has none


def _percentiles(values: Reals) -> Reals:
    """Along the first axis. Each is one of the values, so infinite ones do no harm."""
    if not len(values):
        return np.full((len(_PERCENTILES), *values.shape[1:]), np.nan)
    return np.asarray(np.percentile(values, _PERCENTILES, axis=0, method="nearest"))


@dataclass(frozen=True)
class Spread:
    """One quantity over the builds that have a beam.

    Infinity is a figure that does not exist. `mean` and `deviation` leave those builds out.
    """

    nominal: float
    mean: float
    deviation: float
    least: float
    p05: float
    median: float
    p95: float
    most: float


def _spread(nominal: float, values: Reals) -> Spread:
    known, finite = values[~np.isnan(values)], values[np.isfinite(values)]
    p05, median, p95 = _percentiles(known).tolist()
    return Spread(
        float(nominal),
        float(finite.mean()) if len(finite) else math.nan,
        float(finite.std(ddof=1)) if len(finite) > 1 else math.nan,
        float(np.fmin.reduce(values)),
        p05,
        median,
        p95,
        float(np.fmax.reduce(values)),
    )


@dataclass(frozen=True, eq=False)
class Envelope:
    """Levels in dB along the region's cut, each relative to its own build's beam."""

    theta_deg: Reals
    phi_deg: Reals
    nominal_db: Reals
    mean_db: Reals
    """Of the power, not of its decibels."""
    p05_db: Reals
    median_db: Reals
    p95_db: Reals
    highest_db: Reals


def envelope_of(
    inspection: Inspection, nominal_db: Reals, kept_db: Reals, highest_db: Reals, mean_power: Reals
) -> Envelope:
    with np.errstate(divide="ignore"):
        levels = nominal_db, 10 * np.log10(mean_power), *_percentiles(kept_db), highest_db
    return Envelope(inspection.theta_deg, inspection.phi_deg, *np.maximum(levels, -DB.furthest))


@dataclass(frozen=True, eq=False)
class Sample:
    """The readings of some builds: NaN for one that has no beam."""

    figures: Mapping[str, Reals]
    requirements: tuple[Requirement, ...]
    reached: Reals  # (builds, requirements)

    def __len__(self) -> int:
        return len(self.reached)

    @cached_property
    def working(self) -> Flags:
        return np.asarray(~np.isnan(list(self.figures.values())).all(axis=0))

    @cached_property
    def kept(self) -> Flags:
        """(builds, requirements)"""
        kept = [
            r.is_met(values) for r, values in zip(self.requirements, self.reached.T, strict=True)
        ]
        return np.reshape(kept, self.reached.T.shape).T.astype(np.bool_)

    @cached_property
    def met(self) -> Flags:
        return np.asarray(self.working & self.kept.all(axis=1))

    @property
    def violation(self) -> Reals:
        each = map(Requirement.violation, self.requirements, self.reached.T)
        return np.asarray(sum(each, np.zeros(len(self))))


@dataclass(frozen=True)
class RequirementSpread:
    """One limit, null or mask over the builds."""

    name: str
    min: float | None
    max: float | None
    reached: Spread
    met_share: float
    _requirement: Requirement = field(repr=False)


@dataclass(frozen=True)
class Failure:
    """The design with one element failed, and no other error."""

    element: int
    """Numbered from 1."""
    harm: float
    """The rise in side lobes, the loss in gain and the further miss of the limits, added up."""
    met: bool
    figures: Mapping[str, float]


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    _design: Outcome
    errors: Imperfections
    seed: int
    _nominal: Sample
    _builds: Sample
    _failed: Indices
    _failures: Sample
    envelope: Envelope
    _refusals: tuple[str, ...]  # for each build that the model refused, why

    @property
    def trials(self) -> int:
        """How many builds were drawn."""
        return len(self._builds)

    @property
    def values(self) -> dict[str, Reals]:
        """Each figure of every build, (trials,): infinite where it has none, NaN with no beam."""
        return {name: self._builds.figures[name].copy() for name in self.figures}

    @property
    def met(self) -> Flags:
        """(trials,) Whether each build keeps every limit, null and mask."""
        return self._builds.met.copy()

    @property
    def met_share(self) -> float:
        """The share of the builds, from 0 to 1, that keep every limit."""
        return float(self._builds.met.mean())

    @property
    def met_share_interval(self) -> tuple[float, float]:
        """Wilson's interval, which holds the true share with 95% confidence."""
        share, z = self.met_share, NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
        k = z**2 / self.trials
        middle, reach = share + k / 2, math.sqrt(k * share * (1 - share) + k**2 / 4)
        return max((middle - reach) / (1 + k), 0.0), min((middle + reach) / (1 + k), 1.0)

    @property
    def beamless(self) -> int:
        """How many builds have no field in the beam direction, or touching or buried wires."""
        return int((~self._builds.working).sum())

    @cached_property
    def figures(self) -> dict[str, Spread]:
        """The spread of each figure that exists in the design or in most builds."""
        spreads = {
            name: _spread(self._nominal.figures[name][0], values)
            for name, values in self._builds.figures.items()
        }
        return {k: s for k, s in spreads.items() if np.isfinite([s.nominal, s.median]).any()}

    @cached_property
    def requirements(self) -> list[RequirementSpread]:
        builds = self._builds
        return [
            RequirementSpread(
                requirement.name,
                requirement.low if requirement.low > -math.inf else None,
                requirement.high if requirement.high < math.inf else None,
                _spread(self._nominal.reached[0, k], builds.reached[:, k]),
                float(builds.kept[:, k].mean()),
                requirement,
            )
            for k, requirement in enumerate(builds.requirements)
        ]

    @cached_property
    def failures(self) -> list[Failure]:
        """Every element that is driven, the one whose failure hurts most first."""
        nominal, failed = self._nominal, self._failures
        harm = np.maximum(failed.violation - nominal.violation, 0)
        for name, sign in (("sidelobe_db", 1), (gain_figure(self), -1)):
            if name in self.figures:
                after, before = (
                    np.nan_to_num(each.figures[name], neginf=_NO_LOBE_DB)
                    for each in (failed, nominal)
                )
                harm += np.maximum(sign * (after - before), 0)
        harm[~failed.working] = math.inf
        return [
            Failure(
                int(self._failed[k]) + 1,
                float(harm[k]),
                bool(failed.met[k]),
                {name: float(failed.figures[name][k]) for name in self.figures},
            )
            for k in np.argsort(-harm.round(6), kind="stable")
        ]


def gain_figure(findings: Findings) -> str | None:
    """Gain, or directivity where the losses are unknown."""
    known = (name for name in ("gain_dbi", "directivity_dbi") if name in findings.figures)
    return next(known, None)
