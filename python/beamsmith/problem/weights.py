"""From `[weights]` to an amplitude and a phase for each element."""

import re
from pathlib import Path
from typing import TypeAlias

import numpy as np

from beamsmith.antenna.directions import unit_vectors
from beamsmith.arrays import Complexes, Indices, Reals
from beamsmith.errors import InputError, blaming
from beamsmith.formats.table import read_weights
from beamsmith.formats.unused import warn_of_unused
from beamsmith.problem.antenna import Antenna
from beamsmith.problem.beams import beam_entries
from beamsmith.problem.feed import FeedNetwork, first_of_each
from beamsmith.problem.names import matching_rows
from beamsmith.problem.spec import Spec
from beamsmith.problem.spec.values import LARGEST
from beamsmith.problem.tapering import tapered

_Values: TypeAlias = float | tuple[float, ...] | Reals
_SLANT = re.compile(r" [+-][\d.]+$")  # ends the name of a slanted element


def given_weights(spec: Spec, antenna: Antenna, feed: FeedNetwork) -> tuple[Reals, Reals | None]:
    """The amplitudes, and the phases in degrees unless steering is to set them."""
    amplitude, phase_deg = _listed(spec, antenna, feed)
    working = np.bincount(antenna.working, minlength=antenna.count) > 0
    if not amplitude[working].any():
        raise InputError("[array] failed: no element is left to radiate")
    if spec.weights.taper:  # a subarray takes the mean of its elements
        sizes = np.bincount(feed.attenuators)
        amplitude = (np.bincount(feed.attenuators, amplitude) / sizes)[feed.attenuators]
    _check_shared("amplitude", amplitude[working], feed.attenuators[working])
    if phase_deg is not None and (feed.delay_lines is None or feed.delay_lines is feed.subarrays):
        on = working & (amplitude != 0)
        _check_shared("phase", np.exp(1j * np.radians(phase_deg[on])), feed.phase_shifters[on])
    return amplitude * working, phase_deg


def _check_shared(key: str, values: Reals | Complexes, groups: Indices) -> None:
    if (abs(values - values[first_of_each(groups)]) > 1e-6 * abs(values)).any():
        raise InputError(
            f'[feed] {key} = "subarray" sets one for each subarray, '
            "but the weights differ within one"
        )


def _listed(spec: Spec, antenna: Antenna, feed: FeedNetwork) -> tuple[Reals, Reals | None]:
    table, own = spec.weights, antenna.own_weights
    amplitude: _Values = 1.0 if own is None else np.abs(own)
    phase_deg: _Values | None = table.phase_deg
    if table.path:
        amplitude, listed_deg = _from_file(table.path, spec, antenna, feed)
        phase_deg = phase_deg if listed_deg is None else listed_deg
    elif table.complex is not None:
        weights = np.reshape(table.complex, (-1, 2)) @ [1, 1j]
        amplitude, phase_deg = np.abs(weights), np.angle(weights, deg=True)
    elif table.taper:
        with blaming("[weights] taper"):
            amplitude = tapered(table.taper, spec, antenna.placement)
    elif table.amplitude is not None:
        amplitude = table.amplitude
    if phase_deg is None and own is not None:
        phase_deg = np.angle(own, deg=True)
    with blaming("[weights] amplitude" if table.complex is None else "[weights] complex"):
        amplitude = _per_element(amplitude, spec, antenna, feed)
        if not np.abs(amplitude).max() > 1e-30:
            raise InputError("all are 0, so nothing radiates")
        if table.amplitude is not None and not amplitude.max() > 0:
            raise InputError("none is above 0; they are factors, so give 10^(dB/20) for decibels")
    with blaming("[weights] phase_deg"):
        return amplitude, None if phase_deg is None else _per_element(
            phase_deg, spec, antenna, feed
        )


