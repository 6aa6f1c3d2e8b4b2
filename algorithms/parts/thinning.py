"""Two ways to cut a front that favour convergence: the ideal point, and epsilon boxes."""

from dataclasses import dataclass

import numpy as np

from swarm.algorithms.parts.dominance import sift
from swarm.algorithms.parts.neighbours import unit_box
from swarm.base.arrays import Indices, Mask, Matrix, Vector

_GROWTH = 1.25


def nearest_ideal(f: Matrix, size: int) -> Mask:
    """The `size` rows nearest the ideal point (Britto and Pozo 2012), in the unit box."""
    kept = np.zeros(len(f), np.bool_)
    kept[np.square(unit_box(f)).sum(axis=1).argsort(kind="stable")[:size]] = True
    return kept


@dataclass(frozen=True)
class EpsilonFront:
    """The rule that keeps one row in each box that no other box dominates (Laumanns et al. 2002).

    Boxes have sides of `epsilon`. If more than `size` rows are left, or there is no `epsilon`,
    boxes laid over the front's own extent grow until it fits.
    """

    size: int
    epsilon: float | None

    def __call__(self, f: Matrix, violation: Vector, held: int) -> Indices:
        rows = sift(f, violation, held).nonzero()[0]
        if self.epsilon:
            rows = rows[_one_to_a_box(f[rows] / self.epsilon)]
        if len(rows) <= self.size:
            return rows
        scaled, divisions = unit_box(f[rows]), float(self.size)
        while len(chosen := _one_to_a_box(scaled * divisions)) > self.size:
            divisions /= _GROWTH
        return rows[chosen]


def _one_to_a_box(f: Matrix) -> Indices:
    """The row nearest the best corner of each nondominated box of side 1."""
    boxes = np.floor(f)
    order = np.square(f - boxes).sum(axis=1).argsort(kind="stable")
    return np.sort(order[sift(boxes[order], np.zeros(len(f)), 0)])
