"""What a design's figures take for granted, in words: the array, its feed and its beams."""

import numpy as np

from beamsmith.antenna.beam import Beam
from beamsmith.antenna.directions import angles_of
from beamsmith.antenna.wires.structure import Ground
from beamsmith.arrays import Reals
from beamsmith.formats.nec.deck import Cliff
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.problem.spec import beam_tables
from beamsmith.report.cases import MOST_SHOWN, sweeps
from beamsmith.report.quantities import angle, counted, exact, frequency
from beamsmith.report.verdict import Fact, wire_model

POLARIZATIONS = {"theta": "θ", "phi": "φ", "x": "x", "y": "y", "rhcp": "RHCP", "lhcp": "LHCP"}
_REGIONS = {
    "elevation": "in the elevation cut",
    "vertical": "in the vertical cut",
    "azimuth": "in the azimuth cut",
    "hemisphere": "over the hemisphere",
    "sphere": "over the sphere",
}


def circumstances(outcome: Outcome) -> list[Fact]:
    found: list[Fact] = [("Array", _array(outcome))]
    if words := _orientation(outcome):
        found.append(("Elements", words))
    if model := wire_model(outcome):
        from beamsmith.antenna.wires.ground import is_perfect_for_currents

        is_perfect = is_perfect_for_currents(model.structure, model.geometry)
        found.append(("Ground", _ground(model.structure.ground, is_perfect)))
    if words := _feed(outcome.problem):
        found.append(("Feed", words))
    found += _beams(outcome.problem)
    if symbols := outcome.hardware.symbols:
        found.append(("Symbols", ", ".join(f"{k} = {v:.6g}" for k, v in symbols.items())))
    return found


def _array(outcome: Outcome) -> str:
    antenna, element = outcome.problem.antenna, outcome.problem.spec.element
    at = f" at {frequency(antenna.frequency_hz)}" if antenna.frequency_hz else ""
    failed = len(set(antenna.placement.failed))
    if model := wire_model(outcome):
        wires, feeds = model.structure.wires, model.structure.feeds
        fed = counted(len(feeds), " or ".join(sorted({feed.drive for feed in feeds})) + " feed")
        if element.kind == "nec":
            copies = f"{counted(antenna.count, 'element')} from {element.path.name}{at}"
            copies += f", {failed:,} of them failed" * bool(failed)
            return f"{copies}: {counted(len(wires), 'coupled wire')}, with {fed}"
        fed += f", {failed:,} of them failed" * bool(failed)
        return f"{counted(len(wires), 'wire')}{at}{', coupled' * (len(wires) > 1)}, with {fed}"

    coupling, kind = "; coupling is not modelled", element.kind.replace("3gpp", "sector (3GPP)")
    if element.kind == "file":
        from beamsmith.antenna.imported.model import EmbeddedPatterns  # brings in SciPy

        kind = "imported"
        if isinstance(outcome.assessment.first.pattern.model, EmbeddedPatterns):
            coupling = "; each has its own embedded pattern, which holds the coupling"
    off = int((~outcome.hardware.amplitude[:, antenna.working].any(axis=0)).sum())
    idle = "".join(
        f", {count:,} of them {word}" for count, word in ((failed, "failed"), (off, "off")) if count
    )
    return counted(antenna.count, f"{kind} element") + at + idle + coupling * (antenna.count > 1)


def _direction_name(vector: Reals) -> str:
    axis = int(np.abs(vector).argmax())
    if abs(vector[axis]) > 1 - 1e-12:
        return "+−"[int(vector[axis] < 0)] + "xyz"[axis]
    return "θ {}, φ {}".format(*(angle(float(each)) for each in angles_of(vector)))


def faces_one_way(outcome: Outcome) -> bool:
    facing = outcome.hardware.axes[:, 2]
    return bool(np.allclose(facing, facing[:1]))


