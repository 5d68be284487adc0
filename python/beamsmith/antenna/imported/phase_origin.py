"""Where the phase of a pattern is measured from. Getting it wrong moves every element."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, TypeAlias

import numpy as np

from beamsmith.antenna.directions import unit_vectors
from beamsmith.arrays import Reals
from beamsmith.formats.patterns.farfield import FarField

PhaseOrigin: TypeAlias = Literal["element", "global"]

_DOUBT = 0.35


def moved_origin(file: FarField, shift: Reals) -> FarField:
    """The same field, with its phase origin moved by `shift` wavelengths."""
    phase = np.exp(-2j * np.pi * (_directions(file) @ shift))
    return replace(file, volts=file.volts * phase[..., None])


def evident_origin(files: Sequence[FarField], positions: Reals) -> PhaseOrigin | None:
    """What the patterns themselves show, if they show it clearly.

    Measured from one origin, their phase centres move as the elements do. Measured each from its
    own element, they stay together.
    """
    toward = _directions(files[0])
    steps = np.vstack([np.diff(toward, axis=axis).reshape(-1, 3) for axis in (0, 1)])
    seen = expected = 0.0
    for file, offset in zip(files, positions - positions.mean(axis=0), strict=True):
        volts = file.volts
        pairs = volts[:-1].conj() * volts[1:], volts[:, :-1].conj() * volts[:, 1:]
        turns = np.concatenate([pair.sum(axis=-1).ravel() for pair in pairs])
        # A least-squares fit of the phase steps, which trusts each as far as its field is strong.
        trust = np.abs(turns) / (np.abs(turns).sum() or 1)
        due = 2 * np.pi * steps @ offset
        seen += float(trust @ (due * np.angle(turns)))
        expected += float(trust @ due**2)
    if expected < 1e-12:
        return None
    share = seen / expected
    return "element" if abs(share) < _DOUBT else "global" if abs(share - 1) < _DOUBT else None


def _directions(file: FarField) -> Reals:
    return unit_vectors(file.theta_deg[:, None], file.phi_deg) @ file.axes
