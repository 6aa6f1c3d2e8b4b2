"""Gossip: each island sends to a few others, drawn afresh in every iteration."""

from dataclasses import dataclass
from hashlib import shake_128
from struct import pack, unpack


@dataclass(frozen=True)
class Gossip:
    islands: int
    fanout: int
    key: int

    def receivers(self, island: int, iteration: int) -> list[int]:
        # A hash stands in for a generator: it has no state, and is far quicker to start.
        noise = shake_128(pack("<3Q", self.key, island, iteration)).digest(8 * self.fanout)
        # Floyd's sampling without replacement, among the other islands.
        chosen: set[int] = set()
        for top, word in enumerate(unpack(f"<{self.fanout}Q", noise), self.islands - self.fanout):
            other = word % top
            chosen.add(top - 1 if other in chosen else other)
        return [other + (other >= island) for other in sorted(chosen)]
