"""The first point of a run on workers, which both the caller and a worker evaluate."""

from collections.abc import Callable
from math import inf
from time import perf_counter

from swarm.base.arrays import Vector
from swarm.base.children import Child
from swarm.evaluation.caller import Caller
from swarm.evaluation.log import key
from swarm.evaluation.worker import Answer

PATIENCE = 10.0
"""A fork is given up once it has taken this many times as long as the worker, and a second."""


class Twins:
    """If one of the two makes no call, it has the other's answer, at no cost in time."""

    def __init__(self, caller: Caller, x: Vector, fork: Child | None, in_caller: bool) -> None:
        """The caller's call is made by a `fork`, or `in_caller`, which then calls `settle`."""
        self.caller, self.x, self._fork = caller, x, fork
        self.ours: Answer | None = None
        self.theirs: Answer | None = None
        self.awaited = bool(fork) or in_caller
        """The caller's answer has yet to come."""
        self.tasks: list[int] = []
        self._given: set[int] = set()
        self._began = inf

    def claims(self, x: Vector) -> bool:
        return len(self.tasks) < 2 and key(x) == key(self.x)

    def begin(self) -> None:
        self._began = perf_counter()
        if self._fork:
            self._fork.send("go")

    def settle(self, ours: Answer | None) -> None:
        self.ours, self.awaited = ours, False
        self.close()

    def poll(self) -> None:
        if not (self._fork and self.awaited):
            return
        try:
            self.settle(self.caller.answer_of(self._fork, 0))
        except TimeoutError:
            limit = getattr(self.caller.problem.model, "timeout", None) or inf
            limit = min(limit, PATIENCE * self.theirs.seconds + 1 if self.theirs else inf)
            if perf_counter() > self._began + limit:
                self.settle(None)

    def due(self, remote: bool, give: Callable[[Answer], None]) -> None:
        """Pass on, once each, the answers that its tasks have."""
        first = self.ours or (None if self.awaited else _copy(self.theirs))
        second = self.theirs or (None if remote else _copy(self.ours))
        for task, answer in zip(self.tasks, (first, second), strict=False):
            if answer and task not in self._given:
                self._given.add(task)
                give(answer._replace(number=task))

    def close(self) -> None:
        if self._fork:
            self._fork.close()


def _copy(answer: Answer | None) -> Answer | None:
    return answer._replace(seconds=0.0) if answer else None
