"""Topologies by name."""

import os
from collections.abc import Sequence
from pathlib import Path

from swarm.base.errors import InputError, unknown
from swarm.base.streams import key, stream
from swarm.topologies.dynamic import Dynamic
from swarm.topologies.fixed import Broadcast, Table
from swarm.topologies.gossip import Gossip
from swarm.topologies.graphs import edges_of
from swarm.topologies.topology import Topology

_DESCRIPTIONS = {
    "isolated": "No island sends anything.",
    "broadcast": "Each island sends to all the others.",
    "ring": "Each island sends to the next.",
    "biring": "Each island sends to the next and the previous.",
    "hypercube": "Links islands whose numbers differ in one bit; needs a power of two.",
    "gossip": "Each island sends to one other (or `fanout` others), drawn each iteration.",
    "gossip-log": "Gossip to log2(islands) others, rounded up.",
    "dynamic": "Starts as broadcast and loses links until it is a two-way ring.",
    "star": "Island 0 is linked to all the others.",
    "tree": "A binary tree with island 0 at its root.",
    "random": "A connected random graph with as many links as islands.",
    "torus": "The squarest grid that the islands fill, wrapped at its edges.",
    "small-world": "A ring with four neighbours each, and a tenth of the links rewired.",
}


def describe() -> dict[str, str]:
    """Each topology's name, with a line about it."""
    return dict(_DESCRIPTIONS)


def is_file(spec: str) -> bool:
    """Whether `spec` is meant as a path, and not as a name, however misspelt."""
    if spec in _DESCRIPTIONS:
        return False
    # Unlike Path.is_file, os.path.isfile never raises on a name that is too long.
    return bool(Path(spec).suffix) or "/" in spec or "\\" in spec or os.path.isfile(spec)  # noqa: PTH113


def build(
    spec: str | Sequence[tuple[int, int]],
    islands: int,
    *,
    seed: int,
    horizon: int,
    fanout: int | None = None,
) -> Topology:
    """The topology of a name, or of directed edges. `dynamic` is a ring from `horizon` on."""
    if islands < 1:
        raise InputError(f"a topology needs at least 1 island; got {islands}")
    name = spec if isinstance(spec, str) else None
    if name is not None and name not in _DESCRIPTIONS:
        raise unknown("topology", name, _DESCRIPTIONS)
    if fanout is not None:
        _check_fanout(fanout, name, islands)
    if not isinstance(spec, str):
        return Table.of(spec, islands)

    draw = key(stream(seed, "topology"))
    match spec:
        case "broadcast":
            return Broadcast(islands)
        case "gossip":
            return Gossip(islands, fanout or min(1, islands - 1), draw)
        case "gossip-log":
            return Gossip(islands, (islands - 1).bit_length(), draw)
        case "dynamic":
            return Dynamic(islands, max(horizon, 1), seed)
        case _:
            from swarm.topologies.shapes import SHAPES

            _, edges = edges_of(SHAPES[spec](islands, draw)) if islands > 1 else (1, [])
            return Table.of(edges, islands)


def _check_fanout(fanout: int, name: str | None, islands: int) -> None:
    if name != "gossip":
        raise InputError(
            f"fanout goes only with topology 'gossip', not with {name or 'a graph'}; "
            "leave it out or choose gossip"
        )
    if islands == 1:
        raise InputError(
            f"fanout {fanout} needs other islands to send to; add some or leave it out"
        )
    if not 1 <= fanout < islands:
        raise InputError(
            f"fanout must be from 1 to {islands - 1} with {islands} islands; got {fanout}"
        )
