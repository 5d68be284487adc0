"""A spec with its files read and every default settled: all that a solver needs."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from beamsmith import limits
from beamsmith.antenna.beam import Beam
from beamsmith.antenna.domains import Box, Footprint
from beamsmith.antenna.model import Model
from beamsmith.antenna.pattern import Extent, Pattern
from beamsmith.antenna.peak import find_peak
from beamsmith.arrays import Reals
from beamsmith.errors import InputError, blaming, collecting_warnings
from beamsmith.formats.text import digesting
from beamsmith.kernels.backend import Backend
from beamsmith.kernels.cost import cost_kernels
from beamsmith.plan.figures import Figure
from beamsmith.plan.primitives import Level
from beamsmith.plan.variables import Variables
from beamsmith.problem.antenna import Antenna, Hardware, Symbol, place
from beamsmith.problem.antennas import build_antenna
from beamsmith.problem.beams import build_beams
from beamsmith.problem.feed import FeedNetwork, build_feed
from beamsmith.problem.free_layout import widest_shares
from beamsmith.problem.masks import Masks, read_masks
from beamsmith.problem.requirements import Objective, Requirement
from beamsmith.problem.spec import Spec, beam_tables
from beamsmith.problem.spec.values import hertz
from beamsmith.problem.variables import build_variables
from beamsmith.problem.wanted import build_goal, build_objectives, build_requirements
from beamsmith.problem.weights import given_weights


class Case(NamedTuple):
    """One beam at one frequency, by their places in `Problem.beams` and `Problem.ratios`."""

    beam: int
    frequency: int


@dataclass(frozen=True, eq=False)
class Problem:
    """It can be pickled, and `dataclasses.replace` makes a related problem cheaply."""

    spec: Spec
    antenna: Antenna
    backend: Backend
    ratios: tuple[float, ...]  # the band as multiples of `frequency`, which comes first
    given: Hardware  # the array as the spec describes it, before anything varies
    beams: tuple[Beam, ...]
    feed: FeedNetwork
    variables: Variables
    requirements: tuple[Requirement, ...]
    goal: Objective | None
    objectives: tuple[Objective, ...]  # of a trade-off
    symbols: tuple[Symbol, ...]  # of a deck
    file_warnings: tuple[str, ...]  # from reading the spec's files
    masks: Masks
    file_digests: tuple[str, ...]  # of the antenna's files and of the masks' tables
    _recent: list[tuple[Hardware, tuple[Model, ...]]] = field(default_factory=list, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_recent": []}

    @property
    def beam(self) -> Beam:
        """The first beam, whose figures are a design's plain ones."""
        return self.beams[0]

    @cached_property
    def cases(self) -> tuple[Case, ...]:
        """Beam after beam, each across the band."""
        return tuple(Case(*pair) for pair in np.ndindex(len(self.beams), len(self.ratios)))

    def cases_of(self, beams: tuple[int, ...] | None) -> list[int]:
        """The places of these beams' cases. None stands for all beams."""
        return [k for k, case in enumerate(self.cases) if beams is None or case.beam in beams]

    def requirements_of(self, beam: int) -> list[Requirement]:
        return [r for r in self.requirements if r.beams is None or beam in r.beams]

    @property
    def zones(self) -> list[tuple[Requirement, Box | Footprint]]:
        """The nulls and masks of the first beam, with each stretch or area that they cover."""
        return [
            (requirement, domain)
            for requirement in self.requirements_of(0)
            if (zone := requirement.zone)
            for domain in (zone.polygon and self.beam.domains(Level(zone))) or [self.beam.box(zone)]
            if isinstance(domain, Box | Footprint)
        ]

    @property
    def judged(self) -> list[Figure]:
        """The figures that the limits, the goal and the objectives name."""
        terms = (term for aim in (self.goal, *self.objectives) if aim for term in aim.terms)
        return [*(r.figure for r in self.requirements), *(term.figure for term in terms)]

    @property
    def geometry_varies(self) -> bool:
        return self.variables.gaps.varies or self.variables.lengths.varies or bool(self.symbols)

    @cached_property
    def start_point(self) -> Reals:
        """The point of the unit box nearest to the given array."""
        return self.variables.nearest_point()

    def decode(self, point: Reals) -> Hardware:
        """The hardware at a point of the unit box."""
        point, kernels = np.ascontiguousarray(point, dtype=np.float64), cost_kernels(self.backend)
        each = [kernels.decode(self.variables.of_beam(b), point) for b in range(len(self.beams))]
        positions, amplitude, phase_deg, lengths, _ = zip(*each, strict=True)
        hardware = self.completed(
            Hardware(positions[0], np.array(amplitude), np.array(phase_deg), lengths[0])
        )
        shares = zip(self.symbols, point[self.variables.symbols.variable].tolist(), strict=True)
        values = {s.name: s.low + (s.high - s.low) * share for s, share in shares}
        return self.antenna.with_symbols(hardware, values) if values else hardware

    def completed(self, hardware: Hardware) -> Hardware:
        """With the orientations and the delays that follow from its positions."""
        axes = self.antenna.placement.axes(hardware.positions)
        return replace(hardware, axes=axes, delays=self.variables.delays(hardware.positions))

    def models(self, hardware: Hardware) -> tuple[Model, ...]:
        """The converged model at each frequency. The latest geometries are solved only once."""
        for known, models in list(self._recent):
            if known.same_geometry(hardware):
                return models
        models = _build_models(self.antenna, hardware, self.ratios, self.backend)
        self._recent[:] = [*self._recent[-2:], (hardware, models)]
        return models

    def port_fields(self, beam: int, model: Model) -> Reals:
        """The size of each working port's co-polar field in a beam's direction."""
        return np.asarray(self.beams[beam].port_fields(model)[self.antenna.is_working])

    def on(self, backend: Backend) -> "Problem":
        """The same problem on another backend or number of threads."""
        return self if backend == self.backend else replace(self, backend=backend, _recent=[])


