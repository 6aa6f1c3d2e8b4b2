"""Which islands share an actor, and which node each actor goes to."""

from collections import Counter
from collections.abc import Mapping
from typing import Literal


def count_actors(wish: int | Literal["auto"] | None, islands: int, cpus: float) -> int:
    return min(islands, max(1, int(cpus)) if wish == "auto" else wish or islands)


def homes(islands: int, actors: int) -> list[int]:
    """The actor of each island. Neighbours share one, so a ring mostly stays off the network."""
    return [island * actors // islands for island in range(islands)]


def spread(actors: int, cpus: Mapping[str, float]) -> list[str]:
    """A node for each actor, in proportion to the nodes' CPUs."""
    usable = {node: count for node, count in cpus.items() if count} or dict.fromkeys(cpus, 1.0)
    load: Counter[str] = Counter()
    for _ in range(actors):
        load[min(usable, key=lambda node: (load[node] + 0.5) / usable[node])] += 1
    return list(load.elements())
