"""The decorators that turn a function into a numba kernel.

Kernels compile at their first call and are cached on disk (see `kernel_cache`).
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

from swarm.base.kernel_cache import KernelCache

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


def _compiled(function: Function, **options: object) -> Function:
    compiled = numba.njit(error_model="numpy", **options)(function)
    with suppress(
        RuntimeError, OSError
    ):  # Neither the installation nor the user's cache is writable.
        compiled._cache = KernelCache(compiled)
    return cast(Function, compiled)
