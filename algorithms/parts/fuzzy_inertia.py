"""A swarm's inertia from its progress and diversity: the Mamdani system of the fuzzy GA-PSO paper.

Build one `FuzzyInertia()`, keep an `Inertia()` in the optimiser's state, and before each flight:

    weight = fuzzy.update(state.inertia, positions, leader, progress)

Readings: the output's "medium" is printed as (0.09, 0.5, 0.35), which is no triangle. No rule
fires at progress 1, so the last weight stays. Diversity counts as 0 until it has varied.
"""

from dataclasses import dataclass

import numpy as np

from swarm.algorithms.parts.fuzzy import System, centroid
from swarm.base.arrays import Indices, Matrix, Vector
from swarm.base.kernel import summing_kernel

PROGRESS = {"small": (0, 0, 0.1), "medium": (0, 0.1, 0.3), "large": (0.1, 0.3, 1)}
DIVERSITY = {"small": (0, 0, 0.5), "medium": (0, 0.5, 1), "large": (0.5, 1, 1)}
WEIGHT = {"small": (0.001, 0.09, 0.15), "medium": (0.09, 0.15, 0.35), "large": (0.15, 0.35, 0.9)}

INERTIA = System(
    inputs=[PROGRESS, DIVERSITY],
    output=WEIGHT,
    rules=[
        ("small", "small", "large"),
        ("small", "medium", "medium"),
        ("small", "large", "small"),
        ("medium", "small", "medium"),
        ("medium", "medium", "medium"),
        ("medium", "large", "medium"),
        ("large", "small", "medium"),
        ("large", "medium", "small"),
        ("large", "large", "small"),
    ],
)


@dataclass(slots=True, eq=False)
class Inertia:
    """The last weight, and the least and the most diversity so far."""

    weight: float = WEIGHT["large"][1]
    least: float = np.inf
    most: float = 0.0


class FuzzyInertia:
    def __init__(self) -> None:
        self.tables = INERTIA.tables

    def update(self, inertia: Inertia, x: Matrix, leader: Matrix, progress: float) -> float:
        """The weight for the swarm at `x`, whose best point is the one row of `leader`."""
        inertia.weight, inertia.least, inertia.most = _update(
            x, leader, float(progress), inertia.weight, inertia.least, inertia.most, *self.tables
        )
        return inertia.weight


@summing_kernel
def _update(
    x: Matrix,
    leader: Matrix,
    progress: float,
    last: float,
    least: float,
    most: float,
    curves: Matrix,
    rules: Indices,
    peaks: Vector,
) -> tuple[float, float, float]:
    diversity = 0.0
    for i in range(len(x)):
        squared = 0.0
        for j in range(x.shape[1]):
            squared += (x[i, j] - leader[0, j]) ** 2
        diversity += np.sqrt(squared) / len(x)
    least, most = min(least, diversity), max(most, diversity)
    case = np.empty((2, 1))
    case[0, 0] = progress
    case[1, 0] = (diversity - least) / (most - least) if most > least else 0.0  # eq. 6
    weight = centroid(curves, rules, peaks, case)[0]
    return last if np.isnan(weight) else weight, least, most
