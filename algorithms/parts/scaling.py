"""A running estimate of where the front lies, which frees a search from the objectives' units.

An island that works on a slice of the front cannot take the scale from its population: the slice
would look like the whole. So for each objective it remembers the nondominated point that reached
farthest, until another dominates it.
"""

from dataclasses import dataclass

import numpy as np

from swarm.base.arrays import Matrix, Vector
from swarm.base.kernel import kernel


@dataclass(slots=True, eq=False)
class Scaling:
    """(f - ideal) / span gives the objectives like extents on the front of the least violation."""

    ideal: Vector
    span: Vector
    extremes: Matrix
    violation: float = np.inf

    @staticmethod
    def unknown(objectives: int) -> "Scaling":
        extremes = np.zeros((objectives, objectives))
        return Scaling(np.zeros(objectives), np.ones(objectives), extremes)

    def observe(self, f: Matrix, violation: Vector, *, stretch: bool) -> None:
        """Lower the ideal point and, if `stretch`, estimate the span anew."""
        self.violation, seen = _lower(self.ideal, self.extremes, self.violation, f, violation)
        if stretch and self.violation < np.inf:
            _stretch(self.span, self.extremes, self.ideal, seen)


@kernel
def _lower(
    ideal: Vector, extremes: Matrix, known: float, f: Matrix, violation: Vector
) -> tuple[float, Matrix]:
    """Lower `ideal`. Returns the least violation so far, and the extremes and rows that have it."""
    count, objectives = f.shape
    least = known
    for i in range(count):
        least = min(least, violation[i])
    seen, size = np.empty((objectives + count, objectives)), 0
    if least == known:
        size = objectives
        for i in range(size):
            for j in range(objectives):
                seen[i, j] = extremes[i, j]
    for i in range(count if least < np.inf else 0):
        if violation[i] == least:
            for j in range(objectives):
                seen[size, j] = f[i, j]
                # What more violating points showed no longer counts.
                ideal[j] = min(ideal[j], f[i, j]) if size else f[i, j]
            size += 1
    return least, seen[:size]


@kernel
def _stretch(span: Vector, extremes: Matrix, ideal: Vector, f: Matrix) -> None:
    narrowest, widest = np.inf, 0.0
    for j in range(len(span)):
        farthest, reach, spread = 0, -1.0, 0.0
        for i in range(len(f)):
            spread = max(spread, f[i, j] - ideal[j])
            if f[i, j] - ideal[j] > reach and not _dominated(i, f):
                farthest, reach = i, f[i, j] - ideal[j]
        for k in range(len(span)):
            extremes[j, k] = f[farthest, k]
        if spread > 0:
            span[j] = reach if reach > 0 else spread
        narrowest, widest = min(narrowest, span[j]), max(widest, span[j])
    # The estimate gets rougher with each objective, and one that is too small keeps the search
    # from the corner that would correct it. So only a clear difference counts as one of units.
    if widest <= 2.0 ** len(span) * narrowest:
        for j in range(len(span)):
            span[j] = widest


@kernel
def _dominated(row: int, f: Matrix) -> bool:
    for i in range(len(f)):
        ahead = behind = False
        for j in range(f.shape[1]):
            ahead |= f[i, j] < f[row, j]
            behind |= f[i, j] > f[row, j]
        if ahead & (not behind):
            return True
    return False
