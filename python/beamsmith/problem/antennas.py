"""Picks the kind of antenna that a spec describes."""

from beamsmith.formats.text import digesting
from beamsmith.problem.antenna import Antenna
from beamsmith.problem.placement import place_array
from beamsmith.problem.spec import Spec
from beamsmith.problem.spec.hardware import DeckArray, DeckElement, FileElement, WireElement
from beamsmith.problem.uncoupled import Uncoupled, ideal_element


def build_antenna(spec: Spec) -> Antenna:
    """This is where a spec's files are read."""
    with digesting() as digests:
        antenna = _antenna(spec)
    antenna.file_digests = tuple(digests)
    return antenna


def _antenna(spec: Spec) -> Antenna:
    if isinstance(spec.array, DeckArray):
        from beamsmith.problem.deck import DeckAntenna

        return DeckAntenna(spec, spec.array)
    if isinstance(spec.element, DeckElement):
        from beamsmith.problem.deck_element import DeckElements

        return DeckElements(spec, spec.element)
    if isinstance(spec.element, FileElement):
        from beamsmith.problem.imported import ImportedArray  # brings in SciPy's splines

        return ImportedArray(spec, spec.element)
    placement = place_array(spec, spec.frequency_hz)
    if isinstance(spec.element, WireElement):
        from beamsmith.problem.coupled import CoupledWires

        return CoupledWires(placement, spec.frequency_hz, spec.element)
    return Uncoupled(placement, spec.frequency_hz, ideal_element(spec.element, spec.frequency_hz))
