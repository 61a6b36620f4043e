"""The ranks of a run, and the only place that speaks MPI."""

import functools
import os
import socket
import sys
import time
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from frozengas.engine import machine
from frozengas.engine.errors import InputError
from frozengas.engine.scheduler.launchers import Launch, launch

SILENCE = float(os.environ.get("FROZENGAS_SILENCE", 600))
"""A rank that says nothing for so many seconds is lost."""

NO_LIBRARY = (
    'no MPI library was found. Load your site\'s MPI module, or on a laptop "pip install mpich".'
)


class LaunchError(InputError):
    """The ranks cannot find each other, so each of them raises this."""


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

    def hosts(self) -> list[Host]:
        """On the master: every host, its own first. All ranks must call this."""
        own = (socket.gethostname(), machine.memory())
        seen = (self._communicator.gather(own) or []) if self._communicator else [own]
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
            if not (message := probe(status=status) or probe(status=status)):
                return
            yield status.Get_source(), message.recv()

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

    def abort(self, code: int) -> None:
        sys.stderr.flush()
        time.sleep(0.2)  # lets the launcher pass our last words on
        self._communicator.Abort(code)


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


def library() -> str | None:
    """The name and version of the MPI library that mpi4py finds, without starting it."""
    import mpi4py

    if "mpi4py.MPI" not in sys.modules:
        mpi4py.rc(initialize=False, finalize=True)
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError):
        return None
    first = MPI.Get_library_version().splitlines()[0].split(",")[0]
    return " ".join(first.replace("Version:", "").strip("\0").split())


@functools.cache
def connect() -> World:
    """Join the other ranks, if a launcher started any. A plain process never loads MPI."""
    started = launch()
    if started is None or started.size == 1:
        return World()
    name = library()
    if name is None:
        raise LaunchError(f"started by {started.name}, but {NO_LIBRARY}")
    if "Open MPI" in started.name and not is_open_mpi(name):
        raise _mismatch(started, name)
    if "PMI launcher" in started.name and "SLURM_STEP_ID" not in os.environ and is_open_mpi(name):
        raise _mismatch(started, name)

    from mpi4py import MPI
    from mpi4py.util import pkl5

    if not MPI.Is_initialized():
        MPI.Init_thread(MPI.THREAD_FUNNELED)
    if started.size not in (None, MPI.COMM_WORLD.Get_size()):
        raise _mismatch(started, name)
    return World(pkl5.Intracomm(MPI.COMM_WORLD.Dup()))


def disconnect() -> None:
    """End MPI, for a process that is about to exit without Python's own clean-up."""
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is not None and mpi.Is_initialized() and not mpi.Is_finalized():
        mpi.Finalize()


def is_open_mpi(name: str) -> bool:
    return "Open MPI" in name or "Spectrum" in name


def _mismatch(started: Launch, name: str) -> LaunchError:
    if "SLURM_STEP_NUM_TASKS" in os.environ and "Open MPI" not in started.name:
        cure = f"Use srun --mpi={'pmix' if is_open_mpi(name) else 'pmi2'}"
    else:
        cure = 'Use the mpiexec of that library, which "frozengas run -n RANKS" finds for you'
    if not is_open_mpi(name) and "Open MPI" in started.name:
        cure += '; or, to use Open MPI, "pip uninstall mpich"'
    return LaunchError(
        f"started by {started.name}, which does not fit the MPI library in use, {name}: every "
        f"process would run the whole job alone. {cure}."
    )
