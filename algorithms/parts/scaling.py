"""A running estimate of where the front lies, which frees a search from the objectives' units.

An island that works on a slice of the front cannot take the scale from its population: the slice
would look like the whole. So for each objective it remembers the nondominated point that reached
farthest, until another dominates it.
"""

from dataclasses import dataclass

import numpy as np

from swarm.algorithms.parts.dominance import dominates
from swarm.base.arrays import Matrix, Vector
from swarm.base.kernel import kernel

# The estimate is rough, so extents within this factor of each other count as the same units.
_ALIKE = 4.0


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
        least = float(violation.min(initial=self.violation))
        if least == np.inf:
            return
        f = f.compress(violation == least, 0)
        if least < self.violation:  # What more violating points showed no longer counts.
            self.violation, self.ideal[:], self.extremes[:] = least, f[0], f[0]
        _lower(self.ideal, f)
        if stretch:
            _stretch(self.span, self.extremes, self.ideal, np.concatenate([self.extremes, f]))


@kernel
def _lower(ideal: Vector, f: Matrix) -> None:
    for i in range(len(f)):
        for j in range(len(ideal)):
            ideal[j] = min(ideal[j], f[i, j])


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
    if widest <= _ALIKE * narrowest:
        for j in range(len(span)):
            span[j] = widest


@kernel
def _dominated(row: int, f: Matrix) -> bool:
    for i in range(len(f)):  # noqa: SIM110 (numba has no generators)
        if dominates(f[i], 0.0, f[row], 0.0):
            return True
    return False
