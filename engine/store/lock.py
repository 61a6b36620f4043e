"""A lock that ends with its owner, however that ends.

It is the kernel's `flock`. Some cluster file systems have none, or one for each node, so the
owner also keeps rewriting the lock file, and a process on another node looks for that pulse.
"""

import contextlib
import errno
import fcntl
import itertools
import os
import socket
import threading
import time
from collections.abc import Iterator
from pathlib import Path

_DYING = 2.0  # seconds that the ranks of a killed run may take to let go
_PULSE = 1.0
_DEAD = 6.0  # seconds without a pulse
_LENGTH = 200


class HeldError(Exception):
    """Its text names the living owner."""


@contextlib.contextmanager
def holding(path: Path) -> Iterator[None]:
    """Raises `HeldError`, or `OSError` if the lock file cannot be made."""
    descriptor = _acquire(path)
    released = threading.Event()

    def sign(beat: int) -> None:
        text = f"process {os.getpid()} on {socket.gethostname()}\n{beat}"
        with contextlib.suppress(OSError):  # a full disk
            os.pwrite(descriptor, text.encode().ljust(_LENGTH), 0)

    def pulse() -> None:
        beats = itertools.count(1)
        while not released.wait(_PULSE):
            sign(next(beats))

    sign(0)
    thread = threading.Thread(target=pulse, daemon=True)
    thread.start()
    try:
        yield
    finally:
        released.set()
        thread.join()
        with contextlib.suppress(OSError):
            path.unlink()
        os.close(descriptor)


def _acquire(path: Path) -> int:
    deadline = time.monotonic() + _DYING
    while True:
        # An owner that leaves removes the file, perhaps the one that we have just opened.
        with contextlib.suppress(FileNotFoundError), contextlib.ExitStack() as cleanup:
            descriptor, is_new = _open(path)
            cleanup.callback(os.close, descriptor)
            if _take(path, descriptor, is_new):
                cleanup.pop_all()
                return descriptor
        if time.monotonic() > deadline:
            raise HeldError(_owner(path) or "another process")
        time.sleep(0.05)


def _open(path: Path) -> tuple[int, bool]:
    try:
        return os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666), True
    except FileExistsError:
        return os.open(path, os.O_RDWR), False


def _take(path: Path, descriptor: int, is_new: bool) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        is_certain = is_new or _owner(path).endswith(f" on {socket.gethostname()}")
    except BlockingIOError:
        return False
    except OSError as error:
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
        is_certain = is_new
    if not is_certain and _has_pulse(path):
        return False
    return os.path.samestat(os.fstat(descriptor), path.stat())


def _has_pulse(path: Path) -> bool:
    before, deadline = _signature(path), time.monotonic() + _DEAD
    while _signature(path) == before:
        if time.monotonic() > deadline:
            return False
        time.sleep(_PULSE / 10)
    return True


def _signature(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except FileNotFoundError:
        return ""


def _owner(path: Path) -> str:
    return _signature(path).partition("\n")[0]
