"""A running estimate of where the front lies, which frees a search from the objectives' units.

An island that works on a slice of the front cannot take the scale from its population: the slice
would look like the whole. So it remembers the best point that it has seen for each corner.
"""

from dataclasses import dataclass

import numpy as np

from swarm.base.arrays import Matrix, Vector
from swarm.base.kernel import kernel

# How much a corner's own objective counts against the others. Above 0, so that a point far out
# along an axis gives way to a good one near that axis.
_OWN_WEIGHT = 0.02


@dataclass(slots=True, eq=False)
class Scaling:
    """(f - ideal) / span puts the front of the least violating points near the unit box."""

    ideal: Vector
    span: Vector
    corners: Matrix
    violation: float = np.inf

    @staticmethod
    def unknown(objectives: int) -> "Scaling":
        corners = np.zeros((objectives, objectives))
        return Scaling(np.zeros(objectives), np.ones(objectives), corners)

    def observe(self, f: Matrix, violation: Vector, *, stretch: bool) -> None:
        """Lower the ideal point and, if `stretch`, estimate the span anew."""
        self.violation = _observe(
            f, violation, self.violation, self.ideal, self.span, self.corners, stretch
        )


@kernel
def _observe(
    f: Matrix,
    violation: Vector,
    known: float,
    ideal: Vector,
    span: Vector,
    corners: Matrix,
    stretch: bool,
) -> float:
    count, objectives = f.shape
    least, first = known, -1
    for i in range(count):
        if violation[i] < least:
            least, first = violation[i], i
    if least == np.inf:
        return least
    spread = np.zeros(objectives)
    for j in range(objectives):
        if first >= 0:  # What more violating points showed no longer counts.
            ideal[j] = f[first, j]
            for axis in range(objectives):
                corners[axis, j] = f[first, j]
        highest = corners[j, j]
        for i in range(count):
            if violation[i] == least:
                ideal[j], highest = min(ideal[j], f[i, j]), max(highest, f[i, j])
        spread[j] = highest - ideal[j]
        if stretch and first >= 0 and spread[j] > 0:
            span[j] = spread[j]
    if not stretch:
        return least

    for i in range(count):
        if violation[i] == least:
            for axis in range(objectives):
                excess = 0.0
                for j in range(objectives):
                    weight = _OWN_WEIGHT if j == axis else 1.0
                    excess += weight * (f[i, j] - corners[axis, j]) / span[j]
                if excess < 0:
                    for j in range(objectives):
                        corners[axis, j] = f[i, j]
    for j in range(objectives):
        reach = 0.0
        for axis in range(objectives):
            reach = max(reach, corners[axis, j] - ideal[j])
        # Corners that have fallen together would shrink the span, and then never part.
        if reach > 1e-6 * spread[j]:
            span[j] = reach
        elif spread[j] > 0:
            span[j] = spread[j]
    return least
