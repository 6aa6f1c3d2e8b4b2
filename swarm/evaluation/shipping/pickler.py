"""A series of pickles in which every object stays one object, whichever of them refer to it."""

import io
import pickle
import sys
from collections.abc import Callable, Mapping
from functools import reduce
from hashlib import sha1
from importlib import import_module
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle
import numpy as np
from cloudpickle.cloudpickle import _class_reduce, _dynamic_class_reduce

from swarm.evaluation.shipping import reducers
from swarm.evaluation.shipping.reducers import Namespace, Recipe
from swarm.evaluation.shipping.scope import Scope

LARGE = 1 << 16
"""Bytes from which an array's data is kept apart, once, under its digest."""

_NO_IDENTITY = (str, bytes, tuple, frozenset, CodeType, BuiltinFunctionType, np.dtype, np.generic)

Inspect = Callable[[str, Any, str], Any]
"""Gets a variable's label, and its holder and name there. Gives the value to send for it."""


class Pickle(NamedTuple):
    data: bytes
    buffers: list[bytes]


class Draft(NamedTuple):
    """A pickle that later ones cannot refer to until it is kept."""

    pickle: Pickle
    objects: dict[int, object]
    buffers: dict[bytes, memoryview]


class Series:
    """Caller and receiver go through the same steps, and so number their objects alike."""

    def __init__(self, scope: Scope, buffers: dict[bytes, bytes], inspect: Inspect) -> None:
        self.scope, self.buffers, self.inspect = scope, buffers, inspect
        self.places: dict[int, tuple[int, int]] = {}
        self._steps: list[Mapping[int, object]] = []

    def draft(self, value: object) -> Draft:
        file, buffers, order = io.BytesIO(), {}, []

        def in_band(buffer: pickle.PickleBuffer) -> bool:
            if (raw := buffer.raw()).nbytes >= LARGE:
                order.append(sha1(raw, usedforsecurity=False).digest())
                buffers[order[-1]] = raw
            return raw.nbytes < LARGE

        pickler = Pickler(file, self, in_band)
        pickler.dump(value)
        return Draft(Pickle(file.getvalue(), order), dict(pickler.memo.copy().values()), buffers)

    def write(self, value: object) -> Pickle:
        draft = self.draft(value)
        for digest in draft.buffers.keys() - self.buffers.keys():
            self.buffers[digest] = bytes(draft.buffers[digest])
        self.keep(draft.objects)
        return draft.pickle

    def read(self, written: Pickle) -> Any:
        buffers = [bytearray(self.buffers[digest]) for digest in written.buffers]
        unpickler = _Unpickler(io.BytesIO(written.data), buffers=buffers)
        unpickler.steps = self._steps
        value = unpickler.load()
        self.keep(unpickler.memo.copy())
        return value

    def keep(self, objects: Mapping[int, object]) -> None:
        """Take the next step."""
        for index, each in objects.items():
            if not issubclass(type(each), _NO_IDENTITY):
                self.places.setdefault(id(each), (len(self._steps), index))
        self._steps.append(objects)


class _Unpickler(pickle.Unpickler):
    steps: list[Mapping[int, object]]

    def persistent_load(self, pid: Any) -> object:
        return pid if isinstance(pid, str) else self.steps[pid[0]][pid[1]]


class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """cloudpickle gives each function its own copy of its globals; this keeps one for all."""

    def __init__(self, file: Any, series: Series, in_band: Callable[[Any], bool]) -> None:
        super().__init__(file, protocol=5, buffer_callback=in_band)
        self._series, self._scope, self._places = series, series.scope, series.places

    def persistent_id(self, value: object) -> object:
        # Equal texts become one, so that equal values give equal bytes in any process.
        return sys.intern(value) if type(value) is str else self._places.get(id(value))

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if kind is FunctionType:
            recipe = self._function(value)
        elif issubclass(kind, type):
            recipe = reducers.c_type(value) or self._class(value)
        elif issubclass(kind, ModuleType):
            recipe = self._module(value)
        else:
            recipe = reducers.instance(value)
            if not (recipe or issubclass(kind, _NO_IDENTITY) or self._is_users(kind)):
                recipe = reducers.of_a_library(value)
        return recipe or NotImplemented

    def _function(self, function: FunctionType) -> Recipe | None:
        if not self._is_users(function) and found_by_name(function):
            return None
        home = self._scope.home(function.__globals__)
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            self._series.inspect(name, cell, "cell_contents")
        if not isinstance(home, Namespace):
            return reducers.function(function, home, {}, [])
        read, modules = self._scope.needs(function, home)
        sent = {name: self._series.inspect(name, home.values, name) for name in read}
        return reducers.function(function, home, sent, modules)

    def _class(self, kind: type) -> Recipe | None:
        module = sys.modules.get(kind.__module__)
        if not (module and self._is_users(kind)):
            by_name = found_by_name(kind) or kind.__module__ == "builtins"
            return _built_in(kind) if by_name else _by_value(kind)
        home = self._scope.home(vars(module))
        if found_by_name(kind):
            if not isinstance(home, Namespace):
                return None
            self._scope.classes.append((home, kind.__qualname__.partition(".")[0]))
        for name in [name for name in vars(kind) if not name.startswith(("__", "_abc_"))]:
            self._series.inspect(f"{kind.__name__}.{name}", vars(kind), name)
        return _by_value(kind)

    def _module(self, module: ModuleType) -> Recipe:
        home = self._scope.home(vars(module), module)
        if not (isinstance(home, Namespace) and self._scope.is_users(module)):
            return import_module, (module.__name__,)
        self._scope.take_whole(home)
        return getattr, (home, "module")

    def _is_users(self, value: Any) -> bool:
        module = sys.modules.get(getattr(value, "__module__", None) or "")
        return isinstance(module, ModuleType) and self._scope.is_users(module)


def found_by_name(value: Any) -> bool:
    """Whether a function or class is what its module holds under its name."""
    try:
        module = sys.modules[value.__module__]
        return reduce(getattr, value.__qualname__.split("."), module) is value
    except (AttributeError, KeyError):
        return False


def _built_in(kind: type) -> Recipe | None:
    """Types such as that of a function, which `builtins` does not hold under their names."""
    recipe = _class_reduce(kind) if kind.__module__ == "builtins" else NotImplemented
    return None if recipe is NotImplemented else recipe


def _by_value(kind: type) -> Recipe:
    """Untracked, or a warm process would take up the class as its last run left it."""
    make, (*arguments, _tracking_id, extra), *rest = _dynamic_class_reduce(kind)
    return make, (*arguments, None, extra), *rest
