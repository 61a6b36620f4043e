"""A result file that one process owns, and replaces in one step."""

import contextlib
import errno
import fcntl
import os
import shutil
import socket
import time
from collections.abc import Iterator
from pathlib import Path

from frozengas.engine.errors import InputError

_DYING = 2.0  # seconds that the ranks of a killed run may take to let go


class Output:
    """Made by `claim`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._target = path.resolve()  # a link keeps pointing at the result
        self._draft = self.beside("tmp")

    def beside(self, suffix: str) -> Path:
        return self._target.with_name(f".{self._target.name[-200:]}.{suffix}")

    def replace(self, content: memoryview) -> None:
        """Whenever this is killed or fails, the file is whole: the old one or the new one."""
        try:
            with self._draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            with contextlib.suppress(OSError):
                shutil.copymode(self._target, self._draft)
            self._draft.replace(self._target)
        finally:
            self.tidy()
        with contextlib.suppress(OSError):  # some file systems cannot sync a folder
            folder = os.open(self._target.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def tidy(self) -> None:
        with contextlib.suppress(OSError):
            self._draft.unlink()


def check_writable(path: Path) -> None:
    """Raise `InputError` if no file can be put there. Nothing is created."""
    try:
        folder = path.resolve().parent
        if path.exists() and not path.is_file():
            what = "a folder" if path.is_dir() else "not a regular file"
            raise InputError(f"{path}: this is {what}. Name a file to write.")
        if not folder.is_dir():
            raise InputError(f"{path}: the folder {folder} does not exist. Create it first.")
        for place in (folder, path):
            if place.exists() and not os.access(place, os.W_OK):
                raise InputError(f"{path}: cannot be written, as {place} is read-only.")
    except (OSError, RuntimeError) as error:
        raise InputError(f"{path}: cannot be written ({error}).") from None


@contextlib.contextmanager
def claim(path: Path) -> Iterator[Output]:
    """Own an output, or raise `InputError` if a living process does.

    The lock is the kernel's, so it ends with its owner however that ends.
    """
    check_writable(path)
    output = Output(path)
    lock = output.beside("lock")
    try:
        descriptor = _acquire(lock, path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
    try:
        with contextlib.suppress(OSError):
            os.ftruncate(descriptor, 0)
            os.write(descriptor, f"process {os.getpid()} on {socket.gethostname()}".encode())
        output.tidy()
        yield output
    finally:
        with contextlib.suppress(OSError):
            lock.unlink()
        os.close(descriptor)


def _acquire(lock: Path, path: Path) -> int:
    deadline = time.monotonic() + _DYING
    while True:
        descriptor = os.open(lock, os.O_RDWR | os.O_CREAT, 0o666)
        try:
            # An owner that has just left has removed the file that we opened.
            if _try_lock(descriptor) and os.path.samestat(os.fstat(descriptor), lock.stat()):
                return descriptor
        except FileNotFoundError:
            pass
        owner = os.pread(descriptor, 200, 0).decode(errors="replace") or "another process"
        os.close(descriptor)
        if time.monotonic() > deadline:
            raise InputError(
                f"{path}: another run is writing it ({owner}). Wait for that run, stop it, or "
                "choose another output."
            )
        time.sleep(0.05)


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError as error:
        if error.errno not in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
            raise
        # This file system has no locks. Only an owner on this host can be seen to live.
        words = os.pread(descriptor, 200, 0).decode(errors="replace").split()
        if len(words) == 4 and words[1].isdigit() and words[3] == socket.gethostname():
            import psutil

            return not psutil.pid_exists(int(words[1]))
    return True
