"""The log: a row for each evaluation."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple

import numpy as np

from swarm.base.arrays import Indices, Matrix, Vector
from swarm.problems.problem import Problem
from swarm.problems.solutions import Solutions

NO_VALUE = "it gave no finite value"


class Row(NamedTuple):
    x: Vector
    f: Vector
    violation: float
    island: int = 0
    start: float = 0.0
    duration: float = 0.0
    reason: str = ""


@dataclass(frozen=True, eq=False)
class Log:
    """Evaluations in the order in which they ended, in the problem's own directions.

    A failed one has NaN for its values and its violation, and a `reason`. `start` is in seconds
    since the search began. A point that was answered from an earlier row has a `duration` of 0.
    """

    x: Matrix = field(repr=False)
    f: Matrix = field(repr=False)
    violation: Vector = field(repr=False)
    island: Indices = field(repr=False)
    start: Vector = field(repr=False)
    duration: Vector = field(repr=False)
    reason: list[str] = field(repr=False)

    def __len__(self) -> int:
        return len(self.reason)

    def __repr__(self) -> str:
        return f"<Log of {len(self):,} evaluations>"

    def __getitem__(self, rows: Any) -> "Log":
        chosen = np.arange(len(self))[rows]
        *arrays, _ = self.parts()
        return Log(*(each[chosen] for each in arrays), [self.reason[n] for n in chosen])  # type: ignore[call-arg]

    def __iter__(self) -> Iterator[Row]:
        x, f, *numbers, reason = self.parts()
        return map(Row, x, f, *(each.tolist() for each in numbers), reason)

    @property
    def columns(self) -> list[str]:
        return [*point_columns(self.x.shape[1], self.f.shape[1]), *Row._fields[3:]]

    def cells(self) -> Iterator[list[Any]]:
        return ([*row.x.tolist(), *row.f.tolist(), *row[2:]] for row in self)

    def rows(self) -> list[dict[str, Any]]:
        """A dictionary for each evaluation, ready for `pandas.DataFrame`."""
        columns = self.columns
        return [dict(zip(columns, cells, strict=True)) for cells in self.cells()]

    def parts(self) -> list[Any]:
        return [getattr(self, each.name) for each in fields(self)]

    @staticmethod
    def of(rows: Sequence[Row], variables: int, objectives: int) -> "Log":
        x, f, violation, island, start, duration, reason = (
            zip(*rows, strict=True) if rows else [()] * 7
        )
        return Log.checked(
            np.array(x, np.float64).reshape(-1, variables),
            np.array(f, np.float64).reshape(-1, objectives),
            np.array(violation, np.float64),
            np.array(island, np.int64),
            np.array(start, np.float64),
            np.array(duration, np.float64),
            list(reason),
        )

    @staticmethod
    def of_known(x: Matrix, f: Matrix, violation: Vector) -> "Log":
        """Of evaluations that were made elsewhere."""
        zeros = np.zeros(len(x))
        return Log.checked(x, f, violation, zeros.astype(np.int64), zeros, zeros, [""] * len(x))

    @staticmethod
    def checked(x: Matrix, f: Matrix, violation: Vector, *rest: Any) -> "Log":
        """With every row that is not finite marked as failed."""
        *others, reason = rest
        if (failed := ~(np.isfinite(f).all(axis=1) & np.isfinite(violation))).any():
            f, violation = np.where(failed[:, None], np.nan, f), np.where(failed, np.nan, violation)
            reason = [
                each or NO_VALUE * bad for each, bad in zip(reason, failed.tolist(), strict=True)
            ]
        return Log(x, f, violation, *others, reason)  # type: ignore[call-arg]

    @staticmethod
    def join(logs: Sequence["Log"]) -> "Log":
        *arrays, reasons = zip(*(each.parts() for each in logs), strict=True)
        return Log(*map(np.concatenate, arrays), [each for part in reasons for each in part])  # type: ignore[call-arg, arg-type]


def solutions_of(log: Log, problem: Problem) -> Solutions:
    """Its rows as the search sees them."""
    return problem.minimised(log.x, log.f.copy(), log.violation[:, None])[0]


def point_columns(variables: int, objectives: int) -> list[str]:
    names = [f"x{i + 1}" for i in range(variables)] + [f"f{i + 1}" for i in range(objectives)]
    return [*names, "violation"]


def key(x: Vector) -> bytes:
    """What equal points share. The sum turns -0 into 0."""
    return (x + 0.0).tobytes()


def violations(g: Matrix | None, rows: int) -> Vector:
    return np.zeros(rows) if g is None else np.maximum(g, 0.0).sum(axis=1)
