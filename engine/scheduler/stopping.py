"""The reasons to stop early: signals, the wall time, and the end of a SLURM job."""

import contextlib
import enum
import functools
import math
import os
import signal
import threading
import time
from collections.abc import Iterator
from types import FrameType

from frozengas.engine.scheduler.allocation import time_limit


class Reason(enum.Enum):
    """Each reads well after "Stopped by"."""

    USR1 = "signal USR1"
    TERM = "signal TERM"
    INTERRUPT = "Ctrl-C"
    HANGUP = "signal HUP"
    RELAYED = "a signal"
    """Whichever reaches the frozengas that started the launcher, it passes on USR1."""
    WALL_TIME = "run.wall_time"
    TIME_LIMIT = "the SLURM job's time limit"
    ORPHANED = "the end of the command that started it"
    UNSAVED = "failed checkpoints"

    def __str__(self) -> str:
        return self.value


SIGNALS = {
    signal.SIGUSR1: Reason.USR1,
    signal.SIGTERM: Reason.TERM,
    signal.SIGINT: Reason.INTERRUPT,
    signal.SIGHUP: Reason.HANGUP,
}
STOPPED = 75
"""The exit code of a run that stopped early, with its work saved."""
PARENT = "FROZENGAS_PARENT"
"""Holds the process id of the frozengas that started the launcher, if one did."""

_PATIENCE = 5.0  # seconds after which another Ctrl-C ends the process at once
_LATECOMERS = 30  # seconds that a rank which is to stop still waits for the others to come

_received: list[tuple[Reason, float]] = []


def listen() -> None:
    """From now on, a signal only leaves a note for `signaled`."""
    for number in SIGNALS:
        is_nohup = number == signal.SIGHUP and signal.getsignal(number) == signal.SIG_IGN
        if not is_nohup:
            signal.signal(number, _note)


def stop_listening() -> None:
    """For a command with nothing to save: Ctrl-C and TERM end it at once."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if _received:
        raise KeyboardInterrupt


@contextlib.contextmanager
def listening() -> Iterator[None]:
    """`listen` for a while, inside someone else's program."""
    previous = {number: signal.getsignal(number) for number in SIGNALS}
    if threading.current_thread() is not threading.main_thread() or _note in previous.values():
        yield
        return
    listen()
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        _received.clear()


@contextlib.contextmanager
def mortal() -> Iterator[None]:
    """While MPI waits for all ranks, TERM, Ctrl-C and HUP end the process, which has no work yet.

    No Python code runs during that wait, not even in a thread, and a rank may never come.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = [n for n in SIGNALS if n != signal.SIGUSR1 and signal.getsignal(n) is _note]
    previous = {number: signal.signal(number, signal.SIG_DFL) for number in numbers}
    if is_late := bool(_received):
        previous[signal.SIGALRM] = signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(_LATECOMERS)
    try:
        yield
    finally:
        if is_late:
            signal.alarm(0)
        for number, handler in previous.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


def ignore_signals() -> None:
    """For a process on its way out, as Python's shutdown would restore their deadly effect.

    Once one rank has exited with 75, srun sends TERM to the rest, and reports the worst end.
    """
    for number in SIGNALS:
        signal.signal(number, signal.SIG_IGN)


def pass_on(reason: object) -> None:
    """Once the work is saved, let Ctrl-C, TERM or HUP have its usual effect on a caller."""
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        if reason is SIGNALS[number]:
            signal.raise_signal(number)


def signaled() -> Reason | None:
    return _received[0][0] if _received else None


def _note(number: int, frame: FrameType | None) -> None:
    if not _received:
        is_relayed = number == signal.SIGUSR1 and PARENT in os.environ
        reason = Reason.RELAYED if is_relayed else SIGNALS[signal.Signals(number)]
        _received.append((reason, time.monotonic()))
    elif number == signal.SIGINT and time.monotonic() - _received[0][1] > _PATIENCE:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)


class Limits:
    """The master's view of when to stop. `wall_time` counts from now."""

    def __init__(self, wall_time: float | None) -> None:
        self._wall = time.monotonic() + (wall_time or math.inf)
        self._slurm = time_limit()
        self._parent = _parent()
        self._next_look = 0.0

    def reason(self, saving: float = 0.0) -> Reason | None:
        """Why to stop now, if a checkpoint takes `saving` seconds."""
        if reason := signaled():
            return reason
        if time.monotonic() > self._wall:
            return Reason.WALL_TIME
        if self._slurm and self._slurm.is_near(saving):
            return Reason.TIME_LIMIT
        if self._parent and time.monotonic() > self._next_look:
            if not _is_alive(self._parent):
                return Reason.ORPHANED
            self._next_look = time.monotonic() + 0.1
        return None


@functools.cache
def _parent() -> int | None:
    """The process that started our launcher on this host. If it is killed, we must not run on."""
    pid, _, host = os.environ.get(PARENT, "").partition("@")
    return int(pid) if pid.isdigit() and host == os.uname().nodename else None


def _is_alive(pid: int) -> bool:
    import psutil

    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
