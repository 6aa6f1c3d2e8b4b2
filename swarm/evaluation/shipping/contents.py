"""An object with the state of the user's modules: written by the caller, read by the receiver."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from types import ModuleType
from typing import Any, NamedTuple

from swarm.base.modules import users_file
from swarm.evaluation.imports import module_names, statements_in
from swarm.evaluation.shipping.attributes import OF_THE_IMPORT, Entry, Lister, Overlay
from swarm.evaluation.shipping.importer import import_all
from swarm.evaluation.shipping.pickler import Inspect, Pickle, Series
from swarm.evaluation.shipping.scope import Scope
from swarm.evaluation.shipping.variables import Absent, value_of


class Contents(NamedTuple):
    order: list[str]
    """The modules to import."""
    modules: dict[str, list[Entry]]
    root: Pickle
    globals: list[Pickle]
    """Further values of the modules that travel by value: a namespace, a name and a value each."""

    def read(self, buffers: dict[bytes, bytes]) -> tuple[Any, object]:
        """The object, and something to hold on to for as long as it is used."""
        import_all(self.order)
        series = Series(Scope(only=self.modules), buffers, value_of)
        overlay = Overlay(series)
        for name, entries in self.modules.items():
            overlay.lay(entries, sys.modules[name], name)
        root, _ = series.read(self.root)
        for namespace, name, value in map(series.read, self.globals):
            namespace.values[name] = value
        return root, overlay.displaced


class Writer:
    """Finds the modules that an object reaches as it goes, so it may have to begin again."""

    def __init__(self, scope: Scope, buffers: dict[bytes, bytes], inspect: Inspect) -> None:
        self.scope, self._buffers, self._inspect = scope, buffers, inspect
        self.left_behind: list[str] = []

    def write(self, root: object, further: Iterable[ModuleType] = ()) -> Contents:
        scope, needed = self.scope, list(further)
        for module in needed:
            scope.home(vars(module))
        while True:
            series = Series(scope, self._buffers, self._inspect)
            lister, modules = Lister(series), dict[str, list[Entry]]()
            while waiting := [name for name in scope.imported if name not in modules]:
                for name in waiting:
                    needed += self._imported_by(scope.imported[name])
                    modules[name] = lister.entries(scope.imported[name], name)
            try:
                written = series.write((root, needed))
                values = self._globals(series)
            except Exception:
                # What cannot be copied may be a value of a module that has only now been found.
                if len(scope.imported) == len(modules):
                    raise
            if len(scope.imported) == len(modules):
                self.left_behind = lister.left_behind
                order = [name for name in list(sys.modules) if name in modules]
                return Contents(order, modules, written, values)

    def _imported_by(self, module: ModuleType) -> list[ModuleType]:
        """The user's modules among those that it imports, and its packages."""
        file, found = users_file(module), []
        statements = [(0, module.__name__), *statements_in(file.read_bytes() if file else b"")]
        for name in module_names(statements, module.__package__):
            if name not in sys.modules:
                self.scope.unloaded.add(name)
            elif isinstance(each := sys.modules[name], ModuleType) and self.scope.is_users(each):
                self.scope.home(vars(each))
                found.append(each)
        return found

    def _globals(self, series: Series) -> list[Pickle]:
        scope, written, done = self.scope, [], set[tuple[int, str]]()
        while True:
            whole = [(each, name) for each in scope.whole.values() for name in list(each.values)]
            wanted = {(id(each), name): (each, name) for each, name in (*scope.classes, *whole)}
            if not (waiting := [pair for key, pair in wanted.items() if key not in done]):
                break
            done.update(wanted)
            for namespace, name in waiting:
                if name not in OF_THE_IMPORT:
                    written.append(_written(series, namespace, name))
        for namespace in scope.whole.values():
            for name in sorted(scope.names.intersection(namespace.values) - OF_THE_IMPORT):
                self._inspect(name, namespace.values, name)
        return written


def _written(series: Series, namespace: Any, name: str) -> Pickle:
    value = namespace.values[name]
    with suppress(Exception):
        return series.write((namespace, name, value))
    return series.write((namespace, name, Absent.of(name, f"it is a {type(value).__name__}")))
