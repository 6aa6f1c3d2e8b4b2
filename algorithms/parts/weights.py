"""Weight vectors: any number of them, spread over the simplex, the same on every island."""

from functools import lru_cache

import numpy as np

from swarm.algorithms.optimiser import Context
from swarm.base.arrays import Indices, Matrix
from swarm.base.draws import uniform
from swarm.base.kernel import kernel

_CANDIDATES_EACH = 30
_MOST_DISTANCES = 50_000_000


def dealt_weights(context: Context) -> Matrix:
    """This island's block of the weight vectors of all its peers, one for each individual."""
    weights = weight_vectors(context.population * context.peers, context.objectives)
    first = context.index * context.population
    return weights[first : first + context.population].copy()


def neighbourhoods(weights: Matrix, size: int) -> Indices:
    """For each weight vector, the `size` nearest, beginning with itself."""
    nearest = np.empty((len(weights), min(size, len(weights))), np.int64)
    for row, weight in zip(nearest, weights, strict=True):
        row[:] = ((weights - weight) ** 2).sum(axis=1).argsort(kind="stable")[: len(row)]
    return nearest


@lru_cache(maxsize=8)
def weight_vectors(count: int, objectives: int) -> Matrix:
    """Rows that sum to 1, in rising order of the last weight.

    A lattice allows only some counts, and with many objectives has no inner points. So these are
    the centre, the corners, and then whichever point of a fixed uniform sample is farthest from
    those already taken.
    """
    if objectives == 2 and count > 1:
        last = np.linspace(0, 1, count)
        weights = np.column_stack([1 - last, last])
    else:
        samples = max(count, min(_CANDIDATES_EACH * count, _MOST_DISTANCES // count))
        cuts = np.sort(_fixed_sample(samples, objectives - 1))
        centre = np.full(objectives, 1 / objectives)
        pool = np.vstack([centre, np.eye(objectives), np.diff(cuts, prepend=0, append=1)])
        weights = pool[:count] if samples == count else pool[_farthest(pool.T.copy(), count)]
        weights = weights[np.lexsort(weights.T)]
    weights.flags.writeable = False
    return weights


@kernel
def _fixed_sample(rows: int, columns: int) -> Matrix:
    sample = np.empty((rows, columns))
    for i in range(rows):
        for j in range(columns):
            sample[i, j] = uniform(0, 1 + i * columns + j)
    return sample


@kernel
def _farthest(points: Matrix, count: int) -> Indices:
    """The first column, then again and again the one farthest from all that are taken."""
    objectives, size = points.shape
    taken, gap = np.zeros(count, np.int64), np.empty(size)
    for n in range(1, count):
        widest = -1.0
        for k in range(size):
            distance = 0.0
            for j in range(objectives):
                distance += (points[j, k] - points[j, taken[n - 1]]) ** 2
            gap[k] = distance if n == 1 else min(gap[k], distance)
            if gap[k] > widest:
                taken[n], widest = k, gap[k]
    return taken
