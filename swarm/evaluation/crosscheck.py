"""The check that a function gives in another process what it gives in the caller's.

The caller evaluates a fresh point, and the other process evaluates it again. If the two differ,
each repeats its call: a function that wavers is noisy, and one that does not is another function.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from swarm.base.arrays import Matrix
from swarm.base.errors import MismatchError
from swarm.problems.problem import Problem, Values

if TYPE_CHECKING:
    from swarm.evaluation.shipping.shipment import Shipment

SAME = 1e-9
"""A relative gap that the order of a sum explains."""
ROUNDING = 1e-6
SINGLE_ROUNDING = 1e-4
"""The same for a badly conditioned calculation, in double and in single precision."""
STEADY = 1e-3
"""Repeats that lie within this share of the gap do not explain it."""

_SEPARATE = "Each process works on its own copy, and its changes do not come back."


class Reference(NamedTuple):
    """The caller's points, and a row of objective and constraint values for each."""

    x: Matrix
    values: Matrix
    repeats: int = 0
    """How often another process may repeat a call that differs."""


class Finding(NamedTuple):
    """What the other process got."""

    values: Matrix
    steady: bool
    """It differs beyond rounding, and came out the same each time."""


def outputs(values: Values) -> Matrix:
    return values[0].copy() if values[1] is None else np.hstack([values[0], values[1]])


def gap(one: Matrix, other: Matrix) -> float:
    """The largest relative difference. Two failures agree."""
    valid = np.isfinite(one).all(axis=1)
    if len(one) != len(other) or (valid != np.isfinite(other).all(axis=1)).any():
        return 1.0
    if one.shape != other.shape:
        return float(valid.any())
    one, other = one[valid], other[valid]
    with np.errstate(all="ignore"):
        return float(
            np.nan_to_num(abs(one - other) / np.maximum(abs(one), abs(other))).max(initial=0)
        )


def examine(
    reference: Reference, got: Matrix, problem: Problem, again: Callable[[Matrix], Values | None]
) -> Finding:
    """`again` evaluates points once more, or gives None if there is no budget for that."""
    size = gap(reference.values, got)
    if size <= _rounding(got) or not reference.repeats:
        return Finding(got, steady=False)
    # The last bit is moved for every other call: a cache would hide noise, and rounding shows.
    nudged = np.nextafter(reference.x, (problem.low + problem.high) / 2)
    for turn in range(reference.repeats):
        if (repeat := again(nudged if turn % 2 else reference.x)) is None:
            break
        if gap(outputs(repeat), got) > STEADY * size:
            return Finding(got, steady=False)
    return Finding(got, steady=True)


@dataclass
class Crosscheck:
    """The caller's side."""

    problem: Problem
    reference: Reference | None
    in_caller: Callable[[Matrix], Matrix | None]
    shipment: "Shipment | None" = None
    """None if the function stays in the caller's process."""
    changed: list[str] = field(default_factory=list)
    """The variables that the caller's first call changed."""

    def notes(self) -> Iterator[str]:
        """What is known before another process has answered."""
        if not self.shipment:
            return
        if random := self.shipment.variables.generators():
            yield (
                f"The function holds a random generator ({_listed(random)}). Each process gets a "
                "copy, so they all draw the same numbers; for independent noise, call "
                "numpy.random.default_rng() inside the function."
            )
        if kept := [name for name in self.changed if name not in random]:
            yield f"The function keeps state between calls ({_listed(kept)}). {_SEPARATE}"

    def judge(self, finding: Finding | None) -> str | None:
        """A note, if one is due. Raises MismatchError if the function is not the caller's."""
        if not (finding and self.reference):
            why = "a fork of the caller could not evaluate it"
            why = "the run had no evaluation left for that" if self.reference else why
            note = f"The function was not checked against the caller's: {why}."
            return note if self.shipment else None
        x, expected, _ = self.reference
        if (size := gap(expected, finding.values)) <= SAME:
            return None
        row = max(range(len(x)), key=lambda n: gap(expected[n, None], finding.values[n, None]))
        ours, theirs = self._shown(expected[row]), self._shown(finding.values[row])
        if size <= _rounding(finding.values):
            return f"One point gave {ours} and {theirs}, which is taken for rounding."
        repeat = self.in_caller(x) if finding.steady else None
        if not finding.steady or (repeat is not None and gap(repeat, expected) > STEADY * size):
            unchecked = " So it could not be checked against the caller's." * bool(self.shipment)
            return (
                f"The function is noisy or keeps state: one point gave {ours} and then "
                f"{theirs}.{unchecked}"
            )
        raise MismatchError(
            f"the function is not the same in another process: it gives {ours} here, and "
            f"{theirs} there",
            self.problem.valid(x)[row].tolist(),
            "Likely causes:\n"
            + "".join(f"  - {cause}\n" for cause in self._causes())
            + "Make such changes inside the function, or at the top of a module that it imports; "
            "or use the inline engine and no timeout.",
        )

    def _causes(self) -> Iterator[str]:
        if self.shipment and self.shipment.left_behind:
            yield f"{_listed(self.shipment.left_behind)} cannot be copied; its import makes it anew"
        yield "a setting of an installed library, or of compiled code, was changed at run time"
        yield "a cache holds values from before a change"
        yield "a file or an installed version differs on another machine"
        yield "it reads its process: the id, a global random state, or the order of a set"

    def _shown(self, row: Matrix) -> str:
        if not np.isfinite(row).all():
            return "no value"
        f, g = (
            ", ".join(f"{value:.12g}" for value in part[:12])
            for part in np.split(row, [self.problem.objectives])
        )
        return f"{f} (constraints {g})" if g else f


def _rounding(values: Matrix) -> float:
    with np.errstate(all="ignore"):
        single = (values.astype(np.float32) == values).all() and (values % 1).any()
    return SINGLE_ROUNDING if single else ROUNDING


def _listed(names: list[str]) -> str:
    return ", ".join(names[:5]) + f" and {len(names) - 5} more" * (len(names) > 5)
