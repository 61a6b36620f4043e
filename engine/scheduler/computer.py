"""The thread that computes, so that a rank's main thread is free for messages and signals.

The kernels release the GIL. However long one realization takes, the rank answers at once.
"""

import contextlib
import os
import queue
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any, cast

from threadpoolctl import ThreadpoolController

from frozengas.engine.errors import describe
from frozengas.engine.scheduler.messages import Delivery, Work


def _one_blas_thread() -> contextlib.AbstractContextManager[object]:
    """More would fight the other ranks for cores, and would change the order of sums."""
    import scipy.linalg  # noqa: F401 (only a library that is loaded can be limited)

    return cast(contextlib.AbstractContextManager[object], ThreadpoolController().limit(limits=1))


class Computer:
    """Works on one chunk at a time. After `halt` it takes no more."""

    def __init__(self, build: Callable[[], Work]) -> None:
        self._build = build
        self._chunks: queue.SimpleQueue[range | None] = queue.SimpleQueue()
        self._lock = threading.Lock()
        self._ready = threading.Event()
        self._halted = False
        self._chunk: range | None = None
        self._done = 0
        self._tally: Any = None
        self._seconds = 0.0
        self._error: str | None = None
        self._limit = contextlib.ExitStack()
        self._limit.enter_context(_one_blas_thread())
        self._thread = threading.Thread(target=self._serve, name="frozengas", daemon=True)
        self._thread.start()

    def submit(self, chunk: range) -> None:
        self._chunk = chunk
        self._chunks.put(chunk)

    def poll(self, timeout: float) -> Delivery | None:
        """The report of the chunk, if it ends within `timeout` seconds."""
        return self._take() if self._ready.wait(timeout) else None

    def halt(self) -> Delivery | None:
        """What is done of the chunk in hand. A batch that is being solved is not waited for."""
        with self._lock:
            self._halted = True
            is_busy = self._chunk is not None
            report = self._take() if is_busy else None
        self._chunks.put(None)
        self._limit.close()
        if not is_busy:
            self._thread.join(timeout=1.0)
        return report

    def _take(self) -> Delivery:
        assert self._chunk is not None
        report = Delivery(self._chunk[: self._done], self._tally, self._seconds, self._error)
        self._chunk, self._done, self._tally, self._error = None, 0, None, None
        self._ready.clear()
        return report

    def _serve(self) -> None:
        with self._lock:
            if not self._halted:
                _one_blas_thread()  # again, as some libraries keep a limit for each thread
        work = None
        while (chunk := self._chunks.get()) is not None:
            error = None
            try:
                work = work or self._build()
                self._compute(work, chunk)
            except BaseException as exception:
                if os.environ.get("FROZENGAS_DEBUG"):
                    traceback.print_exc()
                error = describe(exception)
            with self._lock:
                self._error = error
                self._ready.set()

    def _compute(self, work: Work, chunk: range) -> None:
        started = time.perf_counter()
        for first in range(0, len(chunk), work.batch):
            realizations = chunk[first : first + work.batch]
            batch = work.solve(realizations)
            # The first addition may have to compile, which must not hold up a halt.
            fresh = work.add(None, batch, realizations) if first == 0 else None
            with self._lock:
                if self._halted:
                    return
                self._tally = work.add(self._tally, batch, realizations) if first else fresh
                self._done += len(realizations)
                self._seconds = time.perf_counter() - started
                if self._done == len(chunk):
                    work.seal(self._tally)
