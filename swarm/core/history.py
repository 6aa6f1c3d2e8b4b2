"""The run's history as it is gathered, thinned so that its size never grows past a limit."""

from dataclasses import dataclass, field
from math import inf
from operator import attrgetter, truediv

import numpy as np

from swarm.core.result import History

MOST_ROWS = 1024


def is_milestone(iteration: int) -> bool:
    """Whether it is among 1, 2, 3, 4, 6, 8, 12, 16..., after which fronts are kept."""
    return iteration // (iteration & -iteration) in (1, 3)


@dataclass(slots=True)
class Tally:
    """What some islands did in one or more iterations, up to `iteration`."""

    iteration: int = 0
    best: float = inf
    nfev: int = 0
    senders: int = 0
    messages: int = 0
    bytes: int = 0
    accepted: int = 0
    ignored: int = 0
    parameters: dict[str, tuple[float, int]] = field(default_factory=dict)
    """The sum of each self-tuned parameter's values, and their number."""

    def add(self, other: "Tally") -> "Tally":
        if other.iteration > self.iteration:
            self.iteration = other.iteration
        if other.best < self.best:
            self.best = other.best
        self.nfev += other.nfev
        self.senders += other.senders
        self.messages += other.messages
        self.bytes += other.bytes
        self.accepted += other.accepted
        self.ignored += other.ignored
        for name, (total, count) in other.parameters.items():
            self.note(name, total, count)
        return self

    def note(self, parameter: str, total: float, count: int = 1) -> None:
        before, counted = self.parameters.get(parameter, (0.0, 0))
        self.parameters[parameter] = before + total, counted + count

    def numbers(self) -> tuple[object, ...]:
        return _numbers(self)


_numbers = attrgetter(*Tally.__slots__)


@dataclass
class Timeline:
    """Row k sums iterations k * stride + 1 to (k + 1) * stride, in whatever order they come."""

    stride: int = 1
    rows: list[Tally] = field(default_factory=list)

    def add(self, tally: Tally) -> None:
        while tally.iteration > MOST_ROWS * self.stride:
            pairs = zip(self.rows[::2], [*self.rows[1::2], Tally()], strict=False)
            self.rows = [first.add(second) for first, second in pairs]
            self.stride *= 2
        index = (tally.iteration - 1) // self.stride
        while len(self.rows) <= index:
            self.rows.append(Tally())
        self.rows[index].add(tally)

    def history(self, sign: float) -> History:
        """`sign` is -1 where the objective is maximised."""
        rows = [row for row in self.rows if row.iteration]
        counts = {
            name: np.array([getattr(row, name) for row in rows], dtype=np.int64)
            for name in Tally.__slots__
            if name not in ("best", "parameters")
        }
        best = np.minimum.accumulate(np.array([row.best for row in rows], dtype=np.float64))
        counts["nfev"] = counts["nfev"].cumsum()
        parameters = {
            name: np.array([truediv(*row.parameters.get(name, (np.nan, 1))) for row in rows])
            for name in sorted({name for row in rows for name in row.parameters})
        }
        best = np.where(best < inf, sign * best, np.nan)
        return History(best=best, parameters=parameters, **counts)
