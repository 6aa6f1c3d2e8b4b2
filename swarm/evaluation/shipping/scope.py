"""Which modules a parcel reaches, and which of them the other process is to import."""

import dis
import re
import sys
from collections.abc import Container, Iterator
from contextlib import suppress
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from swarm.base.modules import is_users, users_file
from swarm.evaluation.imports import codes, module_names, statements
from swarm.evaluation.shipping.reducers import Namespace, RebuiltModule

_READS_ANY_GLOBAL = {"globals", "eval", "exec", "__globals__", "f_globals"}
_IMPORTS_ANY_MODULE = {"import_module", "__import__"}

_scripts = {"__main__"}


def note_scripts() -> None:
    """A module that starts a run while it is imported would start one in every process."""
    frame: Any = sys._getframe()
    while frame := frame.f_back:
        if frame.f_code.co_name == "<module>":
            _scripts.add(frame.f_globals.get("__name__"))


class Scope:
    """`only` names the modules that may be imported. The rest travel by value, as scripts do."""

    def __init__(self, only: Container[str] | None = None) -> None:
        self._only = only
        self._namespaces: dict[int, Namespace] = {}
        self._users: dict[ModuleType, bool] = {}
        self.imported: dict[str, ModuleType] = {}
        self.whole: dict[int, Namespace] = {}
        """The namespaces of which any name may be read."""
        self.classes: list[tuple[Namespace, str]] = []
        self.names: set[str] = set()
        """Every global and attribute that the functions name."""
        self.unloaded: set[str] = set()
        """Modules that the functions import, and the caller has not."""
        self.dynamic = False
        """A function may import any module."""

    def is_users(self, module: ModuleType) -> bool:
        if module not in self._users:
            asked = cloudpickle.list_registry_pickle_by_value()
            by_request = any(f"{module.__name__}.".startswith(f"{name}.") for name in asked)
            self._users[module] = by_request or is_users(module)
        return self._users[module]

    def home(self, values: dict[str, Any], module: Any = None) -> Namespace | ModuleType:
        """The module to import for these globals, or else what stands for them."""
        listed = sys.modules.get(values.get("__name__", ""))
        if getattr(listed, "__dict__", None) is values:
            assert listed
            if not self.is_users(listed):
                return listed
            if (self._only is None or listed.__name__ in self._only) and _can_be_imported(listed):
                return self.imported.setdefault(listed.__name__, listed)
            module = listed
        namespace = self._namespaces.setdefault(id(values), Namespace(values))
        namespace.module = namespace.module or module
        return namespace

    def take_whole(self, namespace: Namespace) -> None:
        self.whole[id(namespace)] = namespace

    def needs(self, function: FunctionType, home: Namespace) -> tuple[dict[str, Any], list[object]]:
        """The globals that a function may read, and the modules that it expects to be loaded."""
        code, values = function.__code__, home.values
        names, read = _names(code)
        self.names |= names
        if read & _READS_ANY_GLOBAL or names & {"__globals__", "f_globals"}:
            self.take_whole(home)
        found = {name: values[name] for name in sorted(read) if name in values}
        if values.get(function.__qualname__) is function:  # A pool pickles it by that name.
            found[function.__qualname__] = function
        found.pop("__builtins__", None)
        modules = [sub for each in found.values() for sub in _submodules(each, names)]
        for name in module_names(statements(code), values.get("__package__")):
            if name not in sys.modules:
                self.unloaded.add(name)
            elif isinstance(sys.modules[name], ModuleType) and self.is_users(sys.modules[name]):
                modules.append(sys.modules[name])
        if names >= {"sys", "modules"}:
            modules.append(sys.modules["__main__"])
        self.dynamic |= bool(names & _IMPORTS_ANY_MODULE) or names >= {"sys", "modules"}
        return found, list(modules)


def users_modules() -> list[ModuleType]:
    """All that are loaded from the user's files, but for scripts."""
    return [
        module
        for name, module in list(sys.modules.items())
        if users_file(module) and module.__name__ == name and name not in _scripts
    ]


def _can_be_imported(module: ModuleType) -> bool:
    if module.__name__ in _scripts or isinstance(module, RebuiltModule) or not is_users(module):
        return False
    file = users_file(module)
    return file.is_file() if file else hasattr(module, "__path__")


@lru_cache(maxsize=1024)
def _names(code: CodeType) -> tuple[set[str], set[str]]:
    """All the names in the code, and those that are globals."""
    names, read = set[str](), set[str]()
    for each in codes(code):
        names.update(each.co_names)
        steps = dis.get_instructions(each)
        read.update(step.argval for step in steps if re.search("_(GLOBAL|NAME)$", step.opname))
        for text in each.co_consts:  # As pandas reads @limit in a query.
            read.update(re.findall(r"@(\w+)", text) if isinstance(text, str) else ())
    return names, read


def _submodules(value: object, names: set[str]) -> Iterator[ModuleType]:
    """`import scipy.optimize` binds only `scipy`."""
    if issubclass(type(value), ModuleType):
        for name in sorted(names):
            with suppress(KeyError):
                yield (module := sys.modules[f"{vars(value)['__name__']}.{name}"])
                yield from _submodules(module, names) if module is not value else ()
