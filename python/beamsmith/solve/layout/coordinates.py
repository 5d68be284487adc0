"""The variables of a descent that set the places: the places themselves, or a line's gaps."""

import math

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.solve.layout.space import Space
from beamsmith.solve.layout.symmetry import Symmetry

_OFF_THE_BOUND = 0.03  # on its bound, a gap would have no gradient


class Places:
    """Those of one element in each orbit of the symmetry."""

    def __init__(self, space: Space, symmetry: Symmetry) -> None:
        self._symmetry, self._axes = symmetry, len(space.axes)

    def of(self, places: Reals) -> Reals:
        return np.ravel(places[self._symmetry.members[0]])

    def places(self, values: Reals) -> Reals:
        return self._symmetry.expanded(values.reshape(-1, self._axes))

    def gradient(self, values: Reals, by_place: Reals) -> Reals:
        return self._symmetry.gathered(by_place).ravel()


class Gaps:
    """A gap is least + r² sin²(value / r), with r² its range, so it needs no bounds.

    Near and far lobes are equally sensitive to gaps. To places, the near ones hardly respond.
    """

    def __init__(self, space: Space, symmetry: Symmetry) -> None:
        own = np.arange(symmetry.count - 1)
        self._shared = np.minimum(own, own[::-1]) if symmetry.order == 2 else own
        self._least, self._root = space.least, math.sqrt(max(space.most - space.least, 1e-12))

    def of(self, places: Reals) -> Reals:
        spare = np.diff(places[:, 0])[: self._shared.max() + 1] - self._least
        margin = min(_OFF_THE_BOUND / self._root, 0.1)
        angles = np.arcsin(np.sqrt(np.clip(spare / self._root**2, 0, 1)))
        return np.asarray(self._root * np.clip(angles, margin, np.pi / 2 - margin))

    def places(self, values: Reals) -> Reals:
        gaps = self._least + (self._root * np.sin(values / self._root)) ** 2
        stations = np.append(0, np.cumsum(gaps[self._shared]))
        return np.asarray(stations[:, None] - stations[-1] / 2)

    def gradient(self, values: Reals, by_place: Reals) -> Reals:
        by_gap = by_place.sum() / 2 - np.cumsum(by_place[:-1, 0])
        slopes = self._root * np.sin(2 * values / self._root)
        return np.asarray(slopes * np.bincount(self._shared, by_gap))
