"""Which islands share an actor, and which node each actor goes to."""

from collections import Counter
from collections.abc import Mapping
from math import floor, inf
from typing import Literal, NamedTuple

from swarm.base.errors import InputError


class Resources(NamedTuple):
    cpus: float
    gpus: float

    def room_for(self, needs: "Resources") -> float:
        """How many actors with these needs fit."""
        return min(
            (floor(have / need + 1e-9) for have, need in zip(self, needs, strict=True) if need),
            default=inf,
        )


Nodes = Mapping[str, Resources]


def count_actors(
    wish: int | Literal["auto"] | None, islands: int, needs: Resources, nodes: Nodes
) -> int:
    """The islands of an actor take turns, so it needs what one of them does."""
    room = sum(node.room_for(needs) for node in nodes.values())
    if wish == "auto":
        wish = max(1, int(room if any(needs) else sum(node.cpus for node in nodes.values())))
    actors = min(islands, wish or islands)
    if actors > room:
        cpus, gpus = map(sum, zip(*nodes.values(), strict=True))
        advice = "use --actors auto, or ask for less" if room else "no node is that large"
        raise InputError(
            f"{actors} actor(s) with {needs.cpus:g} CPUs and {needs.gpus:g} GPUs each can never "
            f"fit: {len(nodes)} node(s) have {cpus:g} CPUs and {gpus:g} GPUs in all ({advice})"
        )
    return actors


def homes(islands: int, actors: int) -> list[int]:
    """The actor of each island. Neighbours share one, so a ring mostly stays off the network."""
    return [island * actors // islands for island in range(islands)]


def choose(needs: Resources, nodes: Nodes, load: Counter[str], shun: str = "") -> str | None:
    """The node for one more actor: the one with most CPUs to spare, and not `shun` if possible."""

    def crowding(node: str) -> tuple[bool, bool, float]:
        return not nodes[node].cpus, node == shun, (load[node] + 0.5) / (nodes[node].cpus or 1)

    roomy = (node for node, has in nodes.items() if load[node] < has.room_for(needs))
    return min(roomy, key=crowding, default=None)
