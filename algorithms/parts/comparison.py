"""Feasible first, then least violation, then least value (after Deb 2000)."""

from dataclasses import dataclass

import numpy as np

from swarm.base.arrays import Mask, Matrix, Vector
from swarm.base.kernel import kernel
from swarm.problems.solutions import Solutions


@kernel
def better(value: float, violation: float, rival: float, rival_violation: float) -> bool:
    return violation < rival_violation or (violation == rival_violation and value < rival)


@kernel
def best_row(f: Matrix, violation: Vector, record: float, record_violation: float) -> int:
    """The first of the best rows if it beats the record, or else -1."""
    best = -1
    for i in range(len(violation)):
        if better(f[i, 0], violation[i], record, record_violation):
            best, record, record_violation = i, f[i, 0], violation[i]
    return best


@dataclass(slots=True, eq=False)
class Incumbent:
    """The best point of a one-objective search, and the news of it."""

    best: Solutions
    value: float = np.inf
    violation: float = np.inf
    unsent: Solutions | None = None

    def learn(self, solutions: Solutions) -> None:
        if self._challenge(solutions) >= 0:
            self.unsent = self.best

    def crown(self, found: Solutions, violation: float, value: float) -> None:
        """As `learn`, for one point that is known to be better."""
        self.best = self.unsent = found
        self.violation, self.value = violation, value

    def absorb(self, migrants: Solutions) -> Mask:
        kept = np.zeros(len(migrants.violation), np.bool_)
        if (row := self._challenge(migrants)) >= 0:
            kept[row] = True
        return kept

    def news(self) -> Solutions | None:
        news, self.unsent = self.unsent, None
        return news

    def _challenge(self, rivals: Solutions) -> int:
        f, violation = rivals.f, rivals.violation
        if len(violation) == 1:  # Most messages; a kernel's call would cost more than this.
            row = 0 if (violation.item(), f.item()) < (self.violation, self.value) else -1
        else:
            row = best_row(f, violation, self.value, self.violation)
        if row >= 0:
            self.best = rivals if len(violation) == 1 else rivals[row : row + 1]
            self.value, self.violation = f.item(row), violation.item(row)
        return row
