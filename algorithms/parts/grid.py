"""The adaptive grid (Knowles and Corne 2000): equal cells over the box that a front spans.

There are divisions^objectives cells, too many to number. So a cell goes by the first row in it.
All values must be finite.
"""

import numpy as np

from swarm.base.arrays import Indices, Mask, Matrix
from swarm.base.draws import below
from swarm.base.kernel import kernel


@kernel
def cells(f: Matrix, divisions: int, inflation: float) -> Indices:
    """Each row's cell, in a grid that overhangs both ends by `inflation` times the rows' span."""
    count, objectives = f.shape
    boxes = np.zeros((count, objectives), np.int64)
    for j in range(objectives if count else 0):
        low = high = f[0, j]
        for i in range(count):
            low, high = min(low, f[i, j]), max(high, f[i, j])
        for i in range(count if 0 < high - low < np.inf else 0):
            share = ((f[i, j] - low) / (high - low) + inflation) / (1 + 2 * inflation)
            boxes[i, j] = min(int(share * divisions), divisions - 1)
    return _first_alike(boxes)


@kernel
def occupancy(cell: Indices) -> Indices:
    """For each row, how many rows its cell holds; `cell` is the whole answer of `cells`."""
    held, crowd = np.zeros(len(cell), np.int64), np.empty(len(cell), np.int64)
    for i in range(len(cell)):
        held[cell[i]] += 1
    for i in range(len(cell)):
        crowd[i] = held[cell[i]]
    return crowd


@kernel
def thin(f: Matrix, size: int, divisions: int, inflation: float, key: int) -> Mask:
    """The `size` rows left by dropping, one at a time, a random row of the most crowded cells.

    The grid is laid once, over all the rows.
    """
    cell = cells(f, divisions, inflation)
    crowd, kept = occupancy(cell), np.empty(len(f), np.bool_)
    for removal in range(len(f) - size):
        most = tied = 0
        for i in range(len(f)):
            most = max(most, crowd[i])
        for i in range(len(f)):
            tied += crowd[i] == most
        dropped, skip = -1, below(key, removal, tied)
        while skip >= 0:
            dropped += 1
            skip -= crowd[dropped] == most
        crowd[dropped], emptier = 0, cell[dropped]
        for i in range(len(f)):
            crowd[i] -= cell[i] == emptier
    for i in range(len(f)):
        kept[i] = crowd[i] > 0
    return kept


@kernel
def _first_alike(boxes: Indices) -> Indices:
    """For each row the first that equals it, found through a hash table."""
    count, objectives = boxes.shape
    slots = 2
    while slots < 2 * count:
        slots *= 2
    table, first = np.zeros(slots, np.int64), np.empty(count, np.int64)  # Rows from 1; 0 is free.
    for i in range(count):
        digest = np.uint64(0)
        for j in range(objectives):
            digest = (digest + np.uint64(boxes[i, j])) * np.uint64(0x9E3779B97F4A7C15)
        slot = np.int64(digest >> np.uint64(32)) & (slots - 1)
        while table[slot]:
            same = True
            for j in range(objectives):
                same &= boxes[table[slot] - 1, j] == boxes[i, j]
            if same:
                break
            slot = (slot + 1) & (slots - 1)
        if not table[slot]:
            table[slot] = i + 1
        first[i] = table[slot] - 1
    return first
