"""The impedance matrix of a user's own dipoles, with no spec."""

import numpy as np
from numpy.typing import ArrayLike

from beamsmith import limits
from beamsmith.antenna.directions import AXES
from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.parallel import parallel_wires
from beamsmith.antenna.wires.structure import Feed, Gap
from beamsmith.api.arguments import points, reals
from beamsmith.api.loading import choose_backend
from beamsmith.arrays import Complexes
from beamsmith.errors import InputError, unknown


def impedance_matrix(
    positions: ArrayLike,
    length: ArrayLike = 0.5,
    radius: float = 0.001,
    axis: str = "z",
    *,
    threads: int | None = None,
    backend: str = "core",
) -> Complexes:
    """Z in ohms, (n, n), of parallel centre-fed wires in free space.

    All is in wavelengths. `positions` are the wires' centres, of shape (n, 3), (n, 2) or (n,), and
    `length` is one number or (n,). `beamsmith.wires` models any other arrangement.
    """
    centres, lengths = points("positions", positions), reals("length", length)
    limits.WIRE_GAPS.check(len(centres))
    if lengths.shape not in ((), (len(centres),)) or (lengths <= 0).any():
        raise InputError(f"`length` must be one number above 0, or {len(centres)} of them")
    if not isinstance(axis, str) or axis not in AXES:
        raise unknown("axis", axis, AXES)
    feeds = (Feed(Gap(i)) for i in range(len(centres)))
    structure = parallel_wires(centres, np.resize(lengths, len(centres)), radius, AXES[axis], feeds)
    return WireModel(structure, backend=choose_backend(backend, threads)).impedance_matrix()
