"""How much of another front a front spans or dominates."""

import numpy as np
from numpy.typing import ArrayLike

from swarm.indicators.points import checked_pair, extents


def maximum_spread(f: ArrayLike, reference: ArrayLike) -> float:
    """The root mean square share of the reference's range that `f` spans in each objective."""
    front, truth = checked_pair(f, reference)
    top = np.minimum(front.max(axis=0), truth.max(axis=0))
    bottom = np.maximum(front.min(axis=0), truth.min(axis=0))
    # Ranges that do not meet overlap by less than 0, which squaring would turn into a merit.
    shares = np.where(
        np.ptp(truth, axis=0), np.maximum(top - bottom, 0) / extents(truth), top >= bottom
    )
    return float(np.sqrt(np.mean(shares**2)))


def coverage(f: ArrayLike, other: ArrayLike) -> float:
    """The share of `other` that some point of `f` equals or dominates (Zitzler and Thiele)."""
    front, rivals = checked_pair(f, other)
    return float(np.mean([(front <= rival).all(axis=1).any() for rival in rivals]))
