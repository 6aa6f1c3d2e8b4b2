"""Ways to give each particle a leader from a front."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from swarm.base.arrays import Indices, Matrix, Vector
from swarm.base.draws import below
from swarm.base.kernel import kernel

Leaders: TypeAlias = Callable[[Matrix, Matrix, int], Indices]
"""A row of the front for each particle, given their values, the front's, and a key for draws."""


@kernel
def sigma_leaders(f: Matrix, front: Matrix, key: int) -> Indices:
    """The member with the nearest sigma (Mostaghim and Teich 2003); any, if not evaluated.

    Sigma holds (f_i² - f_j²) / Σf² for every pair of objectives. The distance between two sigmas
    is √M times that between their shares f_i² / Σf², so M numbers do the work of M(M - 1)/2.
    """
    size, objectives = front.shape
    ideal, span = np.empty(objectives), np.empty(objectives)
    for j in range(objectives):
        low = high = front[0, j]
        for k in range(size):
            low, high = min(low, front[k, j]), max(high, front[k, j])
        ideal[j], span[j] = low, high - low
    own, members = _shares(f, ideal, span), _shares(front, ideal, span)
    followed, distance = np.empty(len(f), np.int64), np.empty(size)
    for i in range(len(f)):
        for k in range(size):
            distance[k] = 0.0
        for j in range(objectives):
            share = own[j, i]
            for k in range(size):
                distance[k] += (share - members[j, k]) ** 2
        nearest, least = 0, np.inf
        for k in range(size):
            if distance[k] < least:
                nearest, least = k, distance[k]
        followed[i] = nearest if f[i, 0] < np.inf else below(key, i, size)
    return followed


@kernel
def _shares(f: Matrix, ideal: Vector, span: Vector) -> Matrix:
    """f_j² / Σf² with the front scaled to the unit box, one objective to a row."""
    count, objectives = f.shape
    shares = np.empty((objectives, count))
    for i in range(count):
        total = 0.0
        for j in range(objectives):
            scaled = max(f[i, j] - ideal[j], 0.0) / span[j] if span[j] > 0 else 0.0
            shares[j, i] = scaled * scaled
            total += shares[j, i]
        for j in range(objectives):
            shares[j, i] = shares[j, i] / total if 0 < total < np.inf else 1 / objectives
    return shares
