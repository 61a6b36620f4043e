"""How every kernel is compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use. The kernel releases the GIL and may fuse a*b + c, but not reorder."""
    options = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}, "cache": True}
    return cast(Function, numba.njit(**options)(function))


def summing_kernel(function: Function) -> Function:
    """Like `kernel`, but sums may be reordered, which a dot product needs to vectorize."""
    flags = {"contract", "reassoc", "nsz"}
    options = {"nogil": True, "error_model": "numpy", "fastmath": flags, "cache": True}
    return cast(Function, numba.njit(**options)(function))
