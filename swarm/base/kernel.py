"""The decorators that turn a function into a numba kernel.

Kernels compile at their first call and are cached on disk. The cache notices a change to a
kernel's own file only: after editing a function that others inline, delete the `*.nbi` files.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
from llvmlite.binding import add_symbol
from numba.core.caching import FunctionCache
from numba.core.runtime import _nrt_python, rtsys

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with strict floating point; division by zero gives inf or NaN, as in NumPy."""
    return _compiled(function)


def summing_kernel(function: Function) -> Function:
    """Compile with leave to reorder sums, so that they vectorise. NaN and inf keep their rules."""
    return _compiled(function, fastmath={"reassoc", "contract"})


def light_kernel(function: Function) -> Function:
    """As `kernel`, for one that makes no array. Without reference counts, calls are quicker."""
    return _compiled(function, _nrt=False)


class _QuickCache(FunctionCache):  # type: ignore[misc]
    """Loads a kernel without first importing all that compiling one would need.

    Those modules, SciPy's linear algebra among them, cost every process 0.5 s and 30 MB.
    """

    def load_overload(self, signature: object, context: Any) -> Any:
        _start_runtime(context)
        return self._load_overload(signature, context)


@cache
def _start_runtime(context: object) -> None:
    """numba would compile its runtime, which brings 20 MB of LLVM's optimiser into memory.

    A cached kernel has that code in it, and needs only the addresses of the C functions. A missing
    one would end the process, so this is done only on the version that the tests have covered.
    """
    if not numba.__version__.startswith("0.68."):
        rtsys.initialize(context)
        return
    for name, address in _nrt_python.c_helpers.items():
        add_symbol(name if name.startswith("_") else f"NRT_{name}", address)


def _compiled(function: Function, **options: object) -> Function:
    compiled = numba.njit(error_model="numpy", **options)(function)
    with suppress(RuntimeError):  # Neither the installation nor the user's cache is writable.
        compiled._cache = _QuickCache(function)
    return cast(Function, compiled)
