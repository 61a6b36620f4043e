"""The reasons to stop early: signals, the wall time, and the end of a SLURM job."""

import contextlib
import functools
import math
import os
import signal
import subprocess
import threading
import time
from collections.abc import Iterator
from types import FrameType

SIGNALS = {
    signal.SIGUSR1: "signal USR1",
    signal.SIGTERM: "signal TERM",
    signal.SIGINT: "Ctrl-C",
    signal.SIGHUP: "signal HUP",
}
STOPPED = 75
"""The exit code of a run that stopped early, with its work saved."""
PARENT = "FROZENGAS_PARENT"
"""Holds the process id of the frozengas that started the launcher, if one did."""

_PATIENCE = 5.0  # seconds after which another Ctrl-C ends the process at once

_received: list[tuple[str, float]] = []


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


def signaled() -> str | None:
    return _received[0][0] if _received else None


def _note(number: int, frame: FrameType | None) -> None:
    if not _received:
        _received.append((SIGNALS[signal.Signals(number)], time.monotonic()))
    elif number == signal.SIGINT and time.monotonic() - _received[0][1] > _PATIENCE:
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)


class Limits:
    """The master's view of when to stop. `wall_time` counts from now."""

    def __init__(self, wall_time: float | None) -> None:
        self._wall = time.monotonic() + (wall_time or math.inf)
        self._slurm = _slurm_deadline()
        self._parent = _parent()
        self._next_look = 0.0

    def reason(self, saving: float = 0.0) -> str | None:
        """Why to stop now, if a checkpoint takes `saving` seconds."""
        if reason := signaled():
            return reason
        if time.monotonic() > self._wall:
            return "run.wall_time"
        if time.time() + 2 * saving > self._slurm:
            return "the SLURM job's time limit"
        if self._parent and time.monotonic() > self._next_look:
            if not _is_alive(self._parent):
                return "the end of the command that started it"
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


@functools.cache
def _slurm_deadline() -> float:
    """The time at which to stop, to be out before SLURM ends the job."""
    if "SLURM_JOB_ID" not in os.environ:
        return math.inf
    end = os.environ.get("SLURM_JOB_END_TIME", "")  # set from SLURM 23.02 on
    if not end.isdigit():
        command = ["squeue", "-h", "-j", os.environ["SLURM_JOB_ID"], "-o", "%A %e"]
        with contextlib.suppress(OSError, subprocess.SubprocessError):
            environment = os.environ | {"SLURM_TIME_FORMAT": "%s"}
            reply = subprocess.run(command, capture_output=True, env=environment, timeout=10)
            # The id of an array's last task is that of the array, for which every task is listed.
            words = reply.stdout.decode(errors="replace").split()
            end = dict(zip(words[::2], words[1::2], strict=False)).get(command[3], "")
    if not end.isdigit() or int(end) == 0:
        return math.inf
    return int(end) - min(60.0, max(10.0, 0.05 * (int(end) - time.time())))
