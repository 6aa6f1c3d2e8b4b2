"""The indicators of a front that some tool has saved."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from swarm import indicators, problems
from swarm.algorithms.parts.dominance import nondominated
from swarm.base.arrays import Matrix, Vector
from swarm.base.errors import InputError
from swarm.indicators.catalogue import UNARY
from swarm.records.folder import RunFolder
from swarm.records.spreadsheets import read_table


@dataclass(frozen=True)
class Score:
    points: int
    objectives: int
    dominated: int
    """Points that another dominates or repeats. They are scored with the rest."""
    indicators: dict[str, float]


def against_problem(
    path: str, name: str, objectives: int | None = None, against: str | None = None
) -> Score:
    problem = problems.get(name, objectives=objectives)
    if problem.front is None:
        raise InputError(f"{name} has no reference front; give one with --reference")
    f = read_front(path)
    if objectives is None and f.shape[1] != problem.objectives:
        try:
            problem = problems.get(name, objectives=f.shape[1])
        except InputError as error:
            raise InputError(f"{path!r} has {f.shape[1]} columns, but {error}") from None
    assert problem.front
    return _score(f, problem.front(), problem.signs, against)


def against_reference(
    path: str, reference: str, maximize: bool | Sequence[bool], against: str | None = None
) -> Score:
    f, truth = read_front(path), read_front(reference)
    if np.size(maximize) not in (1, truth.shape[1]):
        raise InputError(f"{truth.shape[1]} objectives need as many directions")
    return _score(f, truth, np.where(np.broadcast_to(maximize, truth.shape[1]), -1.0, 1.0), against)


def read_front(path: str) -> Matrix:
    """The objective values in a run folder, or in a file."""
    if Path(path).is_dir():
        return RunFolder.open(path).solutions()[1]
    header, values, line = read_table(path)
    named = {
        int(m[1]): i for i, name in enumerate(header) if (m := re.fullmatch(r"[fF]_?(\d+)", name))
    }
    if len(named) > 1:
        return values[:, [named[number] for number in sorted(named)]]
    if values.shape[1] < 2:
        raise InputError(f"{path!r}, line {line}: a front needs at least two numbers on a line")
    counts = len(values) > 2 and values[0, 0] in (0, 1) and (np.diff(values[:, 0]) == 1).all()
    if counts and values.shape[1] > 2:
        raise InputError(
            f"{path!r}, line {line}: the first column may be row numbers; "
            "remove it, or name the objectives f1, f2... in a header"
        )
    return values


def _score(f: Matrix, reference: Matrix, signs: Vector, against: str | None) -> Score:
    fronts = [f] if against is None else [f, read_front(against)]
    for front in fronts:
        if front.shape[1] != len(signs):
            raise InputError(
                f"the front has {front.shape[1]} objectives, and the reference {len(signs)}"
            )
    f, reference = np.ascontiguousarray(f * signs), reference * signs
    values = indicators.summary(f, reference, UNARY)
    if against is not None:
        values["progress"] = indicators.progress(f, fronts[1] * signs, reference)
        values["coverage"] = indicators.coverage(f, fronts[1] * signs)
    kept = int(nondominated(f, np.zeros(len(f))).sum())
    return Score(len(f), len(signs), len(f) - kept, values)
