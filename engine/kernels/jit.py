"""How every kernel is compiled and cached."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from frozengas.engine.kernels.caching import SharedCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use. The kernel releases the GIL and may fuse a*b + c, but not reorder."""
    return _compile(function, {"contract"})


def summing_kernel(function: Function) -> Function:
    """Like `kernel`, but sums may be reordered, which a dot product needs to vectorize."""
    return _compile(function, {"contract", "reassoc", "nsz"})


def inner_kernel(function: Function) -> Function:
    """Like `kernel`, for one that only kernels call and that allocates nothing.

    It needs no wrapper for Python and counts no references, so it compiles in much less time.
    """
    bare = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, "_nrt": False}
    compiler = numba.njit(error_model="numpy", fastmath={"contract"}, **bare)
    return cast(Function, compiler(function))


def _compile(function: Function, freedoms: set[str]) -> Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", fastmath=freedoms)(function)
    # With NUMBA_DISABLE_JIT, for debugging, the function comes back as it is.
    if dispatcher is not function:
        dispatcher._cache = SharedCache(function)
    return cast(Function, dispatcher)
