"""Telling a user's own modules from installed ones."""

import sysconfig
from pathlib import Path
from types import ModuleType

_STANDARD_LIBRARY = sysconfig.get_path("stdlib")


def users_file(module: object) -> Path | None:
    """The module's source, unless it belongs to Python, an installed package or this one."""
    if not isinstance(module, ModuleType):
        return None
    file = vars(module).get("__file__")
    if not isinstance(file, str) or not file.endswith(".py"):
        return None
    installed = "site-packages" in file or "dist-packages" in file
    if installed or file.startswith(_STANDARD_LIBRARY):
        return None
    return None if module.__name__.partition(".")[0] == "swarm" else Path(file).absolute()
