"""Stored runs of one problem, in one figure and one table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from swarm.base.arrays import Matrix
from swarm.base.errors import InputError, unknown
from swarm.indicators.catalogue import INDICATORS, UNARY, summary
from swarm.records.folder import RunFolder
from swarm.reports import courses
from swarm.reports.canvas import Figure, Pen
from swarm.reports.fronts import Points, fronts
from swarm.reports.run import catalogue_front
from swarm.reports.table import Cell, Table

_COSTS = ["Evaluations", "Messages", "Seconds"]


@dataclass(frozen=True)
class Comparison:
    figure: Figure
    table: Table
    data: Table
    """What the figure shows, unthinned."""


def compare(
    folders: Mapping[Pen, RunFolder], indicators: Sequence[str], dominated: bool = False
) -> Comparison:
    """With `dominated`, each front is joined by the rest of its last generation."""
    for name in indicators:
        if name not in UNARY:
            raise unknown("indicator", name, UNARY)
    runs = {pen: folder.run() for pen, folder in folders.items()}
    results = {pen: folder.result() for pen, folder in folders.items()}
    (first, run), *others = runs.items()
    for pen, other in others:
        if _subject(other) != _subject(run):
            raise InputError(
                f"{first.name!r} and {pen.name!r} ran on different problems; choose runs of one"
            )
    problem = run["problem"]
    if problem["objectives"] == 1:
        return _courses(problem, folders, results)
    reference = catalogue_front(run)
    shown = {pen: _points(folder, dominated).tolist() for pen, folder in folders.items()}
    columns = [f"f{n + 1}" for n in range(problem["objectives"])]
    rows = [[pen.name, *point] for pen, points in shown.items() for point in points]
    return Comparison(
        fronts(shown, reference, problem["maximize"]),
        _qualities(problem, results, reference, indicators),
        Table("fronts", "Fronts", problem["name"], ["name", *columns], rows),
    )


def _subject(run: Mapping[str, Any]) -> tuple[object, ...]:
    return run["problem"], run["request"].get("shift"), run["request"].get("integrality")


def _points(folder: RunFolder, dominated: bool) -> Matrix:
    front = folder.solutions()[1]
    last = folder.generation() if dominated else None
    return front if last is None else np.unique(np.vstack([front, last]), axis=0)


def _courses(
    problem: Mapping[str, Any], folders: Mapping[Pen, RunFolder], results: Mapping[Pen, Any]
) -> Comparison:
    histories = {pen: folder.history() for pen, folder in folders.items()}
    curves = {
        pen: list(zip(history.nfev.tolist(), history.best.tolist(), strict=True))
        for pen, history in histories.items()
    }
    optimum, labels = problem["optimum"], ["Best value"]
    values = {pen: [None if each["violation"] else each["fun"]] for pen, each in results.items()}
    if optimum is not None:
        labels.append("From the optimum")
        values = {pen: [f, None if f is None else abs(f - optimum)] for pen, (f,) in values.items()}
    rows = [[pen.name, *pair] for pen, curve in curves.items() for pair in curve]
    return Comparison(
        courses.best_values(curves, optimum),
        _table(problem, results, labels, [*problem["maximize"], False][: len(labels)], values),
        Table("convergence", "Convergence", problem["name"], ["name", "nfev", "best"], rows),
    )


def _qualities(
    problem: Mapping[str, Any],
    results: Mapping[Pen, Any],
    reference: Points | None,
    chosen: Sequence[str],
) -> Table:
    names = [name for name in dict.fromkeys(chosen) if reference or name == "spacing"]
    signs, values = np.where(problem["maximize"], -1, 1), {}
    notes = ["Other indicators need a reference front."] if set(names) != set(chosen) else []
    for pen, result in results.items():
        front, found = result["fun"] * signs, {}
        if result["violation"]:
            notes.append(f"{pen.name} found no feasible point.")
        else:
            found = summary(front, reference * signs if reference else front, names)
        if "hypervolume_estimate" in found:
            found["hypervolume"] = found["hypervolume_estimate"]
            notes.append(f"The hypervolume of {pen.name} is an estimate.")
        values[pen] = [found.get(name) for name in names]
    labels = [INDICATORS[name].label for name in names]
    higher = [INDICATORS[name].better == "higher" for name in names]
    return _table(problem, results, labels, higher, values, notes)


def _table(
    problem: Mapping[str, Any],
    results: Mapping[Pen, Any],
    labels: list[str],
    higher: Sequence[bool],
    values: Mapping[Pen, Sequence[float | None]],
    notes: Sequence[str] = (),
) -> Table:
    rows: list[list[Cell]] = [
        [
            pen.name,
            *values[pen],
            each["nfev"],
            each["traffic"]["messages"],
            each["seconds"]["search"],
        ]
        for pen, each in results.items()
    ]
    columns = ["Configuration", *labels, *_COSTS]
    best = set(_best_cells(list(values.values()), higher)) if len(rows) > 1 else set()
    note = " ".join([*notes, "One run each: a study says whether a difference is real."])
    return Table("comparison", "Comparison", problem["name"], columns, rows, best, note)


def _best_cells(
    values: Sequence[Sequence[float | None]], higher: Sequence[bool]
) -> Iterator[tuple[int, int]]:
    for column, up in enumerate(higher):
        known = {
            row: value for row, each in enumerate(values) if (value := each[column]) is not None
        }
        best = (max if up else min)(known.values(), default=None)
        yield from ((row, column + 1) for row, value in known.items() if value == best)
