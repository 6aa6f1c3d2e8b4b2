"""Survival along reference directions (Deb and Jain 2014), for a front of any shape.

Departures: a direction takes the point that is best by distance and progress together, as in
theta-DEA (Yuan et al. 2016), and only one. Places that are left go to the points that add most to
those already chosen, so a front that many directions miss is still covered evenly. With two
objectives no directions are needed: the points that add the least area go first.
"""

from functools import lru_cache
from itertools import combinations, count, takewhile
from math import comb

import numpy as np

from swarm.algorithms.parts.dominance import fronts
from swarm.base.arrays import Indices, Mask, Matrix, Vector
from swarm.base.kernel import kernel

PENALTY = 5.0
AXIS_PENALTY = 100.0
"""The points on the axes set the scale, so they should lie close to them."""


def survivors(f: Matrix, violation: Vector, size: int, settled: int) -> tuple[Indices, int]:
    """Whole fronts while they fit, and the best spread of the next."""
    rows, ends = fronts(f, violation, size, settled)
    if len(rows) > size:
        first, sure = ends.item(0), ends.item(-2) if len(ends) > 1 else 0
        if f.shape[1] == 2:
            last = rows[sure:][f[rows[sure:], 0].argsort()]
            rows = np.concatenate([rows[:sure], np.sort(last[_most_area(f[last], size - sure)])])
        else:
            rays = directions(size, f.shape[1])
            rows = rows[_niched(_normalised(f[rows], first), rays, sure, size)]
    return rows, min(ends.item(0), size)


@lru_cache(maxsize=8)
def directions(most: int, objectives: int) -> Matrix:
    """Unit rows: the finest lattice that fits and, if that has no inner points, a smaller one."""
    outer = _lattice(most, objectives)
    if not outer.all(axis=1).any():
        inner = _lattice(most - len(outer), objectives) / 2 + 0.5 / objectives
        outer = np.vstack([outer, inner])
    return outer / np.linalg.norm(outer, axis=1, keepdims=True)


def _lattice(most: int, objectives: int) -> Matrix:
    """Das and Dennis's points on the simplex, as many as `most` allows."""
    fitting = takewhile(lambda steps: comb(steps + objectives - 1, steps) <= most, count(1))
    if not (steps := max(fitting, default=0)):
        return np.empty((0, objectives))
    bars = np.array(list(combinations(range(steps + objectives - 1), objectives - 1)))
    return (np.diff(bars, prepend=-1, append=steps + objectives - 1) - 1) / steps


def _normalised(f: Matrix, nondominated: int) -> Matrix:
    """From the ideal point, in units of where the plane through the extremes meets the axes."""
    f = f - f.min(axis=0)
    front, widest = f[:nondominated], f.max(axis=0)
    span = front.max(axis=0)
    span = np.where(span > 1e-6 * widest, span, np.where(widest > 0, widest, 1.0))
    try:
        slopes = np.linalg.solve(_extremes(front / span), np.ones(len(span)))
    except np.linalg.LinAlgError:
        return f / span
    return f / span * (np.maximum(slopes, 1) if 0 < slopes.min() <= slopes.max() < 1e6 else 1)


@kernel
def _extremes(f: Matrix) -> Matrix:
    """For each axis, the point that reaches it with the least of the other objectives."""
    objectives = f.shape[1]
    extremes = np.empty((objectives, objectives))
    for axis in range(objectives):
        least = np.inf
        for i in range(len(f)):
            cost = f[i, axis]
            for j in range(objectives):
                if j != axis:
                    cost = max(cost, 1e3 * f[i, j])
            if cost < least:
                least = cost
                for j in range(objectives):
                    extremes[axis, j] = f[i, j]
    return extremes


def _niched(f: Matrix, rays: Matrix, sure: int, size: int) -> Mask:
    """`size` rows, the first `sure` among them."""
    winners = np.zeros(len(f), np.bool_)
    if len(rays):
        along = f @ rays.T
        niche = along.argmax(axis=1)
        progress = along[np.arange(len(f)), niche]
        aside = np.sqrt(np.maximum((f * f).sum(axis=1) - progress**2, 0))
        cost = progress + np.where(rays.max(axis=1) == 1, AXIS_PENALTY, PENALTY)[niche] * aside
        cost[:sure] = -1
        order = np.lexsort((cost, niche))
        winners[order[np.diff(niche[order], prepend=-1) > 0]] = True
    kept = np.arange(len(f)) < sure
    if (kept | winners).sum() > size:
        return _filled(f, kept, winners, size)
    return _filled(f, kept | winners, ~winners, size)


@kernel
def _filled(f: Matrix, kept: Mask, eligible: Mask, size: int) -> Mask:
    """Add, one at a time, the row whose least gain over any kept row is largest."""
    count, objectives = f.shape
    waiting = np.flatnonzero(eligible & ~kept)
    gain, chosen, taken = np.full(len(waiting), np.inf), np.empty(count, np.int64), 0
    for i in range(count):
        chosen[taken] = i
        taken += kept[i]
    for n in range(size if taken < size else 0):
        if n == taken:
            best = gain.argmax()
            chosen[n], gain[best], kept[waiting[best]] = waiting[best], -1.0, True
            taken += 1
        for k in range(len(waiting)):
            ahead = 0.0
            for j in range(objectives):
                ahead += max(f[chosen[n], j] - f[waiting[k], j], 0.0) ** 2
            gain[k] = min(gain[k], ahead)
    return kept


@kernel
def _most_area(f: Matrix, size: int) -> Mask:
    """Of a front in rising order of the first objective, drop the least area one at a time."""
    count = len(f)
    before, after = np.arange(-1, count - 1), np.arange(1, count + 1)
    kept, area = np.ones(count, np.bool_), np.empty(count)

    def measure(i: int) -> None:
        area[i] = np.inf
        if before[i] >= 0 and after[i] < count:
            area[i] = (f[after[i], 0] - f[i, 0]) * (f[before[i], 1] - f[i, 1])

    for i in range(count):
        measure(i)
    for _ in range(count - size):
        least = -1
        for i in range(count):
            if kept[i] and (least < 0 or area[i] < area[least]):
                least = i
        kept[least], left, right = False, before[least], after[least]
        if left >= 0:
            after[left] = right
            measure(left)
        if right < count:
            before[right] = left
            measure(right)
    return kept
