"""Gathers the groups' reports: the slowest clock, the best solutions, the history, the ledger."""

from collections import Counter

from swarm.base.errors import ObjectiveError
from swarm.core.chronicle import Chronicle, Tally
from swarm.core.ledger import Ledger
from swarm.core.plan import Plan
from swarm.core.report import Account, Report
from swarm.core.result import Ending, Traffic
from swarm.core.selection import best_of
from swarm.problems.solutions import Solutions


class Coordinator:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.chronicle = Chronicle()
        self.total = Tally()
        self.floor = 0
        """Iterations that every live island has completed."""
        self.lag = 0
        self.ending: Ending | None = None
        """Why the run was cut short, if it was."""
        self.failure: ObjectiveError | None = None
        self._clocks: dict[int, int] = {}
        self._groups_at: Counter[int] = Counter()
        self._accounts: dict[int, Account] = {}
        self._bests: dict[int, Solutions] = {}
        if len(plan.trial):
            self._count(Tally(1, nfev=len(plan.trial)))

    def enrol(self, group: int) -> None:
        self._set_clock(group, self.floor)

    @property
    def over(self) -> bool:
        """No island should start another iteration."""
        if not self._clocks or self.ending or self.failure:
            return True
        # In lockstep all islands complete the iteration in which one of them reached the goal.
        level = self.floor >= self.total.iteration or not self.plan.lockstep
        return self.total.best <= self.plan.goal and level

    def stop(self, ending: Ending) -> None:
        self.ending = self.ending or ending

    def receive(self, group: int, report: Report) -> None:
        for tally in report.tallies:
            self._count(tally)
        if report.tallies and (slowest := self._slowest_besides(group)) is not None:
            self.lag = max(self.lag, report.tallies[-1].iteration - 1 - slowest)
        if report.best is not None:
            self._bests[group] = report.best
        if report.account is not None:
            self._accounts[group] = report.account
        self.failure = self.failure or report.failure
        if group in self._clocks:
            self._set_clock(group, None if report.finished else report.clock)
            self.floor = min(self._groups_at, default=max(self.floor, report.clock))

    def best(self) -> Solutions:
        return best_of([*self._bests.values(), self.plan.trial[:0]])

    def standings(self) -> list[list[int]]:
        """Number, iterations, evaluations and skipped evaluations of each island."""
        known = {row[0]: row for account in self._accounts.values() for row in account.islands}
        return [known.get(island, [island, 0, 0, 0]) for island in range(self.plan.islands)]

    def traffic(self) -> Traffic:
        accounts = self._accounts.values()
        return Ledger(row for account in accounts for row in account.ledger).traffic(
            sum(account.frames for account in accounts),
            sum(account.wire_bytes for account in accounts),
            sum(account.rejected_frames for account in accounts),
        )

    def _count(self, tally: Tally) -> None:
        self.chronicle.add(tally)
        self.total.add(tally)

    def _slowest_besides(self, group: int) -> int | None:
        own = self._clocks.get(group)
        others = (clock for clock, count in self._groups_at.items() if clock != own or count > 1)
        return min(others, default=None)

    def _set_clock(self, group: int, clock: int | None) -> None:
        if (old := self._clocks.pop(group, None)) is not None:
            self._groups_at[old] -= 1
            if not self._groups_at[old]:
                del self._groups_at[old]
        if clock is not None:
            self._clocks[group] = clock
            self._groups_at[clock] += 1
