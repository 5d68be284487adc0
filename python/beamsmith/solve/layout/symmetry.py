"""Layouts that are alike after a turn about their centre. They have fewer variables and lobes."""

from dataclasses import dataclass

import numpy as np

from beamsmith.arrays import Indices, Reals


@dataclass(frozen=True)
class Symmetry:
    """Row t of `members` is row 0, turned by t of its `order` steps. One more may be the centre."""

    members: Indices  # (order, orbits)
    turns: Reals  # (order, axes, axes)
    count: int

    @classmethod
    def of(cls, order: int, mirror: Indices, axes: int) -> "Symmetry":
        """An even `order` keeps each element opposite its `mirror` image."""
        own = np.arange(len(mirror))
        firsts = own[own < mirror]
        listed = np.concatenate([firsts, mirror[firsts], own[own == mirror]]) if order > 1 else own
        angles = 2 * np.pi * np.arange(order) / order
        turns = np.array([[np.cos(angles), -np.sin(angles)], [np.sin(angles), np.cos(angles)]])
        members = listed[: len(own) // order * order].reshape(order, -1)
        return cls(members, np.moveaxis(turns, 2, 0)[:, :axes, :axes], len(own))

    @property
    def order(self) -> int:
        return len(self.members)

    def expanded(self, firsts: Reals) -> Reals:
        """The places of all elements, from those of row 0."""
        if self.order == 1:
            return firsts
        places = np.zeros((self.count, firsts.shape[1]))
        places[self.members] = firsts @ self.turns.transpose(0, 2, 1)
        return places

    def gathered(self, gradient: Reals) -> Reals:
        """A gradient by the places of all elements, as one by those of row 0."""
        if self.order == 1:
            return gradient
        return np.asarray((gradient[self.members] @ self.turns).sum(axis=0))
