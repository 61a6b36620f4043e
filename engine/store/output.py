"""A result file that one process owns, and replaces in one step."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterator
from pathlib import Path

from frozengas.engine.errors import InputError
from frozengas.engine.store import lock


class DisplacedError(OSError):
    """Another process took this one for dead, and now owns the output."""


class Output:
    """Made by `claim`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.lock: lock.Lock | None = None
        self._target = path.resolve()  # a link keeps pointing at the result
        self._draft = self.beside("tmp")

    def beside(self, suffix: str) -> Path:
        return self._target.with_name(f".{self._target.name[-200:]}.{suffix}")

    def replace(self, content: memoryview) -> None:
        """Whenever this is killed or fails, the file is whole: the old one or the new one."""
        self._check_lock()
        try:
            with self._draft.open("wb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            with contextlib.suppress(OSError):
                shutil.copymode(self._target, self._draft)
            self._check_lock()  # again, as the disk may have stalled for long
            self._draft.replace(self._target)
        except BaseException:
            self._check_lock()  # or the draft may be the new owner's
            self.tidy()
            raise
        with contextlib.suppress(OSError):  # some file systems cannot sync a folder
            folder = os.open(self._target.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)

    def tidy(self) -> None:
        with contextlib.suppress(OSError):
            self._draft.unlink()

    def _check_lock(self) -> None:
        if self.lock and not self.lock.is_held():
            raise DisplacedError(errno.EBUSY, "another run has taken it over")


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
    """Own an output, or raise `InputError` if a living process does."""
    check_writable(path)
    output = Output(path)
    with contextlib.ExitStack() as held:
        try:
            output.lock = held.enter_context(lock.holding(output.beside("lock")))
        except lock.HeldError as owner:
            raise InputError(
                f"{path}: another run is writing it ({owner}). Wait for that run, stop it, or "
                "choose another output."
            ) from None
        except OSError as error:
            raise InputError(f"{path}: cannot be written ({error.strerror}).") from None
        output.tidy()
        yield output
