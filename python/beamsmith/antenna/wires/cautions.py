"""What a user should hear about a wire design before building it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from beamsmith.antenna.wires.doubts import ground_doubts, wire_doubts
from beamsmith.antenna.wires.geometry import wire_names
from beamsmith.antenna.wires.joined import JoinedWires
from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.structure import Structure, Wire
from beamsmith.arrays import Complexes
from beamsmith.errors import InputError

GAP_SHARE = 0.1
GAIN_DB = 0.1
IMPEDANCE_SHARE = 0.05
IMPEDANCE_OHMS = 3.0
SENSITIVE_GAIN_DB = 0.25
SENSITIVE_REFLECTION = 0.05

# A flat cap on a solid rod adds about this many radii to each end, and solvers differ by as much.
END_RADII = 0.2


def cautions(model: WireModel, weights: Complexes) -> list[str]:
    """The warnings for these weights. They hold no figures, so a band does not repeat them."""
    found = list(_cautions(model, weights)) if model.accepted_power(weights) > 0 else []
    if isinstance(model.wires, JoinedWires):
        found += wire_doubts(model.structure, model.geometry)
    return [*found, *ground_doubts(model.structure, model.geometry, model.wires.free_ends)]


def _cautions(model: WireModel, weights: Complexes) -> Iterator[str]:
    theta_deg, phi_deg = np.mgrid[0:181:5.0, 0:360:5.0].reshape(2, -1)
    strongest = [np.sum(abs(model.field(weights, theta_deg, phi_deg)) ** 2, axis=1).argmax()]

    def measure(solved: WireModel) -> tuple[float, Complexes]:
        field = solved.field(weights, theta_deg[strongest], phi_deg[strongest])
        gain = float(np.sum(abs(field) ** 2)) / solved.accepted_power(weights)
        return float(10 * np.log10(max(gain, 1e-3))), solved.active_impedances(weights)

    gain_db, ohms = measure(model)
    unsettled = (model.gap_sensitivities(weights) > GAP_SHARE) & (weights != 0)
    if unsettled.any():
        structure = model.structure
        fed = [structure.feeds[feed].gap.wire for feed in np.flatnonzero(unsettled)]
        names = wire_names(structure, np.isin(np.arange(len(structure.wires)), fed))
        yield (
            f"the impedance at {names} depends on the feed gap, as it does near "
            "an antiresonance, and no solver converges there; measure it on the real feed"
        )
    judged = ~unsettled & np.isfinite(ohms) & (weights != 0)

    cheap_db, cheap_ohms = measure(_solved(model, model.structure))
    allowed = np.maximum(IMPEDANCE_SHARE * abs(ohms), IMPEDANCE_OHMS)
    moved_ohms = np.where(judged, abs(cheap_ohms - ohms), 0)
    if abs(cheap_db - gain_db) > GAIN_DB or (moved_ohms > allowed).any():
        yield (
            "the cheap and the converged wire models disagree on this design; "
            "these figures are the converged model's, but a search is steered by the cheap one"
        )

    try:
        capped_db, capped_ohms = measure(_solved(model, _with_end_caps(model)))
    except InputError:
        yield "two wires end within a radius of touching, so the shape of their ends matters"
        return
    reference = model.reference_ohms[judged]
    before, after = (
        (z[judged] - reference) / (z[judged] + reference) for z in (cheap_ohms, capped_ohms)
    )
    # A port that takes power from its neighbours reflects more than all, and has no match to lose.
    moved = np.max(abs(after - before), where=abs(before) < 1, initial=0)
    if abs(capped_db - cheap_db) > SENSITIVE_GAIN_DB or moved > SENSITIVE_REFLECTION:
        yield (
            f"this design is sensitive: {END_RADII} of a radius more at each wire's end moves its "
            "gain or its match, so hardware and other solvers will differ; "
            "ask for a `band`, or a wider one, to get a more tolerant design"
        )


def _solved(model: WireModel, structure: Structure) -> WireModel:
    apart = not isinstance(model.wires, JoinedWires)
    return WireModel(structure, model.frequency_hz, "cheap", model.backend, apart)


def _with_end_caps(model: WireModel) -> Structure:
    free_ends = model.wires.free_ends

    def capped(wire: Wire, index: int) -> Wire:
        start, end = free_ends[index, :, None] * (
            END_RADII * wire.radius_m * model.geometry.axes[index]
        )
        return replace(wire, start_m=tuple(wire.start_m - start), end_m=tuple(wire.end_m + end))

    wires = tuple(capped(wire, index) for index, wire in enumerate(model.structure.wires))
    return replace(model.structure, wires=wires)