def _from_file(
    path: Path, spec: Spec, antenna: Antenna, feed: FeedNetwork
) -> tuple[Reals, Reals | None]:
    read, placement = read_weights(path, spec.weights.options), antenna.placement
    left = read.unused if placement.unused is None else placement.unused
    warn_of_unused(path, [name for name in read.unused if name in left])
    with blaming(path):
        count, slants, names = len(read.weights), placement.layout.slants, placement.names
        if count not in (antenna.count, len(antenna.driven), antenna.count // slants):
            raise InputError(f"it has {count} weights for {len(antenna.driven)} driven elements")
        if read.has_phase and spec.weights.phase_deg is not None:
            raise InputError("it gives the phases; remove `phase_deg` from [weights]")
        if names and count < antenna.count and slants > 1:
            names = tuple(_SLANT.sub("", name) for name in names[::slants])
        elif names and count < antenna.count:
            names = tuple(names[index] for index in antenna.driven)
        rows = matching_rows(read.names, names, count)
        rows = np.repeat(rows, slants if count < antenna.count else 1)
        weights = read.weights[rows]
        if not np.abs(weights).max() <= LARGEST:
            raise InputError("a weight is too large")
    if read.delay_s is not None and not _feed_gives(read.delay_s[rows], spec, antenna, feed):
        warn_of_unused(path, ["`delay_s`"], "delays follow from `delay` in [feed] and from [beam]")
    if read.has_phase:
        return np.abs(weights), np.degrees(np.angle(weights))
    return weights.real, None


def _feed_gives(delay_s: Reals, spec: Spec, antenna: Antenna, feed: FeedNetwork) -> bool:
    """Whether the feed has these delays for the first beam, or no `band` could tell them apart."""
    if not spec.band:
        return True
    aims = [unit_vectors(entry.theta_deg, entry.phi_deg) for entry in beam_entries(spec)[:1]]
    periods = feed.delay_steering(np.array(aims or [np.zeros(3)])).paths(
        antenna.placement.positions
    )
    return len(delay_s) == antenna.count and np.allclose(
        (periods - periods.min()) / (antenna.frequency_hz or 1), delay_s, rtol=1e-3, atol=1e-15
    )


def _per_element(values: _Values, spec: Spec, antenna: Antenna, feed: FeedNetwork) -> Reals:
    """From one value, or one per element, position or subarray. Those not driven get 0."""
    given, driven, spread = np.asarray(values, float), antenna.driven, np.zeros(antenna.count)
    if given.ndim:
        given = given[
            driven if given.shape == spread.shape else _owners(given, spec, antenna, feed)
        ]
    spread[driven] = given
    return spread


def _owners(values: Reals, spec: Spec, antenna: Antenna, feed: FeedNetwork) -> Indices:
    """For each driven element, its place in a list that is shorter than the array."""
    driven, slants = antenna.driven, antenna.placement.layout.slants
    ways = {"driven elements": (len(driven), np.arange(len(driven)))}
    if slants > 1:
        ways["positions"] = antenna.count // slants, driven // slants
    if (subarrays := int(feed.subarrays.max()) + 1) < antenna.count:
        ways["subarrays"] = subarrays, feed.subarrays[driven]
    fitting = {name: owners for name, (count, owners) in ways.items() if count == len(values)}
    if not fitting:
        there = ", ".join(f"{count} {name}" for name, (count, _) in ways.items())
        raise InputError(f"has {len(values)} values, but there are {there}")
    first, *others = fitting.values()
    if any((values[other] != values[first]).any() for other in others):
        raise InputError(
            f"its {len(values)} values could be for the {' or the '.join(fitting)}; "
            f"give {antenna.count}, one per element"
        )
    labels = list(dict.fromkeys((spec.feed and spec.feed.groups) or ()))
    numbered = [label for label in labels if isinstance(label, int)]
    if "subarrays" in fitting and numbered != sorted(numbered):
        raise InputError(
            "one value per subarray needs the numbers of [feed] groups to first appear in rising "
            "order; renumber them, or give one value per element"
        )
    return first
