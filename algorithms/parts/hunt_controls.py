"""Three ways to set the wolves' a, which scales their steps, and the ceiling of their random C.

Reading: a fuzzy system's C replaces the 2 in C = 2 r.
"""

from typing import Protocol

import numpy as np

from swarm.algorithms.parts.fuzzy import System, centre_of_maximum, centroid
from swarm.base.arrays import Indices, Matrix, Vector
from swarm.base.kernel import kernel
from swarm.problems.solutions import Solutions

# Rodríguez et al. 2017, from tables III and IV of Ferrari et al. 2019.
PROGRESS = {"low": (0, 0, 0.4), "medium": (0.1, 0.5, 0.9), "high": (0.6, 1, 1)}
A_BY_PROGRESS = System(
    inputs=[PROGRESS],
    output={"low": (0.5, 0.5, 1.3), "medium": (0.7, 1.5, 2.3), "high": (1.7, 2.5, 2.5)},
    rules=[("low", "high"), ("medium", "medium"), ("high", "low")],
)
C_BY_PROGRESS = System(
    inputs=[PROGRESS],
    output={"low": (0, 0, 0.2), "medium": (0.05, 0.25, 0.45), "high": (0.3, 0.5, 0.5)},
    rules=[("low", "low"), ("medium", "medium"), ("high", "high")],
)

# Ferrari et al. 2019, tables I and II.
FITNESS = {"small": (0, 0, 0.5), "medium": (0, 0.5, 1), "large": (0.5, 1, 1)}
COEFFICIENT = {"small": (0, 0, 1), "medium": (0, 1, 2), "large": (1, 2, 2)}
CHANGE_OF_A = System(
    inputs=[FITNESS, COEFFICIENT],
    output={"down": (-5e-4, -5e-4, 0), "zero": (-5e-4, 0, 5e-4), "up": (0, 5e-4, 5e-4)},
    rules=[
        ("small", "small", "zero"),
        ("small", "medium", "down"),
        ("small", "large", "down"),
        ("medium", "small", "up"),
        ("medium", "medium", "zero"),
        ("medium", "large", "down"),
        ("large", "small", "up"),
        ("large", "medium", "zero"),
        ("large", "large", "down"),
    ],
)
CHANGE_OF_C = System(
    inputs=[FITNESS, COEFFICIENT],
    output={"down": (-5e-3, -5e-3, 0), "zero": (-5e-3, 0, 5e-3), "up": (0, 5e-3, 5e-3)},
    rules=[
        ("small", "small", "up"),
        ("small", "medium", "up"),
        ("small", "large", "zero"),
        ("medium", "small", "up"),
        ("medium", "medium", "zero"),
        ("medium", "large", "down"),
        ("large", "small", "up"),
        ("large", "medium", "zero"),
        ("large", "large", "down"),
    ],
)


class Control(Protocol):
    start: tuple[float, float]
    adaptive: bool

    def steer(self, coefficients: Matrix, wolves: Solutions, progress: float) -> None:
        """Set each wolf's a (row 0) and C (row 1) for the next move."""


class Linear:
    """a falls from 2 to 0 (Mirjalili et al. 2014)."""

    start, adaptive = (2.0, 2.0), False

    def steer(self, coefficients: Matrix, wolves: Solutions, progress: float) -> None:
        coefficients[0] = 2 - 2 * progress


class ByProgress:
    """The whole pack's a and C follow from the run's progress."""

    adaptive = True

    def __init__(self) -> None:
        self.tables = (*A_BY_PROGRESS.tables, *C_BY_PROGRESS.tables)
        first = np.empty((2, 1))
        _by_progress(first, 0.0, *self.tables)
        self.start = first.item(0), first.item(1)

    def steer(self, coefficients: Matrix, wolves: Solutions, progress: float) -> None:
        _by_progress(coefficients, float(progress), *self.tables)


class ByFitness:
    """Each wolf's a and C drift by how it compares with the pack."""

    start, adaptive = (2.0, 0.0), True

    def __init__(self) -> None:
        self.tables = (*CHANGE_OF_A.tables, *CHANGE_OF_C.tables)

    def steer(self, coefficients: Matrix, wolves: Solutions, progress: float) -> None:
        _by_fitness(coefficients, wolves.f, wolves.violation, *self.tables)


@kernel
def normalised_fitness(f: Matrix, violation: Vector) -> Vector:
    """The sum of the objectives, scaled from 0 to 1 (eq. 12); 0 if all are equal.

    Only the wolves with the least violation are compared. The others count as 1.
    """
    fitness, least = np.zeros(len(f)), np.inf
    low, high = np.inf, -np.inf
    for i in range(len(f)):
        least = min(least, violation[i])
        for j in range(f.shape[1]):
            fitness[i] += f[i, j]
    for i in range(len(f)):
        if violation[i] == least:
            low, high = min(low, fitness[i]), max(high, fitness[i])
    for i in range(len(f)):
        scaled = (fitness[i] - low) / (high - low) if high > low else 0.0
        fitness[i] = scaled if violation[i] == least else 1.0
    return fitness


@kernel
def _by_progress(
    coefficients: Matrix,
    progress: float,
    a_curves: Matrix,
    a_rules: Indices,
    a_peaks: Vector,
    c_curves: Matrix,
    c_rules: Indices,
    c_peaks: Vector,
) -> None:
    case = np.empty((1, 1))
    case[0, 0] = progress
    a = centroid(a_curves, a_rules, a_peaks, case)[0]
    c = centroid(c_curves, c_rules, c_peaks, case)[0]
    for i in range(coefficients.shape[1]):
        coefficients[0, i], coefficients[1, i] = a, c


@kernel
def _by_fitness(
    coefficients: Matrix,
    f: Matrix,
    violation: Vector,
    a_curves: Matrix,
    a_rules: Indices,
    a_peaks: Vector,
    c_curves: Matrix,
    c_rules: Indices,
    c_peaks: Vector,
) -> None:
    fitness = normalised_fitness(f, violation)
    _drift(coefficients[0], fitness, a_curves, a_rules, a_peaks)  # eq. 13
    _drift(coefficients[1], fitness, c_curves, c_rules, c_peaks)  # eq. 14


@kernel
def _drift(values: Vector, fitness: Vector, curves: Matrix, rules: Indices, peaks: Vector) -> None:
    cases = np.empty((2, len(values)))
    for i in range(len(values)):
        cases[0, i], cases[1, i] = fitness[i], values[i]
    change = centre_of_maximum(curves, rules, peaks, cases)
    for i in range(len(values)):
        values[i] = min(max(values[i] + change[i], 0.0), 2.0)
