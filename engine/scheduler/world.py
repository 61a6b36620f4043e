"""The ranks of a run, and the only place that speaks MPI."""

import contextlib
import functools
import math
import os
import signal
import socket
import sys
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

from frozengas.engine import machine
from frozengas.engine.scheduler import notices
from frozengas.engine.scheduler.launchers import launch, mpiexec_here
from frozengas.engine.scheduler.library import MISSING, LaunchError, library
from frozengas.engine.scheduler.sentinel import Sentinel

SILENCE = float(os.environ.get("FROZENGAS_SILENCE", 600))
"""A rank that says nothing for so many seconds is lost."""
ORPHANED = 1.5 * SILENCE
"""A worker waits longer, as its abort must not come before the master has saved."""
_ABORT_SECONDS = 20


@dataclass(frozen=True)
class Host:
    name: str
    ranks: int
    memory: int
    """The bytes that its ranks can have together."""
    memory_per_rank: float = math.inf
    """The bytes that each can still take, under "ulimit -v" or "ulimit -d"."""


class World:
    """Messages never block, as a blocked rank spins a core and cannot see a signal."""

    def __init__(self, communicator: Any = None) -> None:
        self._communicator = communicator
        self._sending: list[Any] = []
        self.rank: int = communicator.Get_rank() if communicator else 0
        self.size: int = communicator.Get_size() if communicator else 1
        self.is_broken = False
        """Whether a rank is lost, so that only `abort` can end the others."""
        self.fault: str | None = None
        """What MPI said when a connection failed."""
        self.rescue: Callable[[], str] | None = None
        """Saves the work if a call to MPI is stuck for good, and says how that went."""
        self._call: object = None
        self._is_stuck = threading.Lock()
        self._sentinel: Sentinel | None = None
        if communicator:
            threading.Thread(target=self._watch, daemon=True).start()

    def gather(self, value: object) -> list[Any]:
        """On the master, the value of every rank. All ranks must call this."""
        return (self._communicator.gather(value) or []) if self._communicator else [value]

    def hosts(self) -> list[Host]:
        """On the master: every host, its own first. All ranks must call this."""
        seen = self.gather((socket.gethostname(), machine.memory(), machine.process_memory()))
        hosts = defaultdict(list)
        for name, *memory in seen:
            hosts[name].append(memory)
        return [
            Host(name, len(ranks), *map(min, zip(*ranks, strict=True)))
            for name, ranks in hosts.items()
        ]

    @contextlib.contextmanager
    def guarded(self) -> Iterator[None]:
        """For the master of several hosts: keep a sentinel beside their mpiexec."""
        if sys.platform == "linux" and (mpiexec := mpiexec_here()):
            with contextlib.suppress(OSError):
                self._sentinel = Sentinel(mpiexec)
        try:
            yield
        finally:
            if self._sentinel:
                self._sentinel.stand_down()
            self._sentinel = None

    def send(self, rank: int, message: object) -> None:
        with self._calling_mpi():
            self._sending.append(self._communicator.isend(message, rank))

    def receive(self) -> Iterator[tuple[int, Any]]:
        """The messages that have arrived, with their senders. At most one round's worth."""
        if self._communicator is None:
            return
        from mpi4py import MPI

        self._sending = [request for request in self._sending if not self._has_left(request)]
        status = MPI.Status()
        for _ in range(self.size):
            # Some libraries move a message into sight during one probe, and show it to the next.
            probe = self._communicator.improbe
            arrived = []
            with self._calling_mpi():
                if message := probe(status=status) or probe(status=status):
                    arrived.append((status.Get_source(), message.recv()))
            if not arrived:
                return
            yield arrived.pop()

    def flush(self, seconds: float) -> bool:
        """Wait until all that was sent has left. A large message moves only while we ask."""
        started = time.monotonic()
        while self._sending:
            if self._has_left(self._sending[-1]):
                self._sending.pop()
            elif (waited := time.monotonic() - started) > seconds:
                return False
            else:
                time.sleep(0 if waited < 0.01 else 0.0002)
        return True

    def _has_left(self, request: Any) -> bool:
        with self._calling_mpi():
            return bool(request.test()[0])
        return True

    @contextlib.contextmanager
    def _calling_mpi(self) -> Iterator[None]:
        """A failed connection is not raised, as the master must first collect and save."""
        self._call = object()
        try:
            yield
        except sys.modules["mpi4py.MPI"].Exception as error:
            self.is_broken = True
            self.fault = self.fault or error.Get_error_string().splitlines()[0].rstrip(":")
        finally:
            with self._is_stuck:
                self._call = None

    def _watch(self) -> None:
        """A call never returns if the other rank dies halfway through a message."""
        seconds = 0
        while seconds < (ORPHANED if self.rank else SILENCE):
            before = self._call
            time.sleep(1)
            seconds = seconds + 1 if before and before is self._call else 0
        with self._is_stuck:
            notices.last_words(
                f"a rank fell silent in the middle of a message with rank {self.rank}, so it or "
                f"its node has died, or is cut off.{self.rescue() if self.rescue else ''}"
            )
            if self._sentinel:
                self._sentinel.see_the_abort_through()
            if started := launch():
                started.end_all(1)
            os._exit(1)

    def abort(self, code: int) -> NoReturn:
        if self._sentinel:
            self._sentinel.see_the_abort_through()
        time.sleep(0.2)  # lets the launcher pass our last words on
        signal.alarm(_ABORT_SECONDS)  # on a host that is cut off, an abort waits for the launcher
        self._communicator.Abort(code)
        os._exit(code)  # MPICH's abort may return before the launcher strikes


class Stopwatch:
    """Counts only the time in which this process runs, so that a suspended job loses no rank."""

    def __init__(self) -> None:
        self._last = time.monotonic()
        self._seconds = 0.0

    def read(self) -> float:
        now = time.monotonic()
        self._seconds += min(now - self._last, 1.0)
        self._last = now
        return self._seconds


@functools.cache
def connect() -> World:
    """Join the other ranks, if a launcher started any. A plain process never loads MPI."""
    started = launch()
    if started is None or started.size == 1:
        return World()
    found = library()
    if found is None:
        raise LaunchError(f"started by {started.name}, but on {socket.gethostname()} {MISSING}")
    if found.cannot_join(started):
        raise found.mismatch(started)

    from mpi4py import MPI
    from mpi4py.util import pkl5

    if not MPI.Is_initialized():
        MPI.Init_thread(MPI.THREAD_FUNNELED)
    if not started.fits(MPI.COMM_WORLD.Get_size()):
        raise found.mismatch(started)
    _abort_on_uncaught_exceptions()
    return World(pkl5.Intracomm(MPI.COMM_WORLD.Dup()))


def is_launched() -> bool:
    """Whether there may be other ranks."""
    started = launch()
    return started is not None and started.size != 1


def is_connected() -> bool:
    return connect.cache_info().currsize > 0


def disconnect() -> None:
    """End MPI, for a process that is about to exit without Python's own clean-up."""
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is not None and mpi.Is_initialized() and not mpi.Is_finalized():
        mpi.COMM_WORLD.Barrier()  # or the first to exit may get the master killed
        mpi.Finalize()


def _abort_on_uncaught_exceptions() -> None:
    """A script that fails on one rank would otherwise wait for the others, and they for it."""
    from mpi4py.run import set_abort_status

    previous = sys.excepthook

    def hook(*exception: Any) -> None:
        previous(*exception)
        set_abort_status(1)

    sys.excepthook = hook
