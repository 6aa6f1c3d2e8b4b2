"""SPEA2's truncation (Zitzler, Laumanns and Thiele 2001): drop the row nearest to the others.

Distances are taken on the values as given, which must be finite. `unit_box` frees them from units.
"""

import numpy as np

from swarm.base.arrays import Mask, Matrix, Vector
from swarm.base.kernel import kernel

_FAR = 1e308


@kernel
def unit_box(f: Matrix) -> Matrix:
    """Each objective scaled to run from 0 to 1; 0 where it does not vary."""
    count, objectives = f.shape
    scaled = np.zeros((count, objectives))
    for j in range(objectives if count else 0):
        low = high = f[0, j]
        for i in range(count):
            low, high = min(low, f[i, j]), max(high, f[i, j])
        for i in range(count if 0 < high - low < np.inf else 0):
            scaled[i, j] = (f[i, j] - low) / (high - low)
    return scaled


@kernel
def squared_distances(f: Matrix) -> Matrix:
    """Between every two rows; infinite from a row to itself, and only there."""
    count, objectives = f.shape
    columns, distances = np.empty((objectives, count)), np.zeros((count, count))
    for i in range(count):
        for j in range(objectives):
            columns[j, i] = f[i, j]
    for i in range(count):
        for j in range(objectives):
            value = f[i, j]
            for k in range(count):
                distances[i, k] += (value - columns[j, k]) ** 2
        for k in range(count):
            distances[i, k] = distances[i, k] if distances[i, k] < _FAR else _FAR
        distances[i, i] = np.inf
    return distances


@kernel
def thin(f: Matrix, size: int) -> Mask:
    """The `size` rows left by dropping, one at a time, the row with the nearest neighbour.

    Ties go to the second nearest, and so on, and then to the last row. Nothing is sorted: farther
    neighbours are looked up only for as long as a tie lasts.
    """
    count = len(f)
    distances, nearest, kept = squared_distances(f), np.empty(count), np.empty(count, np.bool_)
    for i in range(count):
        kept[i], nearest[i] = size > 0, _beyond(distances[i], -1.0)
    for _ in range(count - size if size > 0 else 0):
        least, dropped = _beyond(nearest, -1.0), -1
        for i in range(count):
            if nearest[i] == least and (dropped < 0 or _as_crowded(distances, i, dropped, least)):
                dropped = i
        kept[dropped], nearest[dropped] = False, np.inf
        for i in range(count):
            distances[i, dropped] = np.inf
            if distances[dropped, i] == nearest[i] and kept[i]:
                nearest[i] = _beyond(distances[i], -1.0)
    return kept


@kernel
def _as_crowded(distances: Matrix, row: int, rival: int, level: float) -> bool:
    """Whether the row's sorted distances come no later than its rival's; both begin at `level`."""
    while level < np.inf and distances[row, rival] > 0:
        lead = 0
        for k in range(len(distances)):
            lead += int(distances[row, k] == level) - int(distances[rival, k] == level)
        if lead:
            return lead > 0
        level = min(_beyond(distances[row], level), _beyond(distances[rival], level))
    return True


@kernel
def _beyond(distances: Vector, level: float) -> float:
    """The least distance above `level`, or infinity."""
    # Distances rank as their bits do, and only a minimum of integers vectorises.
    least = none = np.float64(np.inf).view(np.int64)
    for k in range(len(distances)):
        least = min(
            least, np.float64(distances[k]).view(np.int64) if distances[k] > level else none
        )
    return np.int64(least).view(np.float64)
