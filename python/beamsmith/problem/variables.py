"""From `[vary]` to the variables of a search."""

import math
from collections.abc import Sequence

import numpy as np

from beamsmith.antenna.beam import Beam
from beamsmith.arrays import Flags, Indices, Reals
from beamsmith.errors import InputError, blaming
from beamsmith.plan.variables import Layout, VariableBlock, Variables
from beamsmith.problem.antenna import Antenna, Symbol, place
from beamsmith.problem.beams import behind_the_centre
from beamsmith.problem.feed import FeedNetwork, controls, mirror_images
from beamsmith.problem.free_layout import free_layout, given_shares
from beamsmith.problem.spec import Spec, beam_tables
from beamsmith.problem.spec.goals import Vary
from beamsmith.problem.spec.values import wavelengths
from beamsmith.problem.wanted import limit_on


class Numbering:
    """Hands out the variables, block after block."""

    def __init__(self) -> None:
        self.dimension = 0

    def block(
        self,
        fixed: Reals,
        bounds: tuple[float, float] | None,
        numbers: Indices | None = None,
        free: Flags | bool = True,
    ) -> VariableBlock:
        """A variable for each of the `numbers` of the `free` entries. By default, one each."""
        numbers = np.arange(fixed.size).reshape(fixed.shape) if numbers is None else numbers
        fixed, varied = np.full(numbers.shape, fixed, dtype=float), np.full(numbers.shape, free)
        variable = np.full(numbers.shape, -1, dtype=np.intp)
        if bounds is None:
            return VariableBlock(fixed, variable)
        if bounds[0] == bounds[1]:
            return VariableBlock(np.where(varied, bounds[0], fixed), variable, *bounds)
        distinct, places = np.unique(numbers[varied], return_inverse=True)
        variable[varied] = self.dimension + places
        self.dimension += len(distinct)
        return VariableBlock(fixed, variable, *bounds)


def nearest_step(values: Reals, step: float) -> Reals:
    return np.asarray(step * np.floor(values / step + 0.5))


