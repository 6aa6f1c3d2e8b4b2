"""The problem, software and machine on which a run's numbers depend."""

import os
import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version

from swarm.problems.problem import Problem

_PACKAGES = (
    "swarm-islands",
    "numpy",
    "numba",
    "llvmlite",
    "scipy",
    "networkx",
    "moocore",
    "msgpack",
    "pyzmq",
    "ray",
)


def facts(problem: Problem) -> dict[str, object]:
    return {
        "name": problem.name,
        "variables": problem.variables,
        "objectives": problem.objectives,
        "constraints": problem.constraints,
        "maximize": (problem.signs < 0).tolist(),
        "optimum": problem.optimum,
    }


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def machine() -> dict[str, object]:
    return {"system": platform.system(), "machine": platform.machine(), "cpus": os.cpu_count()}
