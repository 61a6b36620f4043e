"""Numba's disk cache, made safe for many ranks and for a read-only installation."""

import contextlib
import functools
import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import filelock
import numba
from numba.core.caching import FunctionCache
from numba.core.dispatcher import Dispatcher
from numba.core.registry import cpu_target

from frozengas.engine import cache

_PATIENCE = 120.0  # seconds to wait for another rank's compilation before doing it too


@functools.cache
def _folder() -> Path:
    """One folder for each Numba and CPU type, as the nodes of a cluster share a home folder."""
    target = repr((numba.__version__, cpu_target.target_context.codegen().magic_tuple()))
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or cache.folder())
    name = "kernels-" + hashlib.sha256(target.encode()).hexdigest()[:16]
    try:
        (root / name).mkdir(parents=True, exist_ok=True)
    except OSError:
        root = cache.folder()
    return root / name


def _sources(function: Callable[..., Any]) -> set[Path]:
    """The files whose code may be compiled into a kernel: its own, and those that it imports."""
    files = {Path(function.__code__.co_filename)}
    for value in function.__globals__.values():
        if isinstance(value, Dispatcher) and value.py_func.__globals__ is not function.__globals__:
            files |= _sources(value.py_func)
    return files


def _stamp(function: Callable[..., Any]) -> str:
    """Numba looks only at a kernel's own file, and would keep stale copies of those it calls."""
    shared = ("caching.py", "jit.py", "vectors.py")
    files = _sources(function) | {Path(__file__).with_name(name) for name in shared}
    return hashlib.sha256(b"".join(map(_text, sorted(files)))).hexdigest()


@functools.cache
def _text(path: Path) -> bytes:
    return path.read_bytes()


def _forget_helpers() -> None:
    """Numba keeps helpers, such as the complex product, with the rounding of their first caller.

    A kernel's bits would then depend on what was compiled before it, and stay so in the cache.
    """
    cpu_target.target_context.cached_internal_func.clear()


class SharedCache(FunctionCache):  # type: ignore[misc]
    """The first rank to miss a kernel compiles it, while the others wait and then load it.

    A cache that is damaged or full costs a compilation, never the run.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        previous = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(_folder())
        try:
            super().__init__(function)
        finally:
            numba.config.CACHE_DIR = previous
        self._cache_file._source_stamp = _stamp(function)
        self._lock_path = Path(self.cache_path, f"{function.__name__}.lock")
        self._held = contextlib.ExitStack()

    def load_overload(self, signature: Any, context: Any) -> Any:
        compiled = self._load(signature, context)
        if compiled is None:
            _forget_helpers()
            self._held.close()
            with contextlib.suppress(OSError, NotImplementedError):
                self._held.enter_context(filelock.FileLock(self._lock_path, timeout=_PATIENCE))
            compiled = self._load(signature, context)
            if compiled is not None:
                self._held.close()
        return compiled

    def save_overload(self, signature: Any, compiled: Any) -> None:
        _forget_helpers()  # for the kernel that calls this one, and is compiled next
        with self._held, contextlib.suppress(OSError):
            try:
                super().save_overload(signature, compiled)
            except Exception:  # a damaged index raises whatever unpickling it does
                self.flush()
                super().save_overload(signature, compiled)

    def _load(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:
            return None
