"""Users' graphs, from networkx or from a file, as edges between numbered islands."""

import re
from collections.abc import Hashable, Iterable
from numbers import Real
from os import PathLike
from typing import Any

from swarm.base.errors import InputError
from swarm.base.text import read_text
from swarm.topologies.edge_list import parse_edge_list


def edges_of(graph_or_path: object) -> tuple[int, list[tuple[int, int]]]:
    """The number of nodes, and the sorted directed edges, of a networkx graph or a graph file.

    Nodes become islands 0, 1, ... in natural order: numbers by value, then text ("n2" before
    "n10"), then tuples item by item, then other objects in the graph's own order. An undirected
    edge goes both ways. Self-loops, repeats and weights are dropped.
    """
    if not isinstance(graph_or_path, str | PathLike):
        return _of_networkx(graph_or_path)
    text, name = read_text(graph_or_path), repr(str(graph_or_path))
    if text.lstrip().startswith("<"):
        return _of_networkx(_parse_graphml(text, name))
    edges = parse_edge_list(text, name)
    return _numbered(dict.fromkeys(node for edge in edges for node in edge), edges)


def _of_networkx(graph: Any) -> tuple[int, list[tuple[int, int]]]:
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise InputError(
            f"a topology is a name, a networkx graph or a file; got a {type(graph).__name__}"
        )
    if not graph:
        raise InputError("the graph has no nodes; give it one for each island")
    return _numbered(graph, ((node, other) for node in graph for other in graph[node]))


def _parse_graphml(text: str, name: str) -> object:
    import networkx as nx

    try:
        return nx.parse_graphml(text.lstrip())
    except (SyntaxError, nx.NetworkXError, KeyError, ValueError) as error:
        raise InputError(f"{name} is not valid GraphML: {' '.join(str(error).split())}") from None


def _numbered(
    nodes: Iterable[Hashable], edges: Iterable[tuple[Hashable, Hashable]]
) -> tuple[int, list[tuple[int, int]]]:
    island = {node: number for number, node in enumerate(sorted(nodes, key=_natural))}
    pairs = {(island[source], island[target]) for source, target in edges}
    return len(island), sorted((source, target) for source, target in pairs if source != target)


def _natural(label: object) -> tuple[object, ...]:
    if isinstance(label, Real):
        return 0, label
    if isinstance(label, str):
        parts = re.split(r"(\d{1,100})", label.casefold())
        return 1, [int(part) if i % 2 else part for i, part in enumerate(parts)], label
    if isinstance(label, tuple):
        return 2, [_natural(item) for item in label]
    return (3,)
