"""A set of kept solutions, and the rules that choose them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from swarm.algorithms.parts.dominance import sift
from swarm.base.arrays import Indices, Mask, Matrix, Vector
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
        held = len(self.members)
        pool = Solutions.join([self.members, solutions])
        rows = rule(pool.f, pool.violation, held)
        self.members = pool.take(rows)
        self.unsent = np.concatenate([self.unsent, np.full(len(solutions), own)])[rows]
        kept = np.zeros(len(pool), np.bool_)
        kept[rows] = True
        return kept[held:]

    def news(self) -> Solutions | None:
        rows = self.unsent.nonzero()[0]
        self.unsent = np.zeros(len(self.unsent), np.bool_)
        return self.members.take(rows) if len(rows) else None


@dataclass(frozen=True)
class BoundedFront:
    """The rule that keeps the nondominated rows, and has `thin` choose if there are too many."""

    size: int
    thin: Callable[[Matrix, int], Mask]

    def __call__(self, f: Matrix, violation: Vector, held: int) -> Indices:
        rows = sift(f, violation, held).nonzero()[0]
        return rows if len(rows) <= self.size else rows[self.thin(f.take(rows, 0), self.size)]
