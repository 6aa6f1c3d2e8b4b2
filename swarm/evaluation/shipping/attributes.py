"""The values in the user's modules and classes: listed by the caller, laid over the receiver's.

The receiver keeps each value of its own that pickles to the caller's bytes. So whatever the caller
has not changed stays as the import made it, with any ties to libraries and C code.
"""

from collections.abc import Iterator, MutableMapping
from contextlib import suppress
from enum import EnumMeta
from types import FunctionType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

from swarm.evaluation.shipping.pickler import Pickle, Series, found_by_name
from swarm.evaluation.shipping.variables import Absent

OF_THE_IMPORT = {
    *("__builtins__", "__cached__", "__doc__", "__file__", "__loader__", "__name__"),
    *("__package__", "__path__", "__spec__", "__warningregistry__", "__annotations__"),
}
_METHODS = (FunctionType, classmethod, staticmethod, property)
_NOTHING = object()


class Entry(NamedTuple):
    """One value. One that cannot be copied has no `pickle`, and may have `parts` that can."""

    key: Any
    pickle: Pickle | None
    kind: str = ""
    parts: "list[Entry] | None" = None


class Lister:
    def __init__(self, series: Series) -> None:
        self._series = series
        self._defined: set[int] = set()
        self.left_behind: list[str] = []

    def entries(self, holder: Any, label: str) -> list[Entry]:
        values = _contents(holder).items()
        return [self._entry(key, value, f"{label}.{key}", holder) for key, value in values]

    def _entry(self, key: Any, value: Any, label: str, holder: object) -> Entry:
        series = self._series
        if not self._is_defined_in(value, holder):
            with suppress(Exception):
                return Entry(key, series.write(value))
        series.keep({0: value})
        if self._has_parts(value):
            return Entry(key, None, _kind(value), self.entries(value, label))
        self.left_behind.append(label)
        return Entry(key, None, _kind(value))

    def _is_defined_in(self, value: Any, holder: Any) -> bool:
        """Whether it is a class that the receiver's import makes too."""
        if not issubclass(type(value), type) or id(value) in self._defined:
            return False
        module = holder.__name__ if isinstance(holder, ModuleType) else type(holder).__module__
        inside = value.__module__ == (holder.__module__ if isinstance(holder, type) else module)
        if inside and value.__module__ in self._series.scope.imported and found_by_name(value):
            self._defined.add(id(value))
        return id(value) in self._defined

    def _has_parts(self, value: Any) -> bool:
        if isinstance(value, dict):
            return all(type(key) in (str, int) for key in value)
        if isinstance(value, list | SimpleNamespace) or id(value) in self._defined:
            return True
        return type(value).__module__ in self._series.scope.imported and hasattr(value, "__dict__")


class Overlay:
    def __init__(self, series: Series) -> None:
        self._series = series
        self.displaced: list[object] = []
        """Kept alive, since C code may still point into them."""

    def lay(self, entries: list[Entry], holder: Any, label: str) -> None:
        """What the entries lack is removed."""
        own = _contents(holder)
        for entry in entries:
            mine = own.get(entry.key, _NOTHING)
            value = self._settled(entry, mine, f"{label}.{entry.key}")
            if value is not mine:
                self.displaced.append(mine)
                _put(holder, entry.key, value)
        sent = {entry.key for entry in entries}
        for key in reversed([key for key in own if key not in sent]):
            self.displaced.append(own[key])
            _put(holder, key, _NOTHING)

    def _settled(self, entry: Entry, mine: object, label: str) -> object:
        series = self._series
        if entry.pickle:
            with suppress(Exception):
                if mine is not _NOTHING and (draft := series.draft(mine)).pickle == entry.pickle:
                    series.keep(draft.objects)
                    return mine
            return series.read(entry.pickle)
        if _kind(mine) == entry.kind:
            series.keep({0: mine})
            if entry.parts is not None:
                self.lay(entry.parts, mine, label)
            return mine
        if entry.kind.startswith("class "):
            raise LookupError(f"importing its module does not make {label}")
        # A handle that is None after the import is one that the function opens on first need.
        value = None if mine is None else Absent.of(label, f"it is a {entry.kind}")
        series.keep({0: value})
        self.lay(entry.parts or [], {}, label)  # Later entries may refer to these.
        return value


def _contents(holder: Any) -> dict[Any, Any]:
    if isinstance(holder, dict | list):
        return dict(holder if isinstance(holder, dict) else enumerate(holder))
    if isinstance(holder, ModuleType):
        return {key: value for key, value in vars(holder).items() if key not in OF_THE_IMPORT}
    return dict(_of_a_class(holder) if isinstance(holder, type) else vars(holder))


def _of_a_class(kind: type) -> Iterator[tuple[str, object]]:
    """Without what its metaclass has made for it."""
    for name, value in vars(kind).items():
        made = name.startswith(("__", "_abc_")) or isinstance(kind, EnumMeta)
        if isinstance(value, _METHODS) or not (made or hasattr(value, "__objclass__")):
            yield name, value


def _put(holder: Any, key: Any, value: object) -> None:
    if isinstance(holder, type):
        type.__delattr__(holder, key) if value is _NOTHING else type.__setattr__(holder, key, value)
        return
    place: MutableMapping[Any, Any] | list[Any]
    place = holder if isinstance(holder, dict | list) else vars(holder)
    if value is _NOTHING:
        del place[key]
    elif isinstance(place, list):
        place[key : key + 1] = [value]
    else:
        place[key] = value


def _kind(value: Any) -> str:
    if issubclass(type(value), type):
        return f"class {value.__qualname__}"
    if type(value) is FunctionType:
        return f"function {value.__code__.co_qualname}"
    return f"{type(value).__module__}.{type(value).__name__}".removeprefix("builtins.")