def _gap_mirror(layout: Layout, gaps: int) -> Indices:
    own = np.arange(gaps)
    if layout.kind == "circular":
        return (own + gaps // 2) % gaps
    if layout.kind in ("linear", "planar"):
        return np.concatenate([part[::-1] for part in np.split(own, [layout.counts[0] - 1])])
    return own


def _length_bounds(
    key: str, bounds: tuple[float | str, float | str] | None, antenna: Antenna, possible: bool
) -> tuple[float, float] | None:
    if bounds is None:
        return None
    with blaming(f"[vary] {key}"):
        if not possible:
            needs = "a layout with gaps or arcs" if key == "spacing" else 'elements of kind "wire"'
            raise InputError(f"needs {needs}")
        low, high = (wavelengths(bound, antenna.frequency_hz) for bound in bounds)
        if low > high:
            raise InputError("must rise; swap its two values")
    return low, high


def _thinned(
    wanted: int | tuple[int, int], working: Flags, groups: Indices
) -> tuple[Reals, Flags, int]:
    """The fixed amplitudes, the free elements, and how many of those are on.

    The elements of a group switch together. A range stands for its highest count.
    """
    least, active = wanted if isinstance(wanted, tuple) else (wanted, wanted)
    if active > working.sum():
        verb = "is" if least == active else "reaches"
        raise InputError(f"{verb} {active}, but there are only {working.sum()} driven elements")
    sizes = np.bincount(groups, working)[groups].astype(np.intp) * working
    fixed, size = np.zeros(len(working)), int(sizes.max())
    odd = working & (sizes != size)
    # A lone element, as at the centre of mirrored pairs, is on or off as the count needs.
    if odd.sum() > 1:
        raise InputError("needs the elements to switch in groups of one size, and they do not")
    active -= max(active % size - int(odd.sum()), 0)
    if active < least:
        together = "even, since `symmetric` switches the elements in pairs"
        raise InputError(
            f"must be {together}"
            if size == 2 and groups[0] == groups[-1]
            else f"must be a multiple of {size}, since so many elements switch together"
        )
    fixed[odd] = active % size
    return fixed, working & ~odd, active - active % size


def _stepped(amplitude: Reals, step_db: float) -> Reals:
    on = amplitude != 0
    level_db = nearest_step(20 * np.log10(np.abs(amplitude[on])), step_db)
    stepped = amplitude.copy()
    stepped[on] = np.copysign(10 ** (level_db / 20), amplitude[on])
    return stepped


def _check_steps(vary: Vary) -> None:
    """A design would have to leave a range that holds no step."""
    (low, high), step_db = vary.amplitude or (0, 0), vary.amplitude_step_db
    if step_db and 0 < low < high:
        lowest, highest = (20 * math.log10(end) / step_db for end in (low, high))
        if math.ceil(lowest - 1e-9) > highest + 1e-9:
            raise InputError(
                f"[vary]: no multiple of {step_db:g} dB lies within `amplitude`; widen its range"
            )
    low, high = vary.phase_deg or (0, 0)
    if vary.phase_bits and 0 < high - low < (step_deg := 360 / 2**vary.phase_bits):
        raise InputError(
            f"[vary]: `phase_deg` spans less than one step of {step_deg:g}°; "
            "widen it, or raise `phase_bits`"
        )


def build_variables(
    spec: Spec,
    antenna: Antenna,
    feed: FeedNetwork,
    beams: Sequence[Beam],
    given: tuple[Reals, Reals | None],
    symbols: Sequence[Symbol],
) -> Variables:
    """`given` are the spec's amplitudes, and its phases unless steering is to set them."""
    vary, layout, gaps = spec.vary, antenna.placement.layout, antenna.placement.gaps
    count, amplitude = antenna.count, given[0]
    _check_steps(vary)
    if vary.count and spec.array.layout not in ("linear", "circular"):
        raise InputError(
            '[vary] count: needs a "linear" or a "circular" layout; '
            "for any other, give `active` a range"
        )
    if (
        vary.phase_bits
        and spec.feed
        and (spec.feed.phase, spec.feed.delay) == ("subarray", "element")
    ):
        raise InputError(
            "[vary] phase_bits: delay lines at the elements leave the phases within a subarray "
            'unequal, so they have no common steps; use phase = "element" in [feed]'
        )
    spacing = _length_bounds("spacing", vary.spacing, antenna, len(gaps) > 0)
    length = _length_bounds("length", vary.length, antenna, len(antenna.lengths) > 0)
    working = np.bincount(antenna.working, minlength=count) > 0
    mirror, gap_mirror = np.arange(count), np.arange(len(gaps))
    if vary.symmetric:
        with blaming("[vary] symmetric"):
            mirror = mirror_images(place(layout, np.ones_like(gaps) if spacing else gaps), layout)
        gap_mirror = _gap_mirror(layout, len(gaps))
    moving = np.ones(len(gaps), dtype=np.bool_)
    if vary.position:
        with blaming("[vary] position"):
            layout = free_layout(vary.position, antenna, beams[0].plane.axes, mirror)
        gaps = given_shares(layout, antenna.placement.positions[:: layout.slants])
        spacing, moving = (-1.0, 1.0), layout.reach != 0
        gap_mirror = np.add.outer(mirror[:: layout.slants] // layout.slants * 2, [0, 1]).ravel()
    attenuators = controls(
        feed.attenuators, mirror, len(beams), per_beam="amplitude" in vary.per_beam
    )
    shifters = controls(
        feed.phase_shifters, mirror, len(beams), per_beam="phase_deg" in vary.per_beam
    )

    free, amplitude_bounds, active = working, vary.amplitude, -1
    if vary.active:
        with blaming("[vary] active"):
            amplitude, free, active = _thinned(vary.active, working, attenuators[0])
        amplitude_bounds = 0.0, 1.0
    elif vary.amplitude_step_db:
        amplitude = _stepped(amplitude, vary.amplitude_step_db)

    # On a line the aperture is the sum of the gaps, so its limits can be kept by construction.
    span = limit_on("aperture", spec.limits.get("aperture"), antenna.frequency_hz)
    least_span, most_span = (
        (span.low, span.high) if layout.kind == "linear" else (-math.inf, math.inf)
    )
    # Where an end may be off, the line may be longer than its aperture.
    if vary.active or spec.array.failed or not (vary.amplitude or (amplitude != 0)[working].all()):
        most_span = math.inf

    numbering, wires = Numbering(), np.arange(len(antenna.lengths))
    shares = np.array([(s.given - s.low) / (s.high - s.low or 1) for s in symbols])
    directions = np.array([beam.direction for beam in beams]) * bool(beam_tables(spec))
    return Variables(
        layout=layout,
        driven=antenna.driven,
        working=antenna.working,
        amplitude=numbering.block(amplitude, amplitude_bounds, attenuators, free),
        phase_offset_deg=numbering.block(np.zeros(count), vary.phase_deg, shifters, working),
        gaps=numbering.block(gaps, spacing, controls(np.arange(len(gaps)), gap_mirror)[0], moving),
        lengths=numbering.block(antenna.lengths, length, controls(wires, mirror[wires])[0]),
        symbols=numbering.block(shares, (0.0, 1.0)),
        dimension=numbering.dimension,
        base_phase_deg=_base_phase_deg(antenna, feed, beams, given[1]),
        # Given phases are those of the first beam, from which the others are steered on.
        steering=feed.steering(directions - directions[0] * (given[1] is not None)),
        base_delay=np.zeros(shifters.shape),
        delay_steering=feed.delay_steering(directions),
        least_span=least_span,
        most_span=most_span,
        active=active,
        amplitude_step_db=vary.amplitude_step_db or 0.0,
        phase_step_deg=360 / 2**vary.phase_bits if vary.phase_bits else 0.0,
    )


def _base_phase_deg(
    antenna: Antenna, feed: FeedNetwork, beams: Sequence[Beam], given_deg: Reals | None
) -> Reals:
    positions = antenna.placement.positions
    turned = np.zeros((len(beams), len(positions)))
    for row, beam in zip(turned, beams, strict=True):
        row += (
            180 * behind_the_centre(beam, positions, feed.phase_shifters)
            if beam.is_difference
            else 0
        )
    return turned if given_deg is None else given_deg + turned - turned[0]
