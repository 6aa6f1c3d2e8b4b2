"""Constrained dominance: less violation wins, and at equal violation Pareto's rule decides."""

import numpy as np

from swarm.base.arrays import Indices, Mask, Matrix, Vector
from swarm.base.kernel import kernel

_MANY = 3000  # From here on, moocore's sweeps repay their import.


def nondominated(f: Matrix, violation: Vector) -> Mask:
    """The evaluated rows that no other dominates. Of equal rows, only the first."""
    if len(f) < _MANY or f.shape[1] == 1:
        return sift(f, violation, 0)
    import moocore

    kept = (violation == violation.min()) & (violation < np.inf)
    if kept.any():
        kept[kept] = moocore.is_nondominated(f[kept], keep_weakly=False)
    return kept


@kernel
def dominates(f: Vector, violation: float, rival: Vector, rival_violation: float) -> bool:
    if violation != rival_violation:
        return violation < rival_violation
    ahead = behind = False
    for j in range(len(f)):
        ahead |= f[j] < rival[j]
        behind |= f[j] > rival[j]
    return ahead and not behind


@kernel
def sift(f: Matrix, violation: Vector, settled: int) -> Mask:
    """As `nondominated`, given that the first `settled` rows are a front among themselves."""
    count, objectives = f.shape
    least = np.inf
    for i in range(count):
        least = min(least, violation[i])
    kept = np.zeros(count, np.bool_)
    # The front so far, one objective to a row, so that the comparisons vectorise.
    front, rows, size = np.empty((objectives, count)), np.empty(count, np.int64), 0
    ahead, behind = np.empty(count, np.bool_), np.empty(count, np.bool_)
    for i in range(count):
        if violation[i] > least or least == np.inf:
            continue
        if i >= settled:
            for k in range(size):
                ahead[k] = behind[k] = False
            for j in range(objectives):
                value = f[i, j]
                for k in range(size):
                    ahead[k] |= value < front[j, k]
                    behind[k] |= value > front[j, k]
            survives, harmless = True, True
            for k in range(size):
                survives &= ahead[k]
                harmless &= behind[k]
            if not survives:
                continue
            for k in range(-1 if harmless else size - 1, -1, -1):
                if not behind[k]:
                    kept[rows[k]] = False
                    size -= 1
                    rows[k] = rows[size]
                    for j in range(objectives):
                        front[j, k] = front[j, size]
        kept[i], rows[size] = True, i
        for j in range(objectives):
            front[j, size] = f[i, j]
        size += 1
    return kept


@kernel
def fronts(f: Matrix, violation: Vector, enough: int, settled: int) -> tuple[Indices, Indices]:
    """Rows front by front, until there are `enough` or none is left, and where each front ends.

    The first `settled` rows are known to be a front among themselves.
    """
    rows, ends = np.empty(len(f), np.int64), np.empty(len(f), np.int64)
    waiting, size, count = violation.copy(), 0, 0
    while size < enough:
        front, before = sift(f, waiting, 0 if count else settled), size
        for i in range(len(f)):
            if front[i]:
                rows[size], waiting[i] = i, np.inf
                size += 1
        if size == before:
            break
        ends[count] = size
        count += 1
    return rows[:size], ends[:count]


@kernel
def distinct(f: Matrix, violation: Vector) -> Indices:
    """The evaluated rows that repeat no earlier one."""
    rows, first_values, size = np.empty(len(f), np.int64), np.empty(len(f)), 0
    for i in range(len(f)):
        suspect, value = False, f[i, 0]
        for k in range(size):
            suspect |= first_values[k] == value
        repeated = False
        for k in range(size if suspect else 0):
            same = violation[rows[k]] == violation[i]
            for j in range(f.shape[1]):
                same &= f[rows[k], j] == f[i, j]
            repeated |= same
        if violation[i] < np.inf and not repeated:
            rows[size], first_values[size] = i, value
            size += 1
    return rows[:size]
