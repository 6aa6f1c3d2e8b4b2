"""SPEA2 (Zitzler, Laumanns and Thiele 2001).

Departures: distances are taken after scaling the objectives to the unit box; a solution that
repeats another's values comes after all that do not.
"""

from math import isqrt

import numpy as np
from pydantic import Field

from swarm.algorithms.optimiser import Algorithm, Context
from swarm.algorithms.parts.generations import Generations
from swarm.algorithms.parts.neighbours import squared_distances, thin, unit_box
from swarm.algorithms.parts.variation import VariationOptions
from swarm.base.arrays import Indices, Matrix, Vector
from swarm.base.kernel import kernel


class Options(VariationOptions):
    archive_size: int | None = Field(
        None, ge=1, description="Solutions that survive a generation; by default the population"
    )


def fitness(f: Matrix, violation: Vector) -> Vector:
    """Raw fitness plus density. It is below 1 for the nondominated rows, and only for them."""
    k = min(isqrt(len(f)), len(f) - 1)
    distances = squared_distances(unit_box(f))
    distances.partition(k - 1)
    density: Vector = 1 / (np.sqrt(distances[:, k - 1]) + 2)
    return raw_fitness(np.ascontiguousarray(f.T), violation) + density


@kernel
def raw_fitness(columns: Matrix, violation: Vector) -> Vector:
    """The summed strengths of each solution's dominators; a strength counts those dominated."""
    objectives, count = columns.shape
    raw, ahead, behind = np.zeros(count), np.empty(count, np.bool_), np.empty(count, np.bool_)
    for i in range(count):
        for k in range(count):
            ahead[k] = behind[k] = False
        for j in range(objectives):
            value = columns[j, i]
            for k in range(count):
                ahead[k] |= value < columns[j, k]
                behind[k] |= value > columns[j, k]
        strength, own = 0, violation[i]
        for k in range(count):
            ahead[k] = (own < violation[k]) | ((own == violation[k]) & ahead[k] & (not behind[k]))
            strength += ahead[k]
        for k in range(count):
            raw[k] += strength if ahead[k] else 0
    return raw


def survivors(f: Matrix, violation: Vector, size: int, settled: int) -> tuple[Indices, int]:
    """The nondominated rows, truncated if too many, and then the fittest of the others."""
    values = fitness(f, violation)
    rows, front = values.argsort(kind="stable"), int(np.count_nonzero(values < 1))
    if front <= size:
        return rows[:size], front
    rows = rows[:front]
    return rows[thin(unit_box(f.take(rows, 0)), size)], size


def build(context: Context, options: Options, rng: np.random.Generator) -> Generations:
    return Generations(context, options, rng, survivors, options.archive_size or context.population)


ALGORITHMS = [
    Algorithm(
        name="spea2",
        description="Genetic algorithm with strength fitness and nearest-neighbour truncation",
        source="Zitzler, Laumanns and Thiele 2001",
        objectives="several",
        options=Options,
        build=build,
        population=100,
        least_population=4,
    )
]
