"""A real-coded generation: tournaments, arithmetic crossover, and a uniform reset of one gene."""

import numpy as np
from pydantic import Field

from swarm.algorithms.optimiser import Context
from swarm.algorithms.parts.comparison import better
from swarm.base.arrays import Matrix, Vector
from swarm.base.checked import Checked
from swarm.base.draws import below, uniform
from swarm.base.kernel import kernel
from swarm.problems.solutions import Solutions


class BreedingOptions(Checked):
    tournament: int = Field(3, ge=1, le=1000, description="Rivals for each place as a parent")
    crossover: float = Field(0.9, ge=0, le=1, description="Chance that two parents are blended")
    mutation: float = Field(
        0.1, ge=0, le=1, description="Chance that a child has one variable drawn anew"
    )


class Breeding:
    """The rules by which one island's population breeds."""

    def __init__(self, context: Context, options: BreedingOptions) -> None:
        self.box = np.array([context.low, context.high])
        self.tournament, self.rates = options.tournament, (options.crossover, options.mutation)

    def children(self, parents: Solutions, elite: Solutions, key: int) -> Matrix:
        """As many as `parents`, whose worst gives way to `elite` unless one of them is as good."""
        x, f, violation = parents.x, parents.f, parents.violation
        record = elite.f.item(0), elite.violation.item(0)
        return _breed(
            x, f, violation, elite.x, *record, self.box, self.tournament, *self.rates, key
        )


@kernel
def _breed(
    x: Matrix,
    f: Matrix,
    violation: Vector,
    elite: Matrix,
    elite_value: float,
    elite_violation: float,
    box: Matrix,
    tournament: int,
    crossover: float,
    mutation: float,
    key: int,
) -> Matrix:
    count, variables = x.shape
    ousted = _ousted(f, violation, elite_value, elite_violation)

    def parent(counter: int) -> Vector:
        winner = below(key, counter, count)
        for rival in range(1, tournament):
            i = below(key, counter + rival, count)
            wins = better(f[i, 0], violation[i], f[winner, 0], violation[winner])
            if i == ousted or (wins and winner != ousted):
                winner = i
        return elite[0] if winner == ousted else x[winner]

    children, draws = np.empty((count, variables)), tournament + 5
    for pair in range(0, count, 2):
        first, second = pair * draws, (pair + 1) * draws
        mother, father = parent(first + 5), parent(second + 5)
        share = uniform(key, first + 1) if uniform(key, first) < crossover else 0.0
        for i in range(pair, min(pair + 2, count)):
            for j in range(variables):
                blend = mother[j] + share * (father[j] - mother[j])
                children[i, j] = min(max(blend, box[0, j]), box[1, j])
            if uniform(key, i * draws + 2) < mutation:
                j = below(key, i * draws + 3, variables)
                gene = box[0, j] + uniform(key, i * draws + 4) * (box[1, j] - box[0, j])
                children[i, j] = min(gene, box[1, j])
            mother, father = father, mother
    return children


@kernel
def _ousted(f: Matrix, violation: Vector, record: float, record_violation: float) -> int:
    """The worst row if the record beats them all, or else -1."""
    worst = 0
    for i in range(len(violation)):
        if not better(record, record_violation, f[i, 0], violation[i]):
            return -1
        if better(f[worst, 0], violation[worst], f[i, 0], violation[i]):
            worst = i
    return worst
