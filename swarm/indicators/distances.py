"""Indicators made of distances to nearest points, in the objectives' own units."""

import numpy as np
from numpy.typing import ArrayLike

from swarm.base.arrays import Matrix, Vector
from swarm.indicators.points import checked, checked_pair


def gdp(f: ArrayLike, reference: ArrayLike, p: float = 2) -> float:
    """The power mean of the distances from `f` to the reference front (Schütze et al. 2012)."""
    front, truth = checked_pair(f, reference)
    return _power_mean(_nearest(front, among=truth), p)


def igdp(f: ArrayLike, reference: ArrayLike, p: float = 2) -> float:
    """The power mean of the distances from the reference front to `f` (Schütze et al. 2012)."""
    front, truth = checked_pair(f, reference)
    return _power_mean(_nearest(truth, among=front), p)


def spacing(f: ArrayLike) -> float:
    """The sample deviation of city-block distances to nearest neighbours (Schott 1995)."""
    front = checked(f)
    if len(front) == 1:
        return 0.0
    return float(_nearest(front, among=front, rank=2, norm=1).std(ddof=1))


def _nearest(points: Matrix, among: Matrix, rank: int = 1, norm: int = 2) -> Vector:
    from scipy.spatial import KDTree

    distances, _ = KDTree(among, leafsize=64).query(points, k=[rank], p=norm)
    return distances[:, 0]


def _power_mean(distances: Vector, p: float) -> float:
    return float(np.mean(distances**p) ** (1 / p))
