"""The ranks of a run, and the only place that speaks MPI."""

import functools
import os
import socket
import sys
import threading
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NoReturn

from frozengas.engine import machine
from frozengas.engine.scheduler.launchers import launch
from frozengas.engine.scheduler.library import MISSING, LaunchError, library

SILENCE = float(os.environ.get("FROZENGAS_SILENCE", 600))
"""A rank that says nothing for so many seconds is lost."""


@dataclass(frozen=True)
class Host:
    name: str
    ranks: int
    memory: int


class World:
    """Messages never block, as a blocked rank spins a core and cannot see a signal."""

    def __init__(self, communicator: Any = None) -> None:
        self._communicator = communicator
        self._sending: list[Any] = []
        self.rank: int = communicator.Get_rank() if communicator else 0
        self.size: int = communicator.Get_size() if communicator else 1
        self.is_broken = False
        """Whether a rank is lost, so that only `abort` can end the others."""
        self._arriving: object = None
        if communicator:
            threading.Thread(target=self._watch, daemon=True).start()

    def gather(self, value: object) -> list[Any]:
        """On the master, the value of every rank. All ranks must call this."""
        return (self._communicator.gather(value) or []) if self._communicator else [value]

    def hosts(self) -> list[Host]:
        """On the master: every host, its own first. All ranks must call this."""
        seen = self.gather((socket.gethostname(), machine.memory()))
        memory = dict(seen)
        return [Host(name, n, memory[name]) for name, n in Counter(n for n, _ in seen).items()]

    def send(self, rank: int, message: object) -> None:
        self._sending.append(self._communicator.isend(message, rank))

    def receive(self) -> Iterator[tuple[int, Any]]:
        """The messages that have arrived, with their senders. At most one round's worth."""
        if self._communicator is None:
            return
        from mpi4py import MPI

        self._sending = [request for request in self._sending if not request.test()[0]]
        status = MPI.Status()
        for _ in range(self.size):
            # Some libraries move a message into sight during one probe, and show it to the next.
            probe = self._communicator.improbe
            self._arriving = object()
            try:
                if not (message := probe(status=status) or probe(status=status)):
                    return
                content = message.recv()
            finally:
                self._arriving = None
            yield status.Get_source(), content

    def _watch(self) -> None:
        """A message is received in one go, which never ends if its sender dies halfway."""
        seconds = 0
        while seconds < SILENCE:
            before = self._arriving
            time.sleep(1)
            seconds = seconds + 1 if before and before is self._arriving else 0
        message = f"a rank fell silent in the middle of a message to rank {self.rank}"
        print(f"frozengas: {message}, so it or its node has died.", file=sys.stderr, flush=True)
        os._exit(1)

    def flush(self, seconds: float) -> bool:
        """Wait until all that was sent has left. A large message moves only while we ask."""
        started = time.monotonic()
        while self._sending:
            if self._sending[-1].test()[0]:
                self._sending.pop()
            elif (waited := time.monotonic() - started) > seconds:
                return False
            else:
                time.sleep(0 if waited < 0.01 else 0.0002)
        return True

    def abort(self, code: int) -> NoReturn:
        sys.stderr.flush()
        time.sleep(0.2)  # lets the launcher pass our last words on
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
    if started.size not in (None, MPI.COMM_WORLD.Get_size()):
        raise found.mismatch(started)
    _abort_on_uncaught_exceptions()
    return World(pkl5.Intracomm(MPI.COMM_WORLD.Dup()))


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
