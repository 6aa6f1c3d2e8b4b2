"""The best of several islands' findings, whatever the order in which they came."""

from collections.abc import Sequence

import numpy as np

from swarm.base.arrays import Matrix
from swarm.problems.solutions import Solutions


def best_of(parts: Sequence[Solutions]) -> Solutions:
    """One point or a front: feasible first, else the least violating. Empty if none has a value."""
    found = Solutions.join(parts)
    if len(found) == 1 and found.violation.item() < np.inf:
        return found
    if len(found):
        least = found.violation.min()
        found = found[(found.violation == least) & (least < np.inf)]
    if len(found) < 2:
        return found
    found = found[_in_order(found)]
    if found.f.shape[1] == 1 or least > 0:
        return found[:1]
    from swarm.algorithms.parts.dominance import nondominated

    return found[nondominated(found.f, found.violation)]


def merged_front(f: Matrix, other: Matrix, most: int = 2000) -> Matrix:
    """The nondominated rows of both, thinned evenly if there are too many."""
    from swarm.algorithms.parts.dominance import nondominated

    both = np.concatenate([f, other])
    front = both[nondominated(both, np.zeros(len(both)))]
    return front[np.lexsort(front.T[::-1])[:: len(front) // most + 1]]


def _in_order(found: Solutions) -> np.ndarray:
    # Ties in value are settled by the point's bytes, so that no island or actor comes first.
    x = np.ascontiguousarray(found.x)
    by_point = np.argsort(x.view(f"S{x.shape[1] * x.itemsize}").ravel(), kind="stable")
    return by_point[np.lexsort(found.f[by_point].T[::-1])]
