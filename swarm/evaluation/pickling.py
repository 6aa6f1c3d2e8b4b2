"""Pickles of users' functions, for processes that cannot import the users' files."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType

import cloudpickle

from swarm.base.errors import InputError
from swarm.base.modules import users_file
from swarm.evaluation.functions import Functions


def pickled(whole: object, functions: Functions | None, name: str) -> bytes:
    """Pickle what holds `functions`, with the code and data of the user's own modules inside."""
    homes = functions.homes() if functions else []
    # A neighbour that holds something unpicklable can still be imported where its file is.
    for modules in (homes + _neighbours(homes) if functions else [], homes):
        try:
            with _by_value(modules):
                data: bytes = cloudpickle.dumps(whole)
                return data
        except Exception as error:
            cause = " ".join(str(error).split())
    raise InputError(
        f"{name} cannot be sent to an actor or another process: {cause} "
        "(create that object inside the function, or use the inline engine and no timeout)"
    )


def _neighbours(homes: list[ModuleType]) -> list[ModuleType]:
    """The user's modules that lie under the working folder or beside one of `homes`."""
    folders = {Path.cwd(), *(file.parent for home in homes if (file := users_file(home)))}
    return [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and module.__name__ == name
        and (file := users_file(module))
        and not folders.isdisjoint(file.parents)
    ]


@contextmanager
def _by_value(modules: list[ModuleType]) -> Iterator[None]:
    registered = cloudpickle.list_registry_pickle_by_value()
    added = {module for module in modules if module.__name__ not in registered}
    for module in added:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in added:
            cloudpickle.unregister_pickle_by_value(module)
