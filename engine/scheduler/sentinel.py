"""A small process beside the master, which has the last word when a run on several hosts breaks.

When a host dies, mpiexec kills the other ranks before they can say why. When one is cut off,
mpiexec waits for it without end, even after an abort. The sentinel outlives the ranks, explains
the first case and ends the second. This file is also its script, and so imports nothing of ours.
"""

import contextlib
import os
import signal
import subprocess
import sys
import time

_ALL_IS_WELL, _ABORTING = b"w", b"a"
_PATIENCE = 3.0  # seconds; then KILL, as on a second Ctrl-C launchers crash or bury our message
_ENDED = "frozengas: mpiexec was still waiting for a lost host, and has been killed.\n"
_OBITUARY = (
    "frozengas: the ranks were ended by force, as happens when one of them or its host dies. "
    "The last checkpoint is intact: run the same command again to continue.\n"
)


class Sentinel:
    """Stands guard until one of its methods is called, or this process dies."""

    def __init__(self, mpiexec: int) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, str(mpiexec)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )

    def stand_down(self) -> None:
        self._process.communicate(_ALL_IS_WELL)

    def see_the_abort_through(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError):
            os.write(self._process.stdin.fileno(), _ABORTING)


def _guard(mpiexec: int) -> None:
    # Unlike its id, this handle can never come to stand for another process.
    handle = os.open(f"/proc/{mpiexec}", os.O_RDONLY)
    console = None
    with contextlib.suppress(OSError):  # our own standard error ends with the launcher
        console = os.open("fd/2", os.O_WRONLY | os.O_APPEND | os.O_NOCTTY, dir_fd=handle)
    word = os.read(0, 1)
    if word == _ALL_IS_WELL:
        return
    said = "" if word == _ABORTING else _OBITUARY
    if is_waiting := not _ends_within(handle, _PATIENCE):
        said += _ENDED
    with contextlib.suppress(OSError):
        if console is not None:
            os.write(console, said.encode())
    if is_waiting:
        signal.pidfd_send_signal(handle, signal.SIGKILL)


def _ends_within(handle: int, seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            os.readlink("exe", dir_fd=handle)
        except OSError:
            return True
        time.sleep(0.01)
    return False


if __name__ == "__main__":
    _guard(int(sys.argv[1]))
