"""NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002).

Departure: a solution that repeats another's values comes after all that do not.
"""

import numpy as np

from swarm.algorithms.optimiser import Algorithm, Context
from swarm.algorithms.parts.crowding import crowding
from swarm.algorithms.parts.dominance import fronts
from swarm.algorithms.parts.generations import Generations
from swarm.algorithms.parts.variation import VariationOptions
from swarm.base.arrays import Indices, Matrix, Vector


def survivors(f: Matrix, violation: Vector, size: int, settled: int) -> tuple[Indices, int]:
    """Front by front, and within a front the least crowded first."""
    rows, ends = fronts(f, violation, size, settled)
    start = 0
    for end in ends.tolist():
        if end - start > 2:
            front = rows[start:end]
            rows[start:end] = front[(-crowding(f.take(front, 0))).argsort(kind="stable")]
        start = end
    return rows[:size], min(ends.item(0), size)


def build(context: Context, options: VariationOptions, rng: np.random.Generator) -> Generations:
    return Generations(context, options, rng, survivors, context.population)


ALGORITHMS = [
    Algorithm(
        name="nsga2",
        description="Genetic algorithm with nondominated sorting and crowding distance",
        source="Deb, Pratap, Agarwal and Meyarivan 2002",
        objectives="several",
        options=VariationOptions,
        build=build,
        population=100,
        least_population=4,
    )
]
