"""The decorators that turn a function into a numba kernel.

Kernels compile at their first call and are cached on disk. The cache notices a change to a
kernel's own file only: after editing a function that others inline, delete the `*.nbi` files.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with strict floating point; division by zero gives inf or NaN, as in NumPy."""
    return _compiled(function)


def summing_kernel(function: Function) -> Function:
    """Compile with leave to reorder sums, so that they vectorise. NaN and inf keep their rules."""
    return _compiled(function, fastmath={"reassoc", "contract"})


def _compiled(function: Function, **options: object) -> Function:
    try:
        return cast(Function, numba.njit(cache=True, error_model="numpy", **options)(function))
    except RuntimeError:  # Neither the installation nor the user's cache folder is writable.
        return cast(Function, numba.njit(error_model="numpy", **options)(function))
