"""The indicators by name."""

from math import isfinite

import numpy as np
from numpy.typing import ArrayLike

from swarm.indicators.distances import gdp, igdp, spacing
from swarm.indicators.volume import exact_is_quick, hypervolume, hypervolume_estimate


def describe() -> dict[str, str]:
    """Each indicator's name, with a line about it."""
    return {
        "gdp": "Root mean square distance from the front to the reference. Lower is better.",
        "igdp": "Root mean square distance from the reference to the front. Lower is better.",
        "spacing": "Deviation of the gaps between neighbouring points. Lower is more even.",
        "hypervolume": "Dominated share of a box around the reference. Higher is better.",
        "hypervolume_estimate": "A seeded estimate of the hypervolume, where exact is slow.",
    }


def summary(f: ArrayLike, reference: ArrayLike) -> dict[str, float]:
    """The indicators of the finite points of `f`. One that has no finite value is left out."""
    points = np.array(f, dtype=np.float64, ndmin=2)
    front = points[np.isfinite(points).all(axis=1)]
    if not front.size:
        return {}
    with np.errstate(over="ignore", invalid="ignore"):
        volume = hypervolume if exact_is_quick(front, reference) else hypervolume_estimate
        values = {
            "gdp": gdp(front, reference),
            "igdp": igdp(front, reference),
            "spacing": spacing(front),
            volume.__name__: volume(front, reference),
        }
    return {name: value for name, value in values.items() if isfinite(value)}