def _orientation(outcome: Outcome) -> str:
    element, axes = outcome.problem.spec.element, outcome.hardware.axes
    rotation_deg, words = outcome.problem.antenna.placement.rotation_deg, []
    if polarization := getattr(element, "polarization", None):
        words.append(f"polarised {POLARIZATIONS[polarization]} in their own axes")
    if slants_deg := getattr(element, "slants_deg", None):
        words.append(f"slanted {' and '.join(map(angle, slants_deg))} at each position")
    if rotation_deg is not None:
        turns_deg = rotation_deg[:: len(slants_deg or [0])] - (slants_deg or [0])[0]
        if np.ptp(turns_deg) or turns_deg[0]:
            words.append(
                "rotated " + ("each its own way" if np.ptp(turns_deg) else angle(turns_deg[0]))
            )
        facing = _direction_name(axes[0, 2]) if faces_one_way(outcome) else "different ways"
        words.append(f"facing {facing}")
    return "; ".join(words)


def has_subarrays(problem: Problem) -> bool:
    return bool(problem.feed.subarrays.max() + 1 < problem.antenna.count)


def _feed(problem: Problem) -> str:
    if not (feed := problem.spec.feed):
        return ""
    controls = {"amplitude": feed.amplitude, "phase": feed.phase, "true time delay": feed.delay}
    words = [
        f"{' and '.join(names)} for each {level}"
        for level in ("subarray", "element")
        if (names := [name for name, where in controls.items() if where == level])
    ]
    if has_subarrays(problem):
        sizes = np.bincount(problem.feed.subarrays)
        size = " to ".join(dict.fromkeys(map(str, (sizes.min(), sizes.max()))))
        words.insert(0, f"{counted(len(sizes), 'subarray')} of {size}")
    return "; ".join(words)


def _beams(problem: Problem) -> list[Fact]:
    """A line for each `[[beam]]`."""
    tables, found = beam_tables(problem.spec), list[Fact]()
    for number, sweep in enumerate(sweeps(problem)[:MOST_SHOWN]):
        beams = [problem.beams[beam] for beam in sweep]
        aim = ", ".join(
            f"{symbol} " + " to ".join(dict.fromkeys([angle(min(each)), angle(max(each))]))
            for symbol, each in zip(
                "θφ", zip(*((b.theta_deg, b.phi_deg) for b in beams), strict=True), strict=True
            )
        )
        words = (
            f"{len(beams):,} directions, " * (len(beams) > 1) + aim + " (the peak)" * (not tables)
        )
        if len(tables) > 1:
            words = f"{tables[number].name or f'beam {number + 1}'}: {words}"
        regions = " or ".join(dict.fromkeys(_REGIONS[beam.region] for beam in beams))
        words += f"; side lobes {regions}{_edge(beams[0])}"
        if beams[0].is_difference or beams[0].polarization:
            words += f"; levels refer to {reference(beams[0])}"
        found.append(("" if number else "Beams" if len(problem.beams) > 1 else "Beam", words))
    if len(tables) > MOST_SHOWN:
        found.append(("", f"and {len(tables) - MOST_SHOWN:,} more"))
    return found


def _edge(beam: Beam) -> str:
    if beam.width_uv:
        return f", from {exact(beam.width_uv / 2)} off the beam in u–v"
    return f", from {exact(beam.width_deg / 2)}° off the beam" if beam.width_deg else ""


def reference(beam: Beam) -> str:
    """What 0 dB is."""
    place = "the lower of the two peaks" if beam.is_difference else "the beam direction"
    within = "at" if beam.is_difference else "in"
    if beam.polarization:
        return f"the co-polar ({POLARIZATIONS[beam.polarization]}) power {within} {place}"
    return place


def _ground(ground: bool | Ground, is_perfect: bool = False) -> str:
    if not isinstance(ground, Ground):
        return "a perfect conductor at z = 0" if ground else "none (free space)"
    words = f"real, below z = 0: {_constants(ground)}"
    from beamsmith.antenna.wires.zones import ZonedGround

    if isinstance(ground, ZonedGround):
        words = _ground(True) if ground.perfect else words
        if screen := ground.screen:
            words += f", under {screen.radials} radials of {screen.radius_m:g} m"
        if cliff := ground.cliff:
            edge = f"{'a radius of' if cliff.is_circular else 'x ='} {cliff.edge_m:g} m"
            words += f"; beyond {edge}, and {cliff.drop_m:g} m lower, {_constants(cliff)}"
    if ground.mininec or is_perfect:
        return f"{words}; the currents are those over a perfect ground, as in MININEC"
    return f"{words}; the gain counts its loss"


def _constants(medium: Ground | Cliff) -> str:
    return f"permittivity {medium.permittivity:g} and {medium.conductivity_s_per_m:g} S/m"