def _build_models(
    antenna: Antenna, hardware: Hardware, ratios: tuple[float, ...], backend: Backend
) -> tuple[Model, ...]:
    limits.APERTURE.check(max(ratios) * Extent(hardware.positions).diameter())
    return tuple(antenna.model(hardware, ratio, backend) for ratio in ratios)


def _ratios(spec: Spec, frequency_hz: float | None) -> tuple[float, ...]:
    if not spec.band:
        return (1.0,)
    with blaming("band"):
        if frequency_hz is None:
            raise InputError("needs `frequency`, at which lengths in wavelengths are meant")
    return tuple(dict.fromkeys([1.0, *(hertz(other) / frequency_hz for other in spec.band)]))


def build_problem(
    spec: Spec,
    backend: Backend,
    *,
    antenna: Antenna | None = None,
    beam_direction: tuple[float, float] | None = None,
) -> Problem:
    """`antenna` and `beam_direction` save reading files and finding the peak, where known."""
    with collecting_warnings() as file_warnings:
        antenna = antenna or build_antenna(spec)
        ratios = _ratios(spec, antenna.frequency_hz)
        feed = build_feed(spec.feed, antenna.placement.layout)
        amplitude, phase_deg = given_weights(spec, antenna, feed)
        with digesting() as digests:
            masks = read_masks(spec)
    if feed.delay_lines is not None and not (antenna.frequency_hz and beam_tables(spec)):
        raise InputError("[feed] delay: needs `frequency`, and a [beam] to steer to")
    positions = antenna.placement.positions
    unsteered = np.zeros(antenna.count) if phase_deg is None else phase_deg
    given = Hardware(
        positions, amplitude, unsteered, antenna.lengths, {}, antenna.placement.axes(positions)
    )
    models = _build_models(antenna, given, ratios, backend)
    pattern = Pattern(models[0], given.weights[0, antenna.driven])
    beams = build_beams(spec, antenna, models[0], lambda: beam_direction or find_peak(pattern))
    limits.CASES.check(len(beams) * len(ratios))
    limits.MATRIX_ENTRIES.check(len(beams) * len(ratios) * antenna.count)

    with blaming("[vary] symbols"):
        symbols = tuple(antenna.symbol(k, *ends) for k, ends in (spec.vary.symbols or {}).items())
    variables = build_variables(spec, antenna, feed, beams, (amplitude, phase_deg), symbols)
    if (gaps := variables.gaps).varies:
        widest = np.minimum(gaps.high, variables.most_span / len(gaps.fixed)) + 0 * gaps.fixed
        if variables.layout.is_free:
            widest = widest_shares(variables.layout)
        with blaming("[vary] position" if spec.vary.position else "[vary] spacing"):
            limits.APERTURE.check(max(ratios) * Extent(place(variables.layout, widest)).diameter())
    given = replace(
        given,
        amplitude=np.tile(amplitude, (len(beams), 1)),
        phase_deg=variables.steered_deg(positions),
        delays=variables.delays(positions),
    )
    return Problem(
        spec,
        antenna,
        backend,
        ratios,
        given,
        beams,
        feed,
        variables,
        build_requirements(spec, masks, beams, antenna.frequency_hz),
        build_goal(spec, beams),
        build_objectives(spec, beams),
        symbols,
        tuple(file_warnings),
        masks,
        (*antenna.file_digests, *digests),
        [(given, models)],
    )
