"""NSGA-III (Deb and Jain 2014), and a variant that breeds by differential evolution.

`parts.directions` lists the departures in survival. Each island keeps a front as large as all
the populations together, so islands that hear each other work on one front.
"""

from functools import partial

import numpy as np
from pydantic import Field

from swarm.algorithms.optimiser import Algorithm, Context
from swarm.algorithms.parts.directions import survivors
from swarm.algorithms.parts.generations import Breed, Generations, by_tournament
from swarm.algorithms.parts.variation import (
    Chance,
    MutationOptions,
    Variation,
    VariationOptions,
    tournaments,
)
from swarm.base.arrays import Matrix
from swarm.base.checked import Checked
from swarm.problems.solutions import Solutions

LARGEST_SHARED = 300
NEIGHBOURS = 10
"""A near mate is the nearest of so many."""


class FrontOptions(Checked):
    front: int | None = Field(
        default=None,
        ge=2,
        le=10_000,
        description="Solutions that an island keeps; if unset, all the populations, up to 300",
    )


class CrossingOptions(FrontOptions, VariationOptions):
    crossover_rate: float = Field(1.0, ge=0, le=1, description="Chance that two parents cross")
    crossover_eta: float = Field(
        30.0, ge=0, le=1000, description="Distribution index: the larger, the nearer the parents"
    )


class DifferenceOptions(FrontOptions, MutationOptions):
    pass


def differed(variation: Variation, parents: Solutions, count: int, chance: Chance) -> Matrix:
    """A parent plus a difference of two others, in all variables or in a few (Li and Zhang 2009).

    Most differences are between the parent's neighbours on the front, and so lead along it.
    """
    rng, x, f = chance.rng, parents.x, parents.f
    base = tournaments(len(x), count, chance.next_key())
    others = rng.integers(len(x), size=(count, NEIGHBOURS))
    gaps = np.square((f[others] - f[base, None]) / (np.ptp(f, axis=0) + 1e-300)).sum(axis=2)
    near, whole, scale = rng.random((3, count, 1))
    one, other = np.take_along_axis(
        others, (gaps * (near < 0.8) * (whole < 0.5)).argsort(kind="stable"), 1
    ).T[:2]
    moving = rng.random((count, x.shape[1])) < np.where(whole < 0.5, 1.0, 0.05)
    moving[np.arange(count), rng.integers(x.shape[1], size=count)] = True
    young = x[base] + moving * np.where(scale < 0.5, 0.5, 1.0) * (x[one] - x[other])
    inside = young.clip(*variation.box)
    young = np.where(young == inside, young, x[base] / 2 + inside / 2)
    return variation.mutated(young, x, base, base, chance)


def build(
    breed: Breed,
    context: Context,
    options: CrossingOptions | DifferenceOptions,
    rng: np.random.Generator,
) -> Generations:
    shared = max(context.population, min(context.population * context.peers, LARGEST_SHARED))
    return Generations(context, options, rng, survivors, options.front or shared, breed)


ALGORITHMS = [
    Algorithm(
        name="nsga3",
        description="Genetic algorithm that spreads a front along reference directions",
        source="Deb and Jain 2014",
        objectives="several",
        options=CrossingOptions,
        build=partial(build, by_tournament),
        population=92,
        least_population=4,
    ),
    Algorithm(
        name="nsga3-de",
        description="The same with differential evolution, for variables that interact",
        source="Deb and Jain 2014; Li and Zhang 2009",
        objectives="several",
        options=DifferenceOptions,
        build=partial(build, differed),
        population=92,
        least_population=4,
    ),
]
