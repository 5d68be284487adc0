"""Matches the rows of one file to the elements of another, where both have names."""

from collections.abc import Sequence

import numpy as np

from beamsmith.arrays import Indices
from beamsmith.errors import InputError
from beamsmith.formats.text import quote


def matching_rows(
    rows: Sequence[str] | None, elements: Sequence[str] | None, count: int
) -> Indices:
    """The row of each element: by name, by its number, or else in the order of the file."""
    if rows is None or len(set(rows)) != count or len(rows) != count:
        return np.arange(count)
    place = {name: row for row, name in enumerate(rows)}
    numbers = [[str(first + n) for n in range(count)] for first in (1, 0)]
    for names in (elements or (), *numbers):
        if len(names) == count and place.keys() == set(names):
            return np.array([place[name] for name in names], dtype=np.intp)
    if elements and any(place.get(name, row) != row for row, name in enumerate(elements)):
        stranger = next((name for name in rows if name not in elements), rows[0])
        raise InputError(
            f"its names are in another order than the array's, and {quote(stranger)} is not "
            "among them; make the names agree"
        )
    return np.arange(count)
