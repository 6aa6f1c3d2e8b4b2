"""PESA-II (Corne, Jerram, Knowles and Oates 2001): tournaments are between regions of the front.

Departure: a generation enters the archive at once, and the archive is then thinned.
"""

from dataclasses import dataclass

import numpy as np

from swarm.algorithms.optimiser import Algorithm, Context
from swarm.algorithms.parts.archive import Archive
from swarm.algorithms.parts.grid import occupancy
from swarm.algorithms.parts.regions import RegionOptions, Regions
from swarm.algorithms.parts.variation import Chance, Variation, VariationOptions
from swarm.base.arrays import Indices, Mask, Matrix
from swarm.base.draws import below
from swarm.base.kernel import kernel
from swarm.problems.solutions import Solutions


class Options(RegionOptions, VariationOptions):
    pass


@dataclass(slots=True, eq=False)
class State:
    chance: Chance
    archive: Archive


class Pesa2:
    def __init__(self, context: Context, options: Options, rng: np.random.Generator) -> None:
        self.population = context.population
        self.variation, self.regions = Variation(context, options), Regions(context, options)
        self.state = State(Chance.of(rng), Archive.empty(context.variables, context.objectives))

    def ask(self, progress: float) -> Matrix:
        chance, members, count = self.state.chance, self.state.archive.members, self.population
        if not (chance.launched and members):
            return self.variation.scatter(chance)
        mates = select(self.regions.cells(members.f), 2 * count, chance.next_key())
        return self.variation.children(members.x, mates[:count], mates[count:], chance)

    def tell(self, solutions: Solutions) -> None:
        self.state.archive.offer(solutions, self.regions.rule(self.state.chance), own=True)

    def news(self) -> Solutions | None:
        return self.state.archive.news()

    def best(self) -> Solutions:
        return self.state.archive.members

    def absorb(self, migrants: Solutions) -> Mask:
        return self.state.archive.offer(migrants, self.regions.rule(self.state.chance), own=False)


@kernel
def select(cell: Indices, count: int, key: int) -> Indices:
    """`count` times, a random row from the emptier of two random occupied cells."""
    crowd, occupied, size = occupancy(cell), np.empty(len(cell), np.int64), 0
    for i in range(len(cell)):
        if cell[i] == i:
            occupied[size] = i
            size += 1
    chosen = np.empty(count, np.int64)
    for n in range(count):
        one, other = occupied[below(key, 3 * n, size)], occupied[below(key, 3 * n + 1, size)]
        row = winner = one if crowd[one] <= crowd[other] else other
        for _ in range(below(key, 3 * n + 2, crowd[winner])):
            row += 1
            while cell[row] != winner:
                row += 1
        chosen[n] = row
    return chosen


ALGORITHMS = [
    Algorithm(
        name="pesa2",
        description="Genetic algorithm that breeds from the emptiest regions of its archive",
        source="Corne, Jerram, Knowles and Oates 2001",
        objectives="several",
        options=Options,
        build=Pesa2,
    )
]
