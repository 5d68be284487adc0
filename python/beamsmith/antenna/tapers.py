"""The classical amplitude tapers of an evenly spaced line."""

import math
import warnings
from typing import Literal, TypeAlias

import numpy as np

from beamsmith.arrays import Reals

TaperKind: TypeAlias = Literal[
    "uniform", "chebyshev", "taylor", "kaiser", "hamming", "hann", "binomial"
]


def taper(
    kind: TaperKind, count: int, *, sidelobe_db: float = -30, nbar: int = 4, beta: float = 0
) -> Reals:
    """`count` amplitudes whose largest is 1. The sign of `sidelobe_db` does not matter."""
    if kind == "uniform" or count <= 2:
        return np.ones(count)
    match kind:
        case "hamming":
            amplitude = np.hamming(count)
        case "hann":
            amplitude = np.hanning(count)
        case "kaiser":
            amplitude = np.kaiser(count, beta)
        case "binomial":
            logs = np.array([-math.lgamma(k + 1) - math.lgamma(count - k) for k in range(count)])
            amplitude = np.exp(logs - logs.max())
        case "chebyshev" | "taylor":
            from scipy.signal import windows

            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # SciPy's warning is about spectral analysis
                amplitude = (
                    windows.chebwin(count, abs(sidelobe_db))
                    if kind == "chebyshev"
                    else windows.taylor(count, nbar, abs(sidelobe_db))  # type: ignore[call-overload]
                )
    return np.asarray(amplitude / np.abs(amplitude).max(), dtype=np.float64)
