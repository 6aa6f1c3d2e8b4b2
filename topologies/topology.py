"""The seam between an island and the network that it lives in."""

from collections.abc import Sequence
from typing import Protocol


class Topology(Protocol):
    """Who sends to whom: a pure function of the seed. Islands count from 0, iterations from 1."""

    def receivers(self, island: int, iteration: int) -> Sequence[int]:
        """The islands that get what `island` sends in `iteration`: rising, and never itself."""
