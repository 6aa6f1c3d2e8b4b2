"""The GA-PSO hybrid: one population breeds and flies in turn, with plain or fuzzy inertia.

Child i takes over the velocity and the own best point of particle i. Departures: the paper's
iteration evaluates the population twice, so it is two iterations here; parents are the particles'
own best points, since breeding from their positions keeps the swarm from settling; and a migrant
that leads the swarm breeds in place of the worst of those.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from swarm.algorithms import pso
from swarm.algorithms.optimiser import Algorithm, Context
from swarm.algorithms.parts.breeding import Breeding, BreedingOptions
from swarm.base.arrays import Matrix


class Options(pso.Options, BreedingOptions):
    pass


class FuzzyOptions(Options):
    inertia: Literal["linear", "fuzzy"] = Field(
        "fuzzy", description=Options.model_fields["inertia"].description
    )


@dataclass(slots=True, eq=False)
class State(pso.State):
    bred: bool = False
    """Whether the last points were children."""


class GaPso(pso.Pso):
    state: State

    def __init__(self, context: Context, options: Options, rng: np.random.Generator) -> None:
        super().__init__(context, options, rng)
        self.breeding = Breeding(context, options)
        self.state = State(rng, self.state.particles, self.state.gbest, self.state.inertia)

    def ask(self, progress: float) -> Matrix:
        state = self.state
        particles, leader = state.particles, state.gbest.best
        if state.bred or not (particles.launched and leader):
            state.bred = False
            return super().ask(progress)
        state.bred = True
        particles.keys += 1
        particles.x = self.breeding.children(particles.pbest, leader, particles.keys.item())
        return particles.x


ALGORITHMS = [
    Algorithm(
        name="ga-pso",
        description="A particle swarm that breeds before each flight",
        source="Holland 1975; Kennedy and Eberhart 1995",
        objectives="one",
        options=Options,
        build=GaPso,
        population=100,
    ),
    Algorithm(
        name="fuzzy-ga-pso",
        description="GA-PSO whose inertia follows fuzzy rules on progress and diversity",
        source="The fuzzy GA-PSO paper of the Instituto Federal do Maranhão",
        objectives="one",
        options=FuzzyOptions,
        build=GaPso,
        population=100,
    ),
]
