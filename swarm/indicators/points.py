"""The checks that every indicator makes of its points."""

import numpy as np
from numpy.typing import ArrayLike

from swarm.base.arrays import Matrix, Vector
from swarm.base.errors import InputError


def checked(points: ArrayLike, what: str = "front") -> Matrix:
    rows = np.asarray(points, dtype=np.float64)
    if rows.ndim != 2 or not rows.size:
        raise InputError(
            f"the {what} needs at least one point, as (points, objectives); got shape {rows.shape}"
        )
    if not np.isfinite(rows).all():
        raise InputError(f"the {what} holds NaN or infinity; leave those points out")
    return rows


def checked_pair(f: ArrayLike, reference: ArrayLike) -> tuple[Matrix, Matrix]:
    front, truth = checked(f), checked(reference, "reference front")
    if front.shape[1] != truth.shape[1]:
        raise InputError(
            f"the front has {front.shape[1]} objectives and the reference front "
            f"{truth.shape[1]}; they must be for the same problem"
        )
    return front, truth


def extents(reference: Matrix) -> Vector:
    """The range of each objective, or 1 where it has none."""
    extent = np.ptp(reference, axis=0)
    return np.where(extent > 0, extent, 1.0)
