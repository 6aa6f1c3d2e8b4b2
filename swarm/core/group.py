"""The islands that share a process. Both engines drive this; neither reaches past it."""

from collections.abc import Iterable
from math import inf
from operator import itemgetter
from threading import Event

from swarm.base.errors import ObjectiveError
from swarm.core.chronicle import Tally
from swarm.core.island import Island
from swarm.core.ledger import Ledger
from swarm.core.message import Message
from swarm.core.plan import Plan
from swarm.core.report import Account, Report
from swarm.core.selection import best_of

_by_sender = itemgetter(0, 1)


class Group:
    """Islands that take turns. Messages for other groups gather in `outbox`."""

    def __init__(self, plan: Plan, numbers: Iterable[int], halt: Event) -> None:
        self.plan, self.halt = plan, halt
        self.islands = {number: Island(plan, number) for number in numbers}
        self.inboxes: dict[int, list[Message]] = {number: [] for number in self.islands}
        self.outbox: list[tuple[Message, list[int]]] = []
        self.ledger = Ledger()
        self.failure: ObjectiveError | None = None
        self.clock = 0
        self._active = list(self.islands.values())
        self._tallies: list[Tally] = []
        self._best = self._reported_best = inf

    @property
    def finished(self) -> bool:
        """It has no more to do: the budget is spent, the goal reached, or the run halted."""
        return not self._active or self._best <= self.plan.goal or self.halt.is_set()

    def iterate(self, time_spent: float = 0.0) -> None:
        """Give each island one iteration. `time_spent` is the used share of a time budget."""
        tally = Tally(self.clock + 1)
        turn = [island for island in self._active if island.standing.iteration == self.clock]
        for island in turn:
            if self.inboxes[island.number] and not island.standing.begun:
                self._deliver(island, tally)
            island.standing.begun = True
        for island in turn:
            if not self._search(island, tally, time_spent):
                break
        else:
            self.clock += 1
        tally.best = self._best
        self._tallies.append(tally)

    def receive(self, message: Message, target: int) -> None:
        if target in self.inboxes:
            self.inboxes[target].append(message)
        else:
            self.drop(message, target)

    def drop(self, message: Message, target: int) -> None:
        self.ledger.edges[message.source, target].dropped += 1

    def report(self, full: bool) -> Report:
        """A full report adds the running totals and, for several objectives, the front."""
        best = None
        if full or self._best < self._reported_best:
            best = best_of([part for each in self.islands.values() for part in each.findings()])
            self._reported_best = self._best
        tallies, self._tallies = self._tallies, []
        account = self._account() if full else None
        return Report(self.clock, self.finished, tallies, best, account, self.failure)

    def _deliver(self, island: Island, tally: Tally) -> None:
        due, early = self.inboxes[island.number], []
        if self.plan.lockstep and (early := [m for m in due if m.iteration > self.clock]):
            due = [message for message in due if message.iteration <= self.clock]
        self.inboxes[island.number] = early
        due.sort(key=_by_sender)
        for message, accepted in zip(due, island.absorb(due), strict=True):
            ignored = len(message.migrants) - accepted
            counts = self.ledger.edges[message.source, island.number]
            counts.delivered += 1
            counts.accepted += accepted
            counts.ignored += ignored
            tally.accepted += accepted
            tally.ignored += ignored

    def _search(self, island: Island, tally: Tally, time_spent: float) -> bool:
        now = island.standing
        before = now.nfev
        try:
            complete = island.search(self.halt, time_spent)
        except ObjectiveError as error:
            self.failure, complete = error, False
            self.halt.set()
        tally.nfev += now.nfev - before
        if not complete:
            return False
        if message := island.dispatch():
            self._send(message, tally)
        if island.tuning:
            for name, value in island.tuning().items():
                tally.note(name, value)
        if now.best < self._best:
            self._best = now.best
        if island.finished():
            self._retire(island)
        return True

    def _send(self, message: Message, tally: Tally) -> None:
        targets = self.plan.topology.receivers(message.source, message.iteration)
        solutions, size, abroad = len(message.migrants), len(message.data), []
        for target in targets:
            counts = self.ledger.edges[message.source, target]
            counts.messages += 1
            counts.solutions += solutions
            counts.bytes += size
            if target in self.islands:
                self.receive(message, target)
            else:
                abroad.append(target)
        if abroad:
            self.outbox.append((message, abroad))
        tally.senders += bool(targets)
        tally.messages += len(targets)
        tally.bytes += len(targets) * size

    def _retire(self, island: Island) -> None:
        self._active.remove(island)
        for message in self.inboxes.pop(island.number):
            self.drop(message, island.number)

    def _account(self) -> Account:
        unread = Ledger()
        for target, inbox in self.inboxes.items():
            for message in inbox:
                unread.edges[message.source, target].dropped += 1
        islands = [
            [number, each.standing.iteration, each.standing.nfev, each.standing.skipped]
            for number, each in self.islands.items()
        ]
        return Account(islands, self.ledger.rows() + unread.rows())
