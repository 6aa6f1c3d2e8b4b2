"""The optimisers that islands run. Each lives in a module that is imported when it is asked for."""

from importlib import import_module

from swarm.algorithms.optimiser import Algorithm
from swarm.base.errors import unknown

__all__ = ["Algorithm", "get", "names"]

_MODULES = {"pso": "pso", "mopso-sigma": "mopso", "dmopso": "dmopso"}


def names() -> list[str]:
    return list(_MODULES)


def get(name: str) -> Algorithm:
    if name not in _MODULES:
        raise unknown("algorithm", name, _MODULES)
    module = import_module(f"swarm.algorithms.{_MODULES[name]}")
    return next(algorithm for algorithm in module.ALGORITHMS if algorithm.name == name)
