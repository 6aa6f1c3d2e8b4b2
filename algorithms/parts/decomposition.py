"""Decomposition (Zhang and Li 2007): one subproblem per direction, a weight vector of length 1.

Values are first scaled to (f - ideal) / span. PBI is the distance along the direction plus theta
times the distance from it, so the weighted sum is PBI with a theta of 0. Tchebycheff's value is
the largest weighted term.
"""

from typing import Literal

import numpy as np
from pydantic import Field

from swarm.algorithms.parts.dominance import distinct
from swarm.base.arrays import Indices, Matrix, Vector
from swarm.base.checked import Checked
from swarm.base.kernel import kernel

_HUGE = 1e308
_LEAST_WEIGHT = 1e-6
_BLOCK = 16

Method = Literal["weighted-sum", "tchebycheff", "pbi"]


class DecompositionOptions(Checked):
    scalarizing: Method = Field("pbi", description="How a weight vector makes one value of several")
    theta: float = Field(5.0, ge=0, description="PBI's penalty for straying from a weight vector")
    normalize: bool = Field(True, description="Scale each objective to the front's extent")

    def directions(self, weights: Matrix) -> Matrix:
        if self.scalarizing != "pbi":
            # With a weight of 0, a dominated point could tie with the one that dominates it.
            weights = np.maximum(weights, _LEAST_WEIGHT)
        directions: Matrix = weights / np.linalg.norm(weights, axis=1, keepdims=True)
        return directions

    def method(self) -> tuple[float, bool]:
        """The `theta` and `tchebycheff` that the kernels take."""
        return self.theta if self.scalarizing == "pbi" else 0.0, self.scalarizing == "tchebycheff"


@kernel
def _penalised(along: float, length_squared: float, theta: float) -> float:
    value = abs(along) + theta * np.sqrt(max(length_squared - along * along, 0.0))
    return value if length_squared < np.inf else np.inf


@kernel
def scalarize(
    f: Matrix,
    directions: Matrix,
    ideal: Vector,
    span: Vector,
    theta: float,
    tchebycheff: bool,
) -> Vector:
    """The value of each row for the direction in the same row; infinite if not evaluated."""
    values = np.empty(len(f))
    for i in range(len(f)):
        values[i] = value_for(f, i, directions, i, ideal, span, theta, tchebycheff)
    return values


@kernel
def value_for(
    f: Matrix,
    row: int,
    directions: Matrix,
    subproblem: int,
    ideal: Vector,
    span: Vector,
    theta: float,
    tchebycheff: bool,
) -> float:
    along = length_squared = 0.0
    for j in range(f.shape[1]):
        scaled = (f[row, j] - ideal[j]) / span[j]
        term = scaled * directions[subproblem, j]
        along = max(along, abs(term)) if tchebycheff else along + term
        length_squared += scaled * scaled
    return _penalised(along, length_squared, theta)


@kernel
def assign(
    f: Matrix,
    violation: Vector,
    directions: Matrix,
    ideal: Vector,
    span: Vector,
    theta: float,
    tchebycheff: bool,
) -> Indices:
    """For each direction in turn, the best row not yet taken, for as long as any is left.

    Rows that were not evaluated, or that repeat an earlier one, are never taken.
    """
    objectives = f.shape[1]
    rows = distinct(f, violation)
    left, alike = len(rows), True
    # One objective to a row, in whole blocks, so that the sums vectorise without a remainder.
    # The places past `left` hold infinite lengths and violations.
    room = left + _BLOCK
    scaled, along = np.zeros((objectives, room)), np.zeros(room)
    length_squared, violations = np.empty(room), np.empty(room)
    for k in range(room):
        length_squared[k] = violations[k] = np.inf
    for k in range(left):
        violations[k], length_squared[k] = violation[rows[k]], 0.0
        alike &= violations[k] == violations[0]
        for j in range(objectives):
            scaled[j, k] = (f[rows[k], j] - ideal[j]) / span[j]
            length_squared[k] += scaled[j, k] * scaled[j, k]
    chosen, values = np.empty(min(left, len(directions)), np.int64), np.empty(room)
    for i in range(len(chosen)):
        width = (left + _BLOCK - 1) // _BLOCK * _BLOCK
        for j in range(objectives):
            weight = directions[i, j]
            if tchebycheff:
                for k in range(width):
                    along[k] = max(along[k], abs(scaled[j, k] * weight))
            else:
                for k in range(width):
                    along[k] += scaled[j, k] * weight
        for k in range(width):
            value = _penalised(along[k], length_squared[k], theta)
            along[k], values[k] = 0.0, value if value < _HUGE else _HUGE
        if not alike:
            least = _least(violations, width)
            for k in range(width):
                values[k] = values[k] if violations[k] == least else np.inf
        best, record = width, _least(values, width)
        for k in range(width):
            best = min(best, k if values[k] == record else width)
        chosen[i] = rows[best]
        left -= 1
        rows[best], violations[best] = rows[left], violations[left]
        length_squared[best] = length_squared[left]
        length_squared[left] = violations[left] = np.inf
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
