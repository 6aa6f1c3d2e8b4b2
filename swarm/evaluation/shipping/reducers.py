"""How to copy the things that a user's module often holds, and that pickle cannot."""

import ctypes
import functools
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from operator import getitem
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from swarm.base.modules import is_users

Recipe = tuple[Any, ...]
"""What `__reduce__` returns."""

LARGEST_BASE = 16 << 20
"""Bytes of an array that is sent whole for the sake of a view."""

_FUNCTION_PARTS = (
    *("__name__", "__qualname__", "__module__", "__doc__"),
    *("__defaults__", "__kwdefaults__", "__annotations__", "__dict__"),
)
_MODULE_PARTS = ("__name__", "__file__", "__package__", "__path__")


class RebuiltModule(ModuleType):
    """A module that was put together from its values, and never run."""

    rebuilt = True


class Namespace:
    """Globals that travel by value. All their functions, and their module, share one copy."""

    def __init__(self, values: dict[str, Any], module: ModuleType | None = None) -> None:
        self.values, self.module = values, module

    def __reduce__(self) -> Recipe:
        parts = {name: self.values[name] for name in _MODULE_PARTS if name in self.values}
        if "__path__" in parts:
            parts["__path__"] = list(parts["__path__"])
        listed = sys.modules.get(parts.get("__name__", ""))
        return _namespace, (parts, getattr(listed, "__dict__", None) is self.values)


def _namespace(parts: dict[str, Any], listed: bool) -> Namespace:
    module = RebuiltModule("")
    vars(module).update(parts)
    if listed:
        sys.modules[module.__name__] = module
    return Namespace(vars(module), module)


def function(
    value: FunctionType, home: Namespace | ModuleType, read: dict[str, Any], needed: list[object]
) -> Recipe:
    """`read` are the globals to send with it, and `needed` the modules to have loaded."""
    parts = {name: getattr(value, name) for name in _FUNCTION_PARTS}
    arguments = value.__code__, home, value.__closure__
    return _function, arguments, (parts, read, needed), None, None, _fill_function


def _function(code: CodeType, home: Namespace | ModuleType, cells: Any) -> FunctionType:
    namespace = home.values if isinstance(home, Namespace) else vars(home)
    namespace.setdefault("__builtins__", __builtins__)
    return FunctionType(code, namespace, closure=cells)


def _fill_function(value: FunctionType, state: tuple[dict[str, Any], dict[str, Any], Any]) -> None:
    _set_all(value, state[0])
    value.__globals__.update(state[1])


def _cell(cell: CellType) -> Recipe:
    """One object, so that closures that share a variable still share it."""
    with suppress(ValueError):
        return _empty_cell, (), [cell.cell_contents], None, None, _fill_cell
    return _empty_cell, ()


def _empty_cell() -> CellType:
    return CellType()


def _fill_cell(cell: CellType, contents: list[object]) -> None:
    cell.cell_contents = contents[0]


def _cached(wrapper: Any) -> Recipe | None:
    home = sys.modules.get(wrapper.__module__)
    if home and not is_users(home) and _bound_in(home, wrapper):
        return None
    return _cache, (wrapper.__wrapped__, wrapper.cache_parameters())


def _cache(wrapped: Callable[..., Any], parameters: dict[str, Any]) -> object:
    return functools.lru_cache(**parameters)(wrapped)


def _view(array: np.ndarray) -> Recipe | None:
    """What is written to an array must still show in its views."""
    base = array.base
    if type(base) is not np.ndarray or not (base.flags.forc and array.size):
        return None
    if base.nbytes > max(LARGEST_BASE, 2 * array.nbytes) or array.dtype.hasobject:
        return None
    offset = array.ctypes.data - base.ctypes.data
    return _viewed, (base, array.shape, array.dtype, offset, array.strides)


def _viewed(base: np.ndarray, shape: Any, dtype: Any, offset: int, strides: Any) -> np.ndarray:
    return np.ndarray(shape, dtype, base.ravel("K"), offset, strides)


def _library(library: ctypes.CDLL) -> Recipe:
    functions = {n: f for n, f in vars(library).items() if isinstance(f, library._FuncPtr)}
    return type(library), (library._name,), functions


def _c_function(value: Any) -> Recipe | None:
    library = (value._objects or {}).get("0")
    if not isinstance(library, ctypes.CDLL):
        return None
    parts = {name: getattr(value, name) for name in ("restype", "argtypes", "errcheck")}
    set_parts = {n: part for n, part in parts.items() if part is not None or n == "restype"}
    return getitem, (library, value.__name__), set_parts, None, None, _set_all


def _set_all(value: object, parts: dict[str, Any]) -> None:
    for name, part in parts.items():
        setattr(value, name, part)


def c_type(kind: Any) -> Recipe | None:
    """The types that ctypes and NumPy make on demand."""
    if kind.__name__.startswith("ndpointer") and issubclass(kind, ctypes.c_void_p):
        return np.ctypeslib.ndpointer, (kind._dtype_, kind._ndim_, kind._shape_, kind._flags_)
    if kind.__base__ is ctypes._Pointer:
        return ctypes.POINTER, (kind._type_,)
    if kind.__base__ is ctypes.Array:
        return ctypes.ARRAY, (kind._type_, kind._length_)
    return None


def of_a_library(value: object) -> Recipe | None:
    """By name, if it is one that its class's module keeps, as `os.environ` and `random` do."""
    module = sys.modules.get(type(value).__module__)
    if name := _bound_in(module, value):
        return _kept_by, (type(value).__module__, name)
    return None


def _bound_in(module: object, value: object) -> str | None:
    values = list(getattr(module, "__dict__", {}).items())
    return next((name for name, each in values if each is value), None)


def _kept_by(module: str, name: str) -> object:
    return getattr(import_module(module), name)


def _lock() -> object:
    return threading.Lock()


_BY_TYPE: dict[type, Callable[[Any], Recipe | None]] = {
    CellType: _cell,
    np.ndarray: _view,
    type(functools.cache(len)): _cached,
    type(threading.Lock()): lambda _: (_lock, ()),
    type(threading.RLock()): lambda _: (threading.RLock, ()),
    threading.local: lambda local: (threading.local, (), vars(local)),
    ctypes.CDLL: _library,
    ctypes.PyDLL: _library,
}


def instance(value: object) -> Recipe | None:
    if reduce := _BY_TYPE.get(type(value)):
        return reduce(value)
    if issubclass(type(value), ctypes._CFuncPtr):  # type: ignore[attr-defined]
        return _c_function(value)
    return None
