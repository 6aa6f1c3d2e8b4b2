"""The variables that a function can reach: which cannot be sent, and which a call has changed."""

import pickle
import random
from collections.abc import Mapping
from types import FunctionType, ModuleType
from typing import Any, NamedTuple, NoReturn
from zlib import crc32

import numpy as np

from swarm.base.errors import InputError
from swarm.evaluation.failures import MistakeError
from swarm.evaluation.shipping import reducers
from swarm.evaluation.shipping.pickler import Pickler, Series
from swarm.evaluation.shipping.scope import Scope, users_modules

_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_ADVICE = "create it inside the function, or at the top of a module that is imported"


class Absent:
    """In the place of a value that could not be sent. Any use of it ends the run."""

    def __init__(self, reason: str) -> None:
        self._reason = reason

    @staticmethod
    def of(label: str, cause: str) -> "Absent":
        return Absent(f"{label} cannot be sent to another process: {cause} ({_ADVICE})")

    def __reduce__(self) -> tuple[Any, ...]:
        return Absent, (self._reason,)

    def __getattr__(self, *_: object, **__: object) -> NoReturn:
        raise MistakeError(self._reason, [])

    __call__ = __getitem__ = __iter__ = __enter__ = __exit__ = __next__ = __len__ = __getattr__


class _Print(NamedTuple):
    checksum: int
    random: bool = False
    obstacle: str = ""


class _Printer(Pickler):
    """Pickles a value into a checksum, and stops at functions, classes and modules."""

    def __init__(self) -> None:
        self.checksum, self.random = 0, False
        series = Series(Scope(only=()), {}, lambda *_: None)
        super().__init__(self, series, self.write)

    def write(self, data: Any) -> bool:
        raw = data.raw() if isinstance(data, pickle.PickleBuffer) else data
        self.checksum = crc32(raw, self.checksum)
        return False

    def persistent_id(self, value: Any) -> object:
        if issubclass(type(value), FunctionType | type | ModuleType):
            return getattr(value, "__name__", "")
        if issubclass(type(value), _GENERATORS) and not reducers.of_a_library(value):
            self.random = True
        return super().persistent_id(value)


class Variables:
    def __init__(self) -> None:
        self._seen: dict[tuple[int, str], tuple[str, Any, _Print]] = {}

    def tolerate(self, label: str, holder: Any, name: str) -> Any:
        """Note a variable. Gives its value, or an `Absent` if that cannot be sent."""
        if (id(holder), name) not in self._seen:
            self._seen[id(holder), name] = label, holder, _print(holder, name)
        obstacle = self._seen[id(holder), name][2].obstacle
        return Absent.of(label, obstacle) if obstacle else _value(holder, name)

    def refusal(self, name: str, error: Exception) -> InputError:
        cause = _cause(error)
        culprits = [label for label, _, each in self._seen.values() if each.obstacle == cause]
        uses = f" uses {culprits[-1]}, which" if culprits else ""
        return InputError(
            f"{name}{uses} cannot be sent to an actor or another process: {cause} "
            f"({_ADVICE}; or use the inline engine and no timeout)"
        )

    def makers(self) -> list[ModuleType]:
        """Those that hold a value which cannot be sent, and whose import would make it."""
        stuck = {
            id(_value(holder, key[1]))
            for key, (_, holder, each) in self._seen.items()
            if each.obstacle
        }
        modules = users_modules() if stuck else []
        return [each for each in modules if not stuck.isdisjoint(map(id, vars(each).values()))]

    def generators(self) -> list[str]:
        return list(dict.fromkeys(label for label, _, each in self._seen.values() if each.random))

    def changed(self) -> list[str]:
        """Those that differ from when they were noted."""
        changed = (
            label
            for (_, name), (label, holder, then) in self._seen.items()
            if not then.obstacle and _print(holder, name) != then
        )
        return list(dict.fromkeys(changed))


def value_of(_label: str, holder: Any, name: str) -> Any:
    return _value(holder, name)


def _value(holder: Any, name: str) -> Any:
    try:
        return holder[name] if isinstance(holder, Mapping) else getattr(holder, name)
    except (KeyError, ValueError):  # Deleted, or a closure's variable that has no value yet.
        return None


def _print(holder: Any, name: str) -> _Print:
    printer = _Printer()
    try:
        printer.dump(_value(holder, name))
    except Exception as error:
        return _Print(0, obstacle=_cause(error))
    return _Print(printer.checksum, printer.random)


def _cause(error: BaseException) -> str:
    return " ".join(str(error).split()) or type(error).__name__
