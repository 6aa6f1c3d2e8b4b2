"""An asynchronous run over again, in one process, in the order that its trace dictates."""

from collections import defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, replace
from math import inf
from threading import Event

import numpy as np

from swarm.base.arrays import Matrix
from swarm.core import trace
from swarm.core.checkpoint import Checkpoint
from swarm.core.coordinator import Coordinator
from swarm.core.group import Group
from swarm.core.message import Message
from swarm.core.plan import Plan, Recording
from swarm.engines.recorder import recorders
from swarm.problems.problem import Model


class Divergence(Exception):
    """The first point at which the repeat differs from the record."""


@dataclass
class _Rationed:
    """A model that stops after so many evaluations, as a halted one does."""

    model: Model
    objectives: int
    left: float = inf

    def values(
        self, x: Matrix, halt: Event, failures: dict[str, int], /
    ) -> tuple[Matrix, Matrix | None]:
        x = x[: int(min(len(x), self.left))]
        self.left -= len(x)
        return (
            self.model.values(x, halt, failures)
            if len(x)
            else (np.empty((0, self.objectives)), None)
        )


class Replay:
    """Each island is a group of its own, and is handed just the messages that it once absorbed."""

    def __init__(self, plan: Plan, coordinator: Coordinator, stored: Checkpoint) -> None:
        self._model = _Rationed(plan.problem.model, plan.problem.objectives)
        problem, links = replace(plan.problem, model=self._model), replace(plan.links, delay=0)
        plan = replace(plan, problem=problem, links=links, max_lag=inf)
        self._coordinator, self._stored = coordinator, stored
        models = recorders(replace(plan, recording=Recording()), lambda *_: None, float)
        self._groups = [
            Group(plan, coordinator.enrol(n, [n]), Event(), models) for n in range(plan.islands)
        ]
        self._events: list[deque[trace.Begin | trace.End]] = [deque() for _ in self._groups]
        self._mail: dict[tuple[int, int, int], Message] = {}
        self._waiting_for: defaultdict[int, list[int]] = defaultdict(list)

    def run(self, events: Iterable[trace.Begin | trace.End]) -> None:
        try:
            for event in events:
                self._events[event.island].append(event)
                if isinstance(event, trace.End):
                    self._advance(event.island)
            for island, pending in enumerate(self._events):
                if pending:  # The run ended in the middle of this iteration.
                    self._finish(island)
        finally:
            for (_, _, target), message in self._mail.items():
                self._groups[target].drop(message, target)
            for island, group in enumerate(self._groups):
                self._coordinator.receive(island, group.update(full=True))

    def _advance(self, first: int) -> None:
        islands = [first]
        while islands:
            island = islands.pop()
            pending = self._events[island]
            while len(pending) > 1 and not self._blocked(island):
                update = self._iterate(island)
                if list(trace.events(update))[-1] != pending.popleft():
                    raise self._divergence(island, 0, "the objective gave other values")
                islands += self._waiting_for.pop(island, ())

    def _blocked(self, island: int) -> bool:
        """Reports arrive in any order, so a message may be absorbed before its sending is read."""
        for source, sent in self._heard(island):
            if self._groups[source].clock < sent:
                if island not in self._waiting_for[source]:
                    self._waiting_for[source].append(island)
                return True
        return False

    def _finish(self, island: int) -> None:
        standing = self._groups[island].islands[island].standing
        self._model.left = self._stored.scores[island].nfev - standing.nfev
        self._iterate(island)

    def _heard(self, island: int) -> list[tuple[int, int]]:
        begin, iteration = self._events[island][0], self._groups[island].clock + 1
        assert isinstance(begin, trace.Begin)
        return [(source, iteration - age) for source, age in begin.heard]

    def _iterate(self, island: int) -> list[int]:
        group = self._groups[island]
        for source, sent in self._heard(island):
            if (message := self._mail.pop((source, sent, island), None)) is None:
                raise self._divergence(
                    island, 1, f"island {source} sent nothing in iteration {sent}"
                )
            group.receive(message, island)
        begin = self._events[island].popleft()
        assert isinstance(begin, trace.Begin)
        group.iterate(begin.time_spent)
        if group.failure:
            raise self._divergence(island, 1, group.failure.reason)
        if group.halt.is_set():
            raise KeyboardInterrupt
        for message, targets in group.outbox:
            self._mail |= {(island, message.iteration, target): message for target in targets}
        group.outbox.clear()
        update = group.update(full=False)
        self._coordinator.receive(island, update._replace(trace=[]))
        if not update.trace:
            raise self._divergence(island, 1, "it had already spent its budget")
        return update.trace

    def _divergence(self, island: int, ahead: int, cause: str) -> Divergence:
        iteration = self._groups[island].clock + ahead
        return Divergence(f"island {island}, iteration {iteration:,}: {cause}")
