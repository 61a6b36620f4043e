"""A lock that ends with its owner, however that ends.

On one host it is the kernel's `flock`. Between hosts that cannot be trusted: a cluster file system
may have no locks, or one for each node, or keep that of a dead node forever. So the owner keeps
rewriting the lock file, and a process on another node looks for that pulse. An owner that was
only asleep may find its lock taken, and must ask `is_held` before it writes.
"""

import contextlib
import errno
import fcntl
import itertools
import os
import secrets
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


class Lock:
    """Made by `holding`."""

    def __init__(self, path: Path, descriptor: int) -> None:
        self._path, self._descriptor = path, descriptor
        self._name = f"process {os.getpid()} on {socket.gethostname()}\n{secrets.token_hex(8)}\n"
        self._beats = itertools.count()

    def is_held(self) -> bool:
        if signature := _signature(self._path):
            return signature.startswith(self._name)
        with contextlib.suppress(FileNotFoundError):  # a full disk takes no signature
            return os.path.samestat(os.fstat(self._descriptor), self._path.stat())
        return False

    def sign(self) -> None:
        with contextlib.suppress(OSError):
            text = f"{self._name}{next(self._beats)}"
            os.pwrite(self._descriptor, text.encode().ljust(_LENGTH), 0)
            os.fsync(self._descriptor)  # or it stays in this node's cache, where nobody sees it


@contextlib.contextmanager
def holding(path: Path) -> Iterator[Lock]:
    """Raises `HeldError`, or `OSError` if the lock file cannot be made."""
    descriptor = _acquire(path)
    lock, released = Lock(path, descriptor), threading.Event()

    def pulse() -> None:
        while not released.wait(_PULSE):
            lock.sign()

    lock.sign()
    thread = threading.Thread(target=pulse, daemon=True)
    thread.start()
    try:
        yield lock
    finally:
        released.set()
        thread.join()
        with contextlib.suppress(OSError):
            if lock.is_held():
                path.unlink()
        with contextlib.suppress(OSError):
            os.close(descriptor)


def _acquire(path: Path) -> int:
    """The owner is whoever creates the file. A new file is also free of a dead node's `flock`."""
    deadline = time.monotonic() + _DYING
    while True:
        with contextlib.suppress(FileExistsError):
            descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_EXCL, 0o666)
            with contextlib.suppress(OSError):
                fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return descriptor
        if not _clear_if_abandoned(path):
            if time.monotonic() > deadline:
                raise HeldError(_owner(_signature(path)) or "another process")
            time.sleep(0.05)


def _clear_if_abandoned(path: Path) -> bool:
    before = _signature(path)
    with contextlib.ExitStack() as cleanup:
        is_alive = None
        if _owner(before).endswith(f" on {socket.gethostname()}"):
            try:
                # Held until the file is gone, so that only one process of this host removes it.
                fcntl.flock(cleanup.enter_context(path.open("r+b")), fcntl.LOCK_EX | fcntl.LOCK_NB)
                is_alive = False
            except BlockingIOError:
                is_alive = _exists_here(before) or None  # this host may have been restarted
            except OSError:  # no locks, or the file is gone or another user's
                pass
        if is_alive is None:
            is_alive = _has_pulse(path, before)
        if is_alive or _signature(path) != before:
            return not os.path.lexists(path)
        path.unlink(missing_ok=True)
        return True


def _exists_here(signature: str) -> bool:
    import psutil

    pid = signature.split()[1]
    return pid.isdigit() and psutil.pid_exists(int(pid))


def _has_pulse(path: Path, before: str) -> bool:
    deadline = time.monotonic() + _DEAD
    while os.path.lexists(path) and _signature(path) == before:
        if time.monotonic() > deadline:
            return False
        time.sleep(_PULSE / 10)
    return True


def _signature(path: Path) -> str:
    """The file is opened anew each time, which makes an NFS client ask its server."""
    try:
        return path.read_text(errors="replace")
    except OSError as error:
        if error.errno in (errno.ENOENT, errno.ESTALE):
            return ""
        raise


def _owner(signature: str) -> str:
    return signature.partition("\n")[0]
