"""Problems to optimise, and a catalogue of published ones."""

from swarm.problems.catalogue import get, names
from swarm.problems.problem import Problem as Problem
from swarm.problems.solutions import Solutions as Solutions

__all__ = ["get", "names"]
