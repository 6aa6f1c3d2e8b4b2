"""Penalty-based boundary intersection, PBI (Zhang and Li 2007): one subproblem per direction.

Directions are weight vectors of length 1. Values are first scaled to (f - ideal) / span.
"""

import numpy as np

from swarm.base.arrays import Indices, Matrix, Vector
from swarm.base.kernel import kernel

_HUGE = 1e308


@kernel
def _penalised(along: float, length_squared: float, theta: float) -> float:
    """The distance along a direction, plus theta times the distance from it."""
    value = abs(along) + theta * np.sqrt(max(length_squared - along * along, 0.0))
    return value if length_squared < np.inf else np.inf


@kernel
def pbi(f: Matrix, directions: Matrix, ideal: Vector, span: Vector, theta: float) -> Vector:
    """The value of each row for the direction in the same row; infinite if not evaluated."""
    values = np.empty(len(f))
    for i in range(len(f)):
        along = length_squared = 0.0
        for j in range(f.shape[1]):
            scaled = (f[i, j] - ideal[j]) / span[j]
            along += scaled * directions[i, j]
            length_squared += scaled * scaled
        values[i] = _penalised(along, length_squared, theta)
    return values


@kernel
def assign(
    f: Matrix, violation: Vector, directions: Matrix, ideal: Vector, span: Vector, theta: float
) -> Indices:
    """For each direction in turn, the best row not yet taken, for as long as any is left.

    Rows that were not evaluated, or that repeat an earlier one, are never taken.
    """
    objectives = f.shape[1]
    rows = _distinct(f, violation)
    left = len(rows)
    violations = np.empty(left)
    # One objective to a row, so that the sums vectorise.
    scaled, length_squared = np.empty((objectives, left)), np.zeros(left)
    for k in range(left):
        violations[k] = violation[rows[k]]
        for j in range(objectives):
            scaled[j, k] = (f[rows[k], j] - ideal[j]) / span[j]
            length_squared[k] += scaled[j, k] * scaled[j, k]
    chosen, values = np.empty(min(left, len(directions)), np.int64), np.empty(left)
    for i in range(len(chosen)):
        for k in range(left):
            values[k] = 0.0
        for j in range(objectives):
            weight = directions[i, j]
            for k in range(left):
                values[k] += scaled[j, k] * weight
        least = _least(violations, left)
        for k in range(left):
            value = _penalised(values[k], length_squared[k], theta)
            value = value if value < _HUGE else _HUGE
            values[k] = value if violations[k] == least else np.inf
        best, record = 0, _least(values, left)
        while values[best] != record:
            best += 1
        chosen[i] = rows[best]
        left -= 1
        rows[best], violations[best] = rows[left], violations[left]
        length_squared[best] = length_squared[left]
        for j in range(objectives):
            scaled[j, best] = scaled[j, left]
    return chosen


@kernel
def _least(values: Vector, count: int) -> float:
    """The least of the first `count` values, none of them negative."""
    # Such numbers rank as their bits do, and only a minimum of integers vectorises.
    bits = values.view(np.int64)
    least = bits[0]
    for k in range(count):
        least = min(least, bits[k])
    return np.int64(least).view(np.float64)


@kernel
def _distinct(f: Matrix, violation: Vector) -> Indices:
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
