"""Multi-objective PSO with sigma leaders (Mostaghim and Teich 2003) and a crowding archive.

Departures: sigma is taken after scaling the archive to the unit box; the archive is updated once
for the whole swarm; there is no turbulence; and the buffer of news is the part of the archive that
the island has found since it last sent.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from pydantic import Field

from swarm.algorithms.optimiser import Algorithm, Context
from swarm.algorithms.parts.archive import Archive, BoundedFront
from swarm.algorithms.parts.crowding import least_crowded
from swarm.algorithms.parts.dominance import dominates
from swarm.algorithms.parts.flight import Flight, FlightOptions, Particles, copy_row
from swarm.algorithms.parts.leaders import Leaders, sigma_leaders
from swarm.base.arrays import Mask, Matrix, Vector
from swarm.base.kernel import kernel
from swarm.base.streams import key
from swarm.problems.solutions import Solutions


class Options(FlightOptions):
    archive_size: int | None = Field(
        None, ge=1, description="Most solutions an island keeps; if unset, max(population, 64)"
    )


@dataclass(slots=True, eq=False)
class State:
    rng: np.random.Generator
    particles: Particles
    f: Matrix
    archive: Archive


class Mopso:
    def __init__(
        self, context: Context, options: Options, rng: np.random.Generator, leaders: Leaders
    ) -> None:
        self.flight, self.leaders = Flight(context, options), leaders
        self.rule = BoundedFront(options.archive_size or max(context.population, 64), least_crowded)
        particles = self.flight.particles(rng)
        archive = Archive.empty(context.variables, context.objectives)
        self.state = State(rng, particles, particles.pbest.f.copy(), archive)

    def ask(self, progress: float) -> Matrix:
        state = self.state
        front = state.archive.members
        if not (state.particles.launched and front):
            return self.flight.scatter(state.particles, state.rng)
        followed = self.leaders(state.f, front.f, key(state.rng))
        return self.flight.move(state.particles, front.x, followed, progress)

    def tell(self, solutions: Solutions) -> None:
        pbest = self.state.particles.pbest
        remember(solutions.x, solutions.f, solutions.violation, pbest.x, pbest.f, pbest.violation)
        self.state.f = solutions.f
        self.state.archive.offer(solutions, self.rule, own=True)

    def news(self) -> Solutions | None:
        return self.state.archive.news()

    def best(self) -> Solutions:
        return self.state.archive.members

    def absorb(self, migrants: Solutions) -> Mask:
        return self.state.archive.offer(migrants, self.rule, own=False)


@kernel
def remember(
    x: Matrix, f: Matrix, violation: Vector, own_x: Matrix, own_f: Matrix, own_violation: Vector
) -> None:
    """Move each particle's own best point to its position, if that dominates it."""
    for i in range(len(violation)):
        if own_violation[i] == np.inf or dominates(f[i], violation[i], own_f[i], own_violation[i]):
            copy_row(i, x, f, violation, own_x, own_f, own_violation)


ALGORITHMS = [
    Algorithm(
        name="mopso-sigma",
        description="Particle swarm with sigma leaders and a crowding-distance archive",
        source="Mostaghim and Teich 2003; Raquel and Naval 2005",
        objectives="several",
        options=Options,
        build=partial(Mopso, leaders=sigma_leaders),
        population=64,
    )
]
