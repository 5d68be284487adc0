"""Arrays of `layout = "nec"`: the wires, feeds and frequency of a deck."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from beamsmith.antenna.model import Model
from beamsmith.antenna.wires.cautions import cautions
from beamsmith.antenna.wires.displacement import displaced
from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.structure import Ground, Structure
from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.errors import InputError, blaming, unknown
from beamsmith.formats.nec.cards import assignment
from beamsmith.formats.nec.deck import Deck, Soil
from beamsmith.formats.nec.reader import run_cards, whole_cards
from beamsmith.formats.nec.writer import revise_deck
from beamsmith.formats.text import read_bytes, read_text
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S
from beamsmith.kernels.backend import Backend
from beamsmith.plan.cost import Radiator
from beamsmith.problem.antenna import Antenna, FieldRequest, Hardware, Remodelled, Symbol
from beamsmith.problem.deck_formulas import CompiledDeck, can_estimate, compile_deck, moving_deck
from beamsmith.problem.deck_wires import DeckWires, End, bent_ends, deck_wires, straight_ends
from beamsmith.problem.facing import with_failures
from beamsmith.problem.placement import table_placement
from beamsmith.problem.spec import Spec
from beamsmith.problem.spec.ground import RealGround
from beamsmith.problem.spec.hardware import DeckArray


class _Elements(NamedTuple):
    """A row for each wire, or for each feed where a wire has several. Lengths are in metres."""

    positions: Reals
    lengths: Reals
    driven: Indices
    wires: Indices  # the wire of each row


class DeckAntenna(Antenna):
    """The elements are the deck's wires in its order, but the fed ones follow their EX cards."""

    def __init__(self, spec: Spec, table: DeckArray) -> None:
        _check_tables(spec)
        self._table = table
        chosen = table.ground
        self.chosen_ground = Soil(**dict(chosen)) if isinstance(chosen, RealGround) else chosen
        self.text = read_text(table.path, table.encoding)
        self.line_end = "\r\n" if b"\r" in read_bytes(table.path) else "\n"
        self._latest: tuple[Mapping[str, float], Deck, DeckWires] | None = None
        self._nominal: Hardware | None = None
        self._compiled: dict[object, CompiledDeck | None] = {}
        with blaming(table.path):
            self._cards = whole_cards(self.text)
        if table.symbols:
            with blaming("[array] symbols"):
                values = {self._set_once(name): value for name, value in table.symbols.items()}
            self.text = revise_deck(self.text, values, ())
            self._cards = whole_cards(self.text)
        with blaming(table.path):
            self._merging = self._lasting_merges(spec.vary.symbols) if spec.vary.symbols else None
            self._deck, self._wires = self.read({})
        self._hertz = spec.frequency_hz or self._deck.frequency_hz
        self._per_metre = self._hertz / LIGHT_SPEED_M_PER_S
        self._elements = _elements(self._wires.structure)
        super().__init__(
            with_failures(spec, table_placement(self._elements.positions * self._per_metre)),
            self._hertz,
        )
        # A symbol may set a source too, unless the spec takes that in hand.
        given, vary = spec.weights, spec.vary
        whole = given.path or given.complex
        self._sets_amplitude = given.amplitude is None and not (
            whole or given.taper or vary.amplitude or vary.active or vary.amplitude_step_db
        )
        self._sets_phase = given.phase_deg is None and not (whole or vary.phase_bits)

    @property
    def driven(self) -> Indices:
        return self._elements.driven

    @property
    def lengths(self) -> Reals:
        return self._elements.lengths * self._per_metre

    @property
    def own_weights(self) -> Complexes:
        return self._wires.weights

    @property
    def ground(self) -> bool | Ground:
        return self._wires.structure.ground

    def _lasting_merges(self, ranges: Mapping[str, tuple[float, float]]) -> set[End]:
        """The ends that stay straight as the symbols vary, so that the elements stay the same."""
        ends = straight_ends(run_cards(self._cards, self.chosen_ground))
        for name, (low, high) in ranges.items() if ends else ():
            for value in (low, (low + high) / 2, high):
                with suppress(InputError):  # that value merely makes no antenna
                    ends -= bent_ends(
                        run_cards(self._cards, self.chosen_ground, {name.lower(): value})
                    )
        return ends

    def read(self, symbols: Mapping[str, float]) -> tuple[Deck, DeckWires]:
        """The deck with these values for its symbols, and the wires that it then has."""
        latest = self._latest
        if latest is None or latest[0] != symbols:
            deck = run_cards(self._cards, self.chosen_ground, symbols)
            self._latest = latest = dict(symbols), deck, deck_wires(deck, self._merging)
        return latest[1:]

    @cached_property
    def assignments(self) -> dict[str, list[tuple[int, str]]]:
        """For each symbol, the line and the expression wherever the deck sets it."""
        found = defaultdict(list)
        for card in self._cards:
            for name, expression in map(assignment, card.fields if card.name == "SY" else ()):
                found[name].append((card.line, expression))
        return dict(found)

    def _set_once(self, name: str) -> str:
        """Its name as the deck's reader writes it."""
        if not (places := self.assignments.get(name := name.lower())):
            raise unknown("symbol", name, self.assignments)
        if len(places) > 1:
            lines = f"lines {places[0][0]} and {places[1][0]}"
            raise InputError(f"{lines} both set `{name}`; rename one")
        return name

    def symbol(self, name: str, low: float, high: float) -> Symbol:
        name = self._set_once(name)
        given = self._deck.symbols[name]
        nudged = self._deck
        with suppress(InputError):  # that value merely makes no antenna
            nudged = run_cards(self._cards, self.chosen_ground, {name: given + (high - low) / 64})
        if nudged.frequency_hz != self._deck.frequency_hz:
            raise InputError(f"`{name}` sets the deck's frequency, which cannot vary; use `band`")
        return Symbol(name, given, low, high)

    def with_symbols(self, hardware: Hardware, symbols: Mapping[str, float]) -> Hardware:
        try:
            wires, elements = self._like_the_deck(symbols)
        except InputError:  # `model` raises it again, where such a candidate is expected
            return replace(hardware, symbols=dict(symbols))
        amplitude, phase_deg = hardware.amplitude.copy(), hardware.phase_deg.copy()
        if self._sets_amplitude:
            amplitude[:, self.driven] = np.abs(wires.weights) * self.is_working
        if self._sets_phase:
            turns = np.angle(wires.weights, deg=True) - np.angle(self.own_weights, deg=True)
            phase_deg[:, self.driven] += turns
        positions, lengths = (self._per_metre * metres for metres in elements[:2])
        moved = replace(hardware, positions=positions, lengths=lengths, symbols=dict(symbols))
        return replace(moved, amplitude=amplitude, phase_deg=phase_deg)

    def model(self, hardware: Hardware, ratio: float, backend: Backend) -> WireModel:
        with blaming(self._table.path):
            wires, elements = self._like_the_deck(hardware.symbols)
            structure = wires.structure
            if self._nominal is not None:
                rows = np.unique(elements.wires, return_index=True)[1]
                shifts_m = (hardware.positions - self._nominal.positions)[rows] / self._per_metre
                stretches_m = (hardware.lengths - self._nominal.lengths)[rows] / self._per_metre
                structure = displaced(structure, shifts_m, stretches_m)
            return WireModel(structure, ratio * self._hertz, backend=backend)

    def moving(self, request: FieldRequest, backend: Backend) -> Radiator:
        if not (request.symbols and can_estimate(self.ground, request)):
            return Remodelled(request)
        if request.symbols not in self._compiled:
            # Unmerged wires keep their gaps at fixed shares, whatever their lengths.
            self._compiled[request.symbols] = compile_deck(
                lambda values: deck_wires(run_cards(self._cards, self.chosen_ground, values), ()),
                request.symbols,
            )
        if (deck := self._compiled[request.symbols]) is None:
            return Remodelled(request)
        hertz = request.ratio * self._hertz
        return moving_deck(deck, request, hertz, self.count, self.driven, self._wires.signs)

    def perturbable(self, design: Hardware) -> "DeckAntenna":
        antenna = copy(self)
        antenna._nominal = design
        return antenna

    def extent(self, hardware: Hardware, ratio: float, backend: Backend) -> Reals:
        """With a margin, since no sample of the symbols need be the largest antenna."""
        wires = self._wires.structure.wires
        with suppress(InputError):  # those symbols make no antenna
            wires = self.read(hardware.symbols)[1].structure.wires
        ends = self._per_metre * np.array([end for w in wires for end in (w.start_m, w.end_m)])
        points = 1.1 * ratio * ends
        return np.vstack([points, points * [1, 1, -1]]) if self._deck.ground else points

    def _like_the_deck(self, symbols: Mapping[str, float]) -> tuple[DeckWires, _Elements]:
        wires = self.read(symbols)[1]
        elements = _elements(wires.structure)
        if len(elements.lengths) != self.count or not np.array_equal(elements.driven, self.driven):
            raise InputError("these values of the symbols change the number of wires")
        return wires, elements

    def warnings(self, hardware: Hardware, model: Model) -> list[str]:
        assert isinstance(model, WireModel)
        name = self._table.path.name
        notes = [f"{name}: {note}" for note in self._deck.notes]
        now = self._per_metre * _elements(model.structure).lengths
        if not np.allclose(now, hardware.lengths, rtol=1e-9):
            notes.append(f"{name} has changed since this design was made; the figures are its own")
        return notes + cautions(model, hardware.weights[0, self.driven])


def _check_tables(spec: Spec) -> None:
    if spec.element.kind != "isotropic":
        raise InputError(
            "[element]: a deck brings its own wires, and its Z0 card sets the reference "
            "impedance; remove this table"
        )
    if spec.vary.length or spec.vary.moves_elements:
        raise InputError(
            "[vary]: a deck's geometry varies through its SY symbols, as in "
            "`symbols = { half = [0.23, 0.26] }`"
        )


def _elements(structure: Structure) -> _Elements:
    starts, ends = (
        np.array([getattr(w, key) for w in structure.wires]) for key in ("start_m", "end_m")
    )
    fed = np.array([feed.gap.wire for feed in structure.feeds])
    feeds_on = np.bincount(fed, minlength=len(starts))
    wires = np.repeat(np.arange(len(starts)), np.maximum(feeds_on, 1))
    driven = np.flatnonzero(feeds_on[wires])
    wires[driven] = fed
    shares = np.full(len(wires), 0.5)
    shares[driven] = np.where(feeds_on[fed] > 1, [feed.gap.place for feed in structure.feeds], 0.5)
    spans = (ends - starts)[wires]
    return _Elements(
        starts[wires] + shares[:, None] * spans, np.linalg.norm(spans, axis=1), driven, wires
    )
