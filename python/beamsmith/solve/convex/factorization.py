"""Spectral factorisation: the weights that have a given autocorrelation.

The roots of the power pattern come in pairs ρ and 1/ρ*, and the weights' polynomial has one of
each. Every choice gives the same pattern.
"""

import numpy as np

from beamsmith.arrays import Complexes, Reals

# Every choice is tried for so many roots at once: first the furthest from the unit circle.
_FIRST_ROOTS, _LATER_ROOTS = 14, 8
_LATER_TRIES = 60


def evenest_weights(lags: Reals | Complexes) -> Complexes:
    """The weights, to a common factor, with the least range of amplitude that is found.

    `lags` are r₀, r₁ … of a pattern that is positive all round the unit circle. Real ones give real
    weights.
    """
    count = len(lags)
    roots = np.roots(np.concatenate([lags[::-1], lags[1:].conj()]))
    roots = roots[np.argsort(np.abs(roots))[: count - 1], None]
    z = np.exp(2j * np.pi * (np.arange(count) + 0.5) / count)
    spectrum = np.prod(z - roots, axis=0)
    flips = (1 - roots.conj() * z) / (z - roots)
    if np.isrealobj(lags):  # a root changes sides together with its conjugate
        partners = np.where(roots.imag > 0, (1 - roots * z) / (z - roots.conj()), 1)
        roots, flips = roots[roots[:, 0].imag >= 0], (flips * partners)[roots[:, 0].imag >= 0]
    # A root near the circle all but equals its partner, so it is drawn less often.
    odds = np.abs(1 - np.abs(roots[:, 0])) + 0.1 / count
    rng, size = np.random.default_rng(0), min(_LATER_ROOTS, len(roots))
    draws = [rng.choice(len(roots), size, False, odds / odds.sum()) for _ in range(_LATER_TRIES)]
    for chosen in [np.arange(min(_FIRST_ROOTS, len(roots))), *draws]:
        spectra = spectrum[None]
        for root in chosen:
            spectra = np.vstack([spectra, spectra * flips[root]])
        sizes = np.abs(np.fft.fft(spectra))
        best = int(np.argmax(sizes.min(axis=1) / sizes.max(axis=1)))
        spectrum = spectra[best]
        flips[chosen[(best >> np.arange(len(chosen))) % 2 == 1]] **= -1
    return np.asarray(np.fft.fft(spectrum) / z[0] ** np.arange(count))
