"""A complete graph that thins out to a two-way ring (after Montes de Oca et al. 2009).

With N islands there are N - 3 steps, evenly spaced over the horizon. They remove N - 2, N - 3,
..., 2 links at random, and never a link of the ring.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from swarm.base.streams import stream


@dataclass
class Dynamic:
    islands: int
    horizon: int
    seed: int
    _latest: dict[int, tuple[int, tuple[int, ...]]] = field(
        default_factory=dict, init=False, repr=False, compare=False
    )

    def receivers(self, island: int, iteration: int) -> tuple[int, ...]:
        step = min(iteration, self.horizon) * self._steps // self.horizon
        latest = self._latest.get(island)
        if latest is None or latest[0] != step:
            linked = np.flatnonzero(self._removed_at[island] > step)
            latest = self._latest[island] = step, tuple(linked.tolist())
        return latest[1]

    def __reduce__(self) -> tuple[type, tuple[int, int, int]]:
        return Dynamic, (self.islands, self.horizon, self.seed)

    @cached_property
    def _steps(self) -> int:
        return max(self.islands - 3, 0)

    @cached_property
    def _removed_at(self) -> NDArray[np.int32]:
        """For each pair of islands, the step that removes their link."""
        n = self.islands
        chords = np.triu(np.ones((n, n), dtype=np.bool_), k=2)
        chords[0, n - 1] = False
        steps = np.arange(1, self._steps + 1)
        removed_at = np.triu(np.full((n, n), self._steps + 1, dtype=np.int32), k=1)
        removed_at[chords] = stream(self.seed, "dynamic").permutation(steps.repeat(n - 1 - steps))
        return removed_at + removed_at.T
