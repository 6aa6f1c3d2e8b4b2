"""Evenly spread points on the shapes that reference fronts are made from.

Up to five objectives they lie on a lattice. Above that, a lattice of this size has few points
off the boundary, or none, so they are the corners and a uniform sample with a fixed seed.
"""

from itertools import combinations, count
from math import comb

import numpy as np

from swarm.base.arrays import Matrix, Vector
from swarm.base.streams import stream

POINTS = 3000
_LATTICE_OBJECTIVES = 5


def along(*pieces: tuple[float, float]) -> Vector:
    """Numbers in nearly equal steps through the intervals, with both ends of each."""
    step = sum(end - start for start, end in pieces) / (POINTS - 1)
    return np.concatenate(
        [np.linspace(start, end, 1 + round((end - start) / step)) for start, end in pieces]
    )


def convex() -> Matrix:
    """The curve f2 = 1 - √f1, in equal steps of f1."""
    first = along((0.0, 1.0))
    return np.column_stack([first, 1.0 - np.sqrt(first)])


def concave(start: float = 0.0) -> Matrix:
    """The curve f2 = 1 - f1², in equal steps of f1."""
    first = along((start, 1.0))
    return np.column_stack([first, 1.0 - first**2])


def simplex(objectives: int) -> Matrix:
    """Points with no negative coordinate and a sum of 1."""
    if objectives <= _LATTICE_OBJECTIVES:
        return _lattice(objectives)
    points = _with_corners(stream(0, "front").exponential(size=(POINTS, objectives)))
    return points / points.sum(axis=1, keepdims=True)


def sphere(objectives: int) -> Matrix:
    """Points with no negative coordinate and a length of 1."""
    if objectives <= _LATTICE_OBJECTIVES:
        points = _lattice(objectives)
    else:
        points = _with_corners(abs(stream(0, "front").normal(size=(POINTS, objectives))))
    return points / np.linalg.norm(points, axis=1, keepdims=True)


def cube(dimensions: int) -> Matrix:
    """Points of the unit cube, its lowest and highest corners among them."""
    if dimensions < _LATTICE_OBJECTIVES:
        side = np.linspace(0.0, 1.0, round(POINTS ** (1 / dimensions)))
        return np.stack(np.meshgrid(*[side] * dimensions), axis=-1).reshape(-1, dimensions)
    points = stream(0, "front").random((POINTS, dimensions))
    points[0], points[1] = 0.0, 1.0
    return points


def _lattice(objectives: int) -> Matrix:
    """The smallest Das-Dennis lattice of at least POINTS points, by stars and bars."""
    bars = objectives - 1
    divisions = next(h for h in count(1) if comb(h + bars, bars) >= POINTS)
    places = np.array(list(combinations(range(divisions + bars), bars)))
    return (np.diff(places, prepend=-1, append=divisions + bars) - 1) / divisions


def _with_corners(points: Matrix) -> Matrix:
    objectives = points.shape[1]
    return np.vstack([np.eye(objectives), points[objectives:]])
