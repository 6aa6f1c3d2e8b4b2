"""Rank tests on a table with a row for each block and a column for each contender."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from math import inf, sqrt

import numpy as np
from scipy import stats

from swarm.base.arrays import Matrix, Vector

ALPHA = 0.05
FEWEST_BLOCKS = 6
"""With fewer, even a contender that is ahead in all of them may owe it to chance at 5%."""


@dataclass(frozen=True)
class Comparison:
    mean_ranks: Vector
    blocks: int
    obstacle: str | None = None
    """Why there is no test."""
    test: str = ""
    p: float = 1.0
    pairs: Matrix | None = None
    """Two-sided p-values of all pairs, adjusted by Holm's method."""

    @property
    def leaders(self) -> list[int]:
        return np.flatnonzero(np.isclose(self.mean_ranks, self.mean_ranks.min())).tolist()

    def behind(self, leader: int) -> list[int]:
        """The contenders that are significantly worse."""
        if self.pairs is None or self.p >= ALPHA:
            return []
        return np.flatnonzero(self.pairs[leader] < ALPHA).tolist()


def compare(table: Matrix) -> Comparison:
    """Friedman's test, or Wilcoxon's for two. Less is better, and there is at least one block."""
    blocks, count = table.shape
    ranks = stats.rankdata(table, axis=1).mean(axis=0)
    if count == 1:
        return Comparison(ranks, blocks, "there is nothing to compare it with")
    if not np.ptp(table, axis=1).any():
        return Comparison(ranks, blocks, "all results are ties")
    if blocks < FEWEST_BLOCKS:
        return Comparison(ranks, blocks, f"there are too few runs ({FEWEST_BLOCKS} are needed)")
    if count == 2:
        # One-sided and doubled: a leader in most blocks that loses more in the rest has no claim.
        ahead = "less" if ranks[0] <= ranks[1] else "greater"
        p = min(1.0, 2 * float(stats.wilcoxon(*table.T, alternative=ahead).pvalue))
        return Comparison(ranks, blocks, None, "Wilcoxon", p, np.array([[1, p], [p, 1]]))
    pairs, indices = np.ones((count, count)), list(combinations(range(count), 2))
    raw = [2 * one_sided(z_score(ranks[i] - ranks[j], count, blocks)) for i, j in indices]
    for (i, j), adjusted in zip(indices, holm(raw), strict=True):
        pairs[i, j] = pairs[j, i] = adjusted
    p = float(stats.friedmanchisquare(*table.T).pvalue)
    return Comparison(ranks, blocks, None, "Friedman", p, pairs)


def z_score(rank_difference: float, contenders: int, blocks: int) -> float:
    return abs(rank_difference) / sqrt(contenders * (contenders + 1) / (6 * blocks))


def one_sided(z: float) -> float:
    return float(stats.norm.sf(z))


def holm(p: Sequence[float]) -> Vector:
    order, adjusted = np.argsort(p), np.empty(len(p))
    adjusted[order] = np.maximum.accumulate(np.take(p, order) * np.arange(len(p), 0, -1))
    return np.minimum(adjusted, 1.0)


def critical_difference(contenders: int, blocks: int) -> float:
    """The least difference of rank sums that is significant (Siegel and Castellan)."""
    z = stats.norm.isf(ALPHA / (contenders * (contenders - 1)))
    return float(z * sqrt(blocks * contenders * (contenders + 1) / 6))


def kruskal_wallis(table: Matrix) -> float:
    """The p-value if the blocks are ignored."""
    return float(stats.kruskal(*table.T).pvalue)


def superiority(one: Vector, other: Vector) -> float:
    """Vargha and Delaney's A: the chance that a run of `one` beats a run of `other`."""
    return float((np.sign(other[:, None] - one).mean() + 1) / 2)


def success_performance(efforts_of_hits: Sequence[float], runs: int) -> float:
    """The expected effort until a run succeeds (Suganthan et al. 2005)."""
    hits = len(efforts_of_hits)
    return float(np.mean(efforts_of_hits)) * runs / hits if hits else inf
