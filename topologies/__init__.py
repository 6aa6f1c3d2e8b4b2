"""Who sends to whom: the named topologies, and users' own graphs."""

from swarm.topologies.catalogue import build, describe, is_file
from swarm.topologies.graphs import edges_of
from swarm.topologies.topology import Topology

__all__ = ["Topology", "build", "describe", "edges_of", "is_file"]
