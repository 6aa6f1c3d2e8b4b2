"""A set of kept solutions, and the rules that choose them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from swarm.algorithms.parts.dominance import sift
from swarm.base.arrays import Indices, Mask, Matrix, Vector
from swarm.base.kernel import kernel
from swarm.problems.solutions import Solutions

Rule: TypeAlias = Callable[[Matrix, Vector, int], Indices]
"""The rows to keep, given values, violations and how many of the first rows are members."""


@dataclass(slots=True, eq=False)
class Archive:
    """`unsent` marks the members that the island found itself and has yet to tell others of."""

    members: Solutions
    unsent: Mask

    @staticmethod
    def empty(variables: int, objectives: int) -> "Archive":
        return Archive(Solutions.empty(variables, objectives), np.zeros(0, np.bool_))

    def offer(self, solutions: Solutions, rule: Rule, *, own: bool) -> Mask:
        """Let `rule` choose among the members and `solutions`; say which of those entered."""
        old = self.members
        f, violation = _pooled(old.f, old.violation, solutions.f, solutions.violation)
        rows = rule(f, violation, len(old.violation))
        x, self.unsent, entered = _chosen(old.x, solutions.x, self.unsent, rows, own)
        self.members = Solutions(x, f.take(rows, 0), violation[rows])
        return entered

    def news(self) -> Solutions | None:
        rows = self.unsent.nonzero()[0]
        self.unsent = np.zeros(len(self.unsent), np.bool_)
        return self.members.take(rows) if len(rows) else None


@kernel
def _pooled(f: Matrix, violation: Vector, new_f: Matrix, new: Vector) -> tuple[Matrix, Vector]:
    held, objectives = f.shape
    all_f, violations = np.empty((held + len(new), objectives)), np.empty(held + len(new))
    for i in range(len(violations)):
        violations[i] = violation[i] if i < held else new[i - held]
        for j in range(objectives):
            all_f[i, j] = f[i, j] if i < held else new_f[i - held, j]
    return all_f, violations


@kernel
def _chosen(
    x: Matrix, new_x: Matrix, unsent: Mask, rows: Indices, own: bool
) -> tuple[Matrix, Mask, Mask]:
    """The points at `rows` of the pool, which of them are unsent, and which newcomers entered."""
    held, variables = x.shape
    points, to_send = np.empty((len(rows), variables)), np.empty(len(rows), np.bool_)
    entered = np.zeros(len(new_x), np.bool_)
    for n, row in enumerate(rows):
        to_send[n] = unsent[row] if row < held else own
        for j in range(variables):
            points[n, j] = x[row, j] if row < held else new_x[row - held, j]
        if row >= held:
            entered[row - held] = True
    return points, to_send, entered


@dataclass(frozen=True)
class BoundedFront:
    """The rule that keeps the nondominated rows, and has `thin` choose if there are too many."""

    size: int
    thin: Callable[[Matrix, int], Mask]

    def __call__(self, f: Matrix, violation: Vector, held: int) -> Indices:
        rows = sift(f, violation, held).nonzero()[0]
        return rows if len(rows) <= self.size else rows[self.thin(f.take(rows, 0), self.size)]
