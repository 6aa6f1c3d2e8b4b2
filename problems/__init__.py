"""Problems to optimise, and a catalogue of published ones."""

from swarm.problems.catalogue import get, names
from swarm.problems.problem import Problem
from swarm.problems.solutions import Solutions

__all__ = ["Problem", "Solutions", "get", "names"]
