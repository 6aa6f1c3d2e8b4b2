"""The software and the machine on which a run's numbers depend."""

import os
import platform
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version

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


def versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            found[package] = version(package)
    return found


def machine() -> dict[str, object]:
    return {"system": platform.system(), "machine": platform.machine(), "cpus": os.cpu_count()}
