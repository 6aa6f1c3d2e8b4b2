"""What a group of islands tells the coordinator."""

from typing import NamedTuple

from swarm.base.errors import ObjectiveError
from swarm.core.chronicle import Tally
from swarm.core.ledger import Row
from swarm.core.packing import pack, unpack
from swarm.problems.solutions import Solutions


class Account(NamedTuple):
    """A group's running totals."""

    islands: list[list[int]]
    """Number, iterations, evaluations and skipped evaluations of each island."""
    ledger: list[Row]
    frames: int = 0
    wire_bytes: int = 0
    rejected_frames: int = 0


class Report(NamedTuple):
    """What is new since the group's last report."""

    clock: int
    """Iterations that all its unfinished islands have completed."""
    finished: bool
    tallies: list[Tally]
    best: Solutions | None
    account: Account | None
    failure: ObjectiveError | None

    def write(self) -> bytes:
        tallies = [tally.numbers() for tally in self.tallies]
        failure = self.failure and self.failure.args
        return pack((self.clock, self.finished, tallies, self.best, self.account, failure))

    @staticmethod
    def read(data: bytes) -> "Report":
        clock, finished, tallies, best, account, failure = unpack(data)
        return Report(
            clock,
            finished,
            [Tally(*numbers) for numbers in tallies],
            best,
            account and Account(*account),
            failure and ObjectiveError(*failure),
        )
