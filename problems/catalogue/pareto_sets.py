"""Samples of the points whose values make a reference front: known paths, or stored ones."""

from collections.abc import Callable, Sequence
from functools import partial
from importlib.resources import files
from typing import TypeAlias

import numpy as np

from swarm.base.arrays import Matrix, Vector
from swarm.problems.catalogue import fronts

FILE = "data/pareto-sets.npz"
VERSION = 1

Objectives: TypeAlias = Callable[[Matrix], Matrix]
Sampler: TypeAlias = Callable[[Objectives], Matrix]
"""From a problem's objective function to Pareto-optimal points."""


def paths(*corners: Sequence[Sequence[float]]) -> Sampler:
    """Straight lines through each list of corners, in equal steps along the front."""
    return partial(_on_paths, [np.array(path, dtype=np.float64) for path in corners])


def stored(name: str) -> Matrix:
    """The points that `scripts/fronts.py` found."""
    with files("swarm.problems.catalogue").joinpath(FILE).open("rb") as file, np.load(file) as sets:
        if sets["version"] != VERSION:
            raise RuntimeError(f"{FILE} is not of version {VERSION}; reinstall the package")
        return sets[name]


def _on_paths(paths: list[Matrix], objectives: Objectives) -> Matrix:
    rough = [_walk(path, np.linspace(0.0, 1.0, 101)) for path in paths]
    scale = np.ptp(objectives(np.vstack(rough)), axis=0)

    def covered(x: Matrix) -> Vector:
        steps = np.linalg.norm(np.diff(objectives(x), axis=0) / scale, axis=1)
        return np.concatenate([[0.0], steps.cumsum()])

    lengths = np.array([covered(x)[-1] for x in rough])
    pieces = []
    for path, share in zip(paths, lengths / lengths.sum(), strict=True):
        even = t = np.linspace(0.0, 1.0, round(share * fronts.POINTS))
        for _ in range(12):  # Where the front is steep, one correction is not enough.
            distance = covered(_walk(path, t))
            t = np.interp(even, distance / distance[-1], t)
        pieces.append(_walk(path, t))
    return np.vstack(pieces)


def _walk(path: Matrix, t: Vector) -> Matrix:
    stops = np.linspace(0.0, 1.0, len(path))
    return np.column_stack([np.interp(t, stops, coordinate) for coordinate in path.T])
