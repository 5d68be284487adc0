"""Entries as the plain arrays that a journal keeps."""

import hashlib
from collections.abc import Iterable

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.solve.nonconvex.scoring import Entry


def rows_of(entries: Iterable[Entry]) -> Reals:
    return np.array([[entry.violation, entry.objective, *entry.point] for entry in entries])


def entries_of(rows: Reals) -> list[Entry]:
    return [Entry(float(row[0]), float(row[1]), row[2:].copy()) for row in rows]


def name_of(point: Reals) -> str:
    return hashlib.sha256(point.tobytes()).hexdigest()[:16]
