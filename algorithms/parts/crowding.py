"""Crowding distance (Deb et al. 2002): the room that a point's neighbours leave it on a front."""

import numpy as np

from swarm.base.arrays import Indices, Mask, Matrix, Vector
from swarm.base.kernel import kernel


def crowding(f: Matrix) -> Vector:
    """Each row's distance: infinite at the ends of any objective that varies."""
    return _thin(f, _order(f), len(f))[1]


def least_crowded(f: Matrix, size: int) -> Mask:
    """The `size` rows left by dropping the most crowded, one at a time; of ties, the last."""
    return _thin(f, _order(f), size)[0]


def _order(f: Matrix) -> Indices:
    return np.ascontiguousarray(f.T).argsort(kind="stable")


@kernel
def _thin(f: Matrix, order: Indices, size: int) -> tuple[Mask, Vector]:
    count, objectives = f.shape
    kept, distance = np.empty(count, np.bool_), np.zeros(count)
    lower, upper = np.empty((count, objectives), np.int64), np.empty((count, objectives), np.int64)
    span = np.zeros(objectives)
    for j in range(objectives if count else 0):
        span[j] = f[order[j, count - 1], j] - f[order[j, 0], j]
        for rank in range(count):
            lower[order[j, rank], j] = order[j, rank - 1] if rank > 0 else -1
            upper[order[j, rank], j] = order[j, rank + 1] if rank < count - 1 else -1

    def room(i: int) -> float:
        total = 0.0
        for j in range(objectives):
            if span[j] > 0:
                if lower[i, j] < 0 or upper[i, j] < 0:
                    return np.inf
                total += (f[upper[i, j], j] - f[lower[i, j], j]) / span[j]
        return total

    for i in range(count):
        kept[i], distance[i] = True, room(i)
    for _ in range(count - size):
        crowded, least = 0, np.inf
        for i in range(count):
            if kept[i] and not distance[i] > least:
                crowded, least = i, distance[i]
        kept[crowded] = False
        for j in range(objectives):
            below, above = lower[crowded, j], upper[crowded, j]
            if below >= 0:
                upper[below, j] = above
                distance[below] = room(below)
            if above >= 0:
                lower[above, j] = below
                distance[above] = room(above)
    return kept, distance
