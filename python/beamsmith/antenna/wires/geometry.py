"""A structure's wires in wavelengths, with the mirrors that halve the work, or a refusal."""

from dataclasses import dataclass

import numpy as np

from beamsmith import limits
from beamsmith.antenna.wires.modes import Stretch
from beamsmith.antenna.wires.structure import Gap, Structure
from beamsmith.arrays import Flags, Reals
from beamsmith.errors import InputError
from beamsmith.kernels.wire import WireKernels, Wires

# Where the thin-wire model holds, in wavelengths.
THICKEST_RADIUS = 0.02
THINNEST_RADIUS = 1e-12
FEWEST_RADII_IN_LENGTH = 10
SHORTEST_LENGTH = 1e-4
LONGEST_LENGTH = 100
SLOWEST_DECAY = 7.5e-4  # about the distance between two wires over the half-length

_ON_GROUND = 1e-5  # of the wire's length
_ALIGNED = 1e-12


@dataclass(frozen=True)
class Geometry:
    """A monopole appears here with its image, as one wire centred on the ground."""

    starts: Reals
    ends: Reals
    centres: Reals
    axes: Reals
    half_lengths: Reals
    radii: Reals
    standing: Flags
    symmetric: bool  # one plane cuts every wire, gap and load in half at right angles
    mirrors: Reals

    @property
    def folded(self) -> Flags:
        return self.standing | self.symmetric

    def point(self, gap: Gap) -> Reals:
        point: Reals = (1 - gap.place) * self.starts[gap.wire] + gap.place * self.ends[gap.wire]
        return point

    def span(self, wire: int) -> Stretch:
        """The x of the start and of the end of the real wire."""
        if not self.standing[wire]:
            return -1.0, 1.0
        return (0.0, 1.0) if self.axes[wire, 2] > 0 else (-1.0, 0.0)

    def stretch(self, gap: Gap) -> Stretch:
        start, end = self.span(gap.wire)
        low, high = (start + (end - start) * (gap.place + s * gap.width / 2) for s in (-1, 1))
        return max(low, start), min(high, end)

    def wires(self, kernels: WireKernels) -> Wires:
        return kernels.Wires(
            self.centres, self.axes, self.half_lengths, self.radii, self.folded, self.mirrors
        )


def lay_out(structure: Structure, wavelength_m: float) -> Geometry:
    limits.WIRE_UNKNOWNS.check(len(structure.wires))
    with np.errstate(over="ignore", invalid="ignore"):
        starts = np.array([wire.start_m for wire in structure.wires], dtype=float) / wavelength_m
        ends = np.array([wire.end_m for wire in structure.wires], dtype=float) / wavelength_m
        radii = np.array([wire.radius_m for wire in structure.wires], dtype=float) / wavelength_m
        limits.APERTURE.check(max(abs(starts).max(), abs(ends).max()))
    lengths = np.linalg.norm(ends - starts, axis=1)
    _refuse_sizes(structure, lengths, radii)
    centres, axes = (starts + ends) / 2, (ends - starts) / lengths[:, None]

    standing = np.zeros(len(radii), dtype=np.bool_)
    if structure.ground:
        standing = _find_monopoles(structure, np.minimum(starts, ends)[:, 2], axes, lengths, radii)
        centres[standing, 2] = 0
        axes[standing] = np.round(axes[standing])
    symmetric = _is_symmetric(structure, centres, axes)
    mirrors = [[*axes[0], axes[0] @ centres[0]]] * symmetric + [[0, 0, 1, 0]] * bool(
        structure.ground
    )
    return Geometry(
        starts,
        ends,
        centres,
        axes,
        np.where(standing, lengths, lengths / 2),
        radii,
        standing,
        symmetric,
        np.array(mirrors, dtype=float).reshape(-1, 4),
    )


def clear_decay_rates(structure: Structure, wires: Wires) -> Reals:
    """Each wire's decay rate, once it is sure that all keep clear of one another."""
    if clash := wires.first_clash():
        first, second = map(structure.wire_name, clash)
        raise InputError(
            f"{first} and {second} touch, cross or overlap, and joined wires are not modelled; "
            "move them apart, or make one wire of them if they are in line"
        )
    rates, neighbours = wires.decay_rates()
    if rates[wire := int(rates.argmin())] < SLOWEST_DECAY:
        other = "the ground" if neighbours[wire] == wire else structure.wire_name(neighbours[wire])
        raise InputError(
            f"{structure.wire_name(wire)} is too close to {other} for its length; "
            f"keep them at least {SLOWEST_DECAY / 2:g} of its length apart"
        )
    return rates


def _refuse(structure: Structure, faulty: Flags, cause: str) -> None:
    if len(culprits := np.flatnonzero(faulty)):
        names = ", ".join(structure.wire_name(int(index)) for index in culprits[:4])
        more = f" and {len(culprits) - 4} more" if len(culprits) > 4 else ""
        raise InputError(f"{names}{more}: {cause}")


def _refuse_sizes(structure: Structure, lengths: Reals, radii: Reals) -> None:
    units = "check the units and the frequency"
    _refuse(
        structure,
        (lengths < SHORTEST_LENGTH) | (lengths > LONGEST_LENGTH),
        f"a wire must be from {SHORTEST_LENGTH:g} to {LONGEST_LENGTH} wavelengths long; {units}",
    )
    _refuse(
        structure,
        radii > np.minimum(THICKEST_RADIUS, lengths / FEWEST_RADII_IN_LENGTH) * (1 + 1e-9),
        f"too thick for the thin-wire model; the radius may be at most {THICKEST_RADIUS} "
        f"wavelengths and 1/{FEWEST_RADII_IN_LENGTH} of the length",
    )
    _refuse(
        structure,
        radii < THINNEST_RADIUS,
        f"the radius is below {THINNEST_RADIUS:g} wavelengths; {units}",
    )


def _find_monopoles(
    structure: Structure, lowest: Reals, axes: Reals, lengths: Reals, radii: Reals
) -> Flags:
    _refuse(structure, lowest < -_ON_GROUND * lengths, "below the ground; keep z at 0 or more")
    upright = np.hypot(axes[:, 0], axes[:, 1]) < _ON_GROUND
    standing: Flags = upright & (lowest <= np.minimum(_ON_GROUND * lengths, radii))
    _refuse(
        structure,
        ~standing & (lowest <= radii),
        "touches the ground without standing upright on it; "
        "raise it by more than its radius, or make it vertical with its foot at z = 0",
    )
    return standing


def _is_symmetric(structure: Structure, centres: Reals, axes: Reals) -> bool:
    gaps = [part.gap for part in (*structure.feeds, *structure.loads)]
    gaps += [gap for network in structure.networks for gap in (network.first, network.second)]
    return bool(
        all(abs(gap.place - 0.5) < _ALIGNED for gap in gaps)
        and not (structure.ground and abs(axes[0, 2]) > _ALIGNED)
        and abs(np.cross(axes, axes[0])).max() < _ALIGNED
        and np.ptp(centres @ axes[0]) < _ALIGNED * max(1, abs(centres).max())
    )
