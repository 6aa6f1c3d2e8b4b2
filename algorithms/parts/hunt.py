"""How grey wolves move (Mirjalili et al. 2014): each to the mean of three leaders' suggestions.

Equation numbers are those of Ferrari et al. 2019. A wolf that meets a bound stops there.
"""

from dataclasses import dataclass

import numpy as np

from swarm.algorithms.optimiser import Context
from swarm.algorithms.parts.hunt_controls import Control
from swarm.base.arrays import Indices, Matrix
from swarm.base.draws import halves, words
from swarm.base.kernel import summing_kernel
from swarm.base.streams import key
from swarm.problems.solutions import Solutions

LEADERS = 3


@dataclass(slots=True, eq=False)
class Pack:
    rng: np.random.Generator
    wolves: Solutions
    coefficients: Matrix
    """Two rows, updated in place: each wolf's a, and its ceiling for C."""
    key: int

    def next_key(self) -> int:
        self.key += 1
        return self.key


class Hunt:
    """The rules by which one island's wolves move."""

    def __init__(self, context: Context, control: Control) -> None:
        self.context, self.control = context, control
        self.box = np.array([context.low, context.high])

    def pack(self, rng: np.random.Generator) -> Pack:
        nobody = Solutions.empty(self.context.variables, self.context.objectives)
        coefficients = np.outer(self.control.start, np.ones(self.context.population))
        return Pack(rng, nobody, coefficients, key(rng) >> 1)

    def scatter(self, pack: Pack) -> Matrix:
        """The first points; after those, random ones, for as long as there is nobody to follow."""
        if not pack.wolves:
            return self.context.first_points(pack.rng)
        return pack.rng.uniform(self.context.low, self.context.high, pack.wolves.x.shape)

    def move(self, pack: Pack, leaders: Matrix, followed: Indices, progress: float) -> Matrix:
        """Move wolf i by the three rows `followed[i]` of `leaders`."""
        x = pack.wolves.x
        moved = np.empty(x.shape)
        self.control.steer(pack.coefficients, pack.wolves, progress)
        encircle(x, moved, leaders, followed, pack.coefficients, self.box, pack.next_key())
        return moved

    def parameters(self, pack: Pack) -> dict[str, float]:
        if not self.control.adaptive:
            return {}
        a, c = _means(pack.coefficients)
        return {"a": a, "C": c}


@summing_kernel
def encircle(
    x: Matrix,
    moved: Matrix,
    leaders: Matrix,
    followed: Indices,
    coefficients: Matrix,
    box: Matrix,
    key: int,
) -> None:
    """Fill `moved`. The rows of `box` are low and high."""
    count, variables = x.shape
    drawn = words(key, LEADERS * count * variables)

    def suggestion(leader: float, wolf: float, a: float, c: float, draw: int) -> float:
        r1, r2 = halves(drawn[np.uint64(draw)])
        distance = abs(c * r2 * leader - wolf)  # eq. 4 to 7
        return leader - a * (2 * r1 - 1) * distance  # eq. 3, 8 to 10

    for i in range(count):
        a, c, first = coefficients[0, i], coefficients[1, i], LEADERS * i * variables
        alpha, beta, delta = followed[i, 0], followed[i, 1], followed[i, 2]
        for j in range(variables):
            total = suggestion(leaders[alpha, j], x[i, j], a, c, first + j)
            total += suggestion(leaders[beta, j], x[i, j], a, c, first + variables + j)
            total += suggestion(leaders[delta, j], x[i, j], a, c, first + 2 * variables + j)
            moved[i, j] = min(max(total * (1 / LEADERS), box[0, j]), box[1, j])  # eq. 11


@summing_kernel
def _means(coefficients: Matrix) -> tuple[float, float]:
    a = c = 0.0
    count = coefficients.shape[1]
    for i in range(count):
        a, c = a + coefficients[0, i], c + coefficients[1, i]
    return a / count, c / count
