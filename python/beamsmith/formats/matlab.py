"""MATLAB .mat files, through SciPy."""

import io
from collections.abc import Mapping

from beamsmith.arrays import Complexes, Reals


def format_mat(variables: Mapping[str, Reals | Complexes | float]) -> bytes:
    """Version 5, which MATLAB and Octave both load. Vectors are columns."""
    from scipy.io import savemat

    out = io.BytesIO()
    savemat(out, dict(variables), oned_as="column")  # type: ignore[arg-type]  # it takes streams
    return out.getvalue()
