"""Saving a run as it goes, and what to do when the disk is slow or refuses."""

import contextlib
import errno
import os
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

from frozengas.engine.errors import RunError
from frozengas.engine.store import hdf5
from frozengas.engine.store.output import DisplacedError, Output
from frozengas.engine.store.record import Record

_ATTEMPTS = 3  # a file server may recover, but a run must not go on for days unsaved
# A result so large that saving would take more than this share of the time is saved less often,
# unless the job asks for an interval shorter than the usual one.
_LARGEST_SHARE, _USUAL_INTERVAL = 0.009, 60.0
_FULL = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


class Checkpoints:
    """A thread does the writing, so that the master goes on with the run while a disk stalls."""

    def __init__(
        self, output: Output | None, record: Record, warn: Callable[[str], None], saved: int | None
    ) -> None:
        """`saved` is the number of this record's realizations that the file holds, if any."""
        self.seconds = 0.0
        """What one takes: the quickest of two or more, as a stall says nothing about the next."""
        self.has_given_up = False
        self._output, self._record, self._warn, self._saved = output, record, warn, saved
        self._last = time.monotonic()
        self._failures = 0
        self._quickest: float | None = None
        self._writing: threading.Thread | None = None
        self._error: BaseException | None = None

    def save_if_due(self) -> None:
        """Begin a checkpoint, unless the last is still being written."""
        if self._writing is None:
            interval = self._record.job.run.checkpoint_interval
            if interval >= _USUAL_INTERVAL:
                interval = max(interval, self.seconds / _LARGEST_SHARE)
            is_new = self._record.tally.count != self._saved
            if is_new and time.monotonic() - self._last >= interval:
                self._begin()
        elif not self._writing.is_alive():
            self._tolerate(self.wait())

    def try_to_save(self) -> None:
        self._tolerate(self._save_now())

    def save(self) -> None:
        """Raise `RunError` if it cannot be done, after putting the work somewhere else."""
        error = self._save_now()
        if error and error.errno == errno.ESTALE:  # a file server's handles are renewed by use
            error = self._save_now()
        if error is None:
            return
        count = self._record.tally.count
        is_displaced = isinstance(error, DisplacedError)
        message = self._describe(error)
        if count > (0 if is_displaced else self._saved or 0) and (place := self._rescue()):
            if is_displaced:
                message += f" Its {count:,} realizations are in {place}."
            else:
                message += f" All {count:,} are in {place}: move that over it to keep them."
        if not is_displaced:
            cure = "Make room" if error.errno in _FULL else "Check the disk"
            message += f" {cure}, then run the same command again."
        raise RunError(message)

    def wait(self) -> OSError | None:
        """Until no checkpoint is being written. Returns what that one failed with."""
        if self._writing:
            self._writing.join()
        error, self._error, self._writing = self._error, None, None
        if error is None or isinstance(error, OSError):
            return error
        raise error

    def _save_now(self) -> OSError | None:
        self.wait()
        self._begin()
        return self.wait()

    def _begin(self) -> None:
        if self._output:
            # The image is made here, as the sums change as soon as we return.
            started, count = time.monotonic(), self._record.tally.count
            task = (self._output, hdf5.encode(self._record), count, started)
            self._writing = threading.Thread(target=self._write, args=task)
            self._writing.start()

    def _write(self, output: Output, image: memoryview, count: int, started: float) -> None:
        try:
            output.replace(image)
        except BaseException as error:
            self._error = error
            return
        finally:
            self._last = time.monotonic()
        took = self._last - started
        if self._quickest is not None:
            took = self.seconds = min(took, self._quickest)
        self._quickest = took
        self._saved, self._failures, self.has_given_up = count, 0, False

    def _tolerate(self, error: OSError | None) -> None:
        if error:
            self._failures += 1
            self.has_given_up = self._failures >= _ATTEMPTS or isinstance(error, DisplacedError)
            if self._failures == 1 and not self.has_given_up:
                self._warn(f"{self._describe(error)} The run goes on, and will try again.")

    def _describe(self, error: OSError) -> str:
        assert self._output
        if isinstance(error, DisplacedError):
            return (
                f"{self._output.path}: this run has lost its lock, as happens when another takes "
                "it for dead, and so writes there no more."
            )
        survivor = "No file was changed."
        if self._saved is not None:
            survivor = f"The last good file, with {self._saved:,} realizations, is intact."
        return f"{self._output.path}: could not be written ({error.strerror}). {survivor}"

    def _rescue(self) -> str | None:
        """Where the work could be put."""
        with contextlib.suppress(OSError):
            descriptor, name = tempfile.mkstemp(prefix="frozengas-rescued-", suffix=".h5")
            os.close(descriptor)
            try:
                Output(Path(name)).replace(hdf5.encode(self._record))
            except OSError:
                Path(name).unlink()
                raise
            return f"{name} on {os.uname().nodename}"
        return None
