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
_UNITS = "check the units and the frequency"

# What joined wires may be at most, though past the limits above their results are doubtful.
_THICKEST_JOINED_RADIUS = 0.2
_SHORTEST_JOINED_LENGTH = 1e-8


class NotSeparateError(InputError):
    """The solver for separate wires cannot take this geometry."""


@dataclass(frozen=True)
class Geometry:
    """From `lay_out`, a monopole appears with its image, as one wire centred on the ground."""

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
        low = start + (end - start) * (gap.place - gap.width / 2)
        high = start + (end - start) * (gap.place + gap.width / 2)
        return max(low, start), min(high, end)

    def wires(self, kernels: WireKernels) -> Wires:
        return kernels.Wires(
            self.centres, self.axes, self.half_lengths, self.radii, self.folded, self.mirrors
        )


def plain_geometry(structure: Structure, wavelength_m: float) -> Geometry:
    """The wires as they are, with no use of mirrors."""
    limits.WIRE_UNKNOWNS.check(len(structure.wires))
    with np.errstate(over="ignore", invalid="ignore"):
        starts = np.array([wire.start_m for wire in structure.wires], dtype=float) / wavelength_m
        ends = np.array([wire.end_m for wire in structure.wires], dtype=float) / wavelength_m
        radii = np.array([wire.radius_m for wire in structure.wires], dtype=float) / wavelength_m
        limits.APERTURE.check(max(abs(starts).max(), abs(ends).max()))
    lengths = np.linalg.norm(ends - starts, axis=1)
    faults = {
        f"a wire must be at least {_SHORTEST_JOINED_LENGTH:g} wavelengths long; {_UNITS}": (
            lengths < _SHORTEST_JOINED_LENGTH
        ),
        f"too thick, with a radius above {_THICKEST_JOINED_RADIUS} wavelengths; {_UNITS}": (
            radii > _THICKEST_JOINED_RADIUS
        ),
        f"the radius is below {THINNEST_RADIUS:g} wavelengths; {_UNITS}": radii < THINNEST_RADIUS,
        "below the ground, and buried wires are not modelled; keep z at 0 or more": (
            (np.minimum(starts, ends)[:, 2] < -_ON_GROUND * lengths) & bool(structure.ground)
        ),
    }
    for cause, faulty in faults.items():
        _refuse(structure, faulty, cause, InputError)
    axes, nowhere = (ends - starts) / lengths[:, None], np.zeros(len(radii), dtype=np.bool_)
    return Geometry(
        starts,
        ends,
        (starts + ends) / 2,
        axes,
        lengths / 2,
        radii,
        nowhere,
        False,
        np.zeros((0, 4)),
    )


def lay_out(structure: Structure, wavelength_m: float) -> Geometry:
    """For separate wires."""
    plain = plain_geometry(structure, wavelength_m)
    starts, ends, centres, axes = plain.starts, plain.ends, plain.centres, plain.axes
    lengths, radii = 2 * plain.half_lengths, plain.radii
    _refuse_sizes(structure, lengths, radii)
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
        raise NotSeparateError(
            f"{first} and {second} touch, cross or overlap; move them apart, or describe joined "
            "wires in a deck"
        )
    rates, neighbours = wires.decay_rates()
    if rates[wire := int(rates.argmin())] < SLOWEST_DECAY:
        other = "the ground" if neighbours[wire] == wire else structure.wire_name(neighbours[wire])
        raise NotSeparateError(
            f"{structure.wire_name(wire)} is too close to {other} for its length; "
            f"keep them at least {SLOWEST_DECAY / 2:g} of its length apart"
        )
    return rates


def wire_names(structure: Structure, chosen: Flags) -> str:
    indices = np.flatnonzero(chosen).tolist()
    more = f" and {len(indices) - 4} more" if len(indices) > 4 else ""
    return ", ".join(map(structure.wire_name, indices[:4])) + more


def _refuse(
    structure: Structure, faulty: Flags, cause: str, error: type[InputError] = NotSeparateError
) -> None:
    if faulty.any():
        raise error(f"{wire_names(structure, faulty)}: {cause}")


def _refuse_sizes(structure: Structure, lengths: Reals, radii: Reals) -> None:
    _refuse(
        structure,
        (lengths < SHORTEST_LENGTH) | (lengths > LONGEST_LENGTH),
        f"a wire must be from {SHORTEST_LENGTH:g} to {LONGEST_LENGTH} wavelengths long; {_UNITS}",
    )
    _refuse(
        structure,
        radii > np.minimum(THICKEST_RADIUS, lengths / FEWEST_RADII_IN_LENGTH) * (1 + 1e-9),
        f"too thick for the thin-wire model; the radius may be at most {THICKEST_RADIUS} "
        f"wavelengths and 1/{FEWEST_RADII_IN_LENGTH} of the length",
    )


def _find_monopoles(
    structure: Structure, lowest: Reals, axes: Reals, lengths: Reals, radii: Reals
) -> Flags:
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
