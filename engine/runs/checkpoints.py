"""Saving a run as it goes, and what to do when the disk refuses."""

import contextlib
import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from frozengas.engine.errors import RunError
from frozengas.engine.store import hdf5
from frozengas.engine.store.output import Output
from frozengas.engine.store.record import Record

_ATTEMPTS = 3  # a file server may recover, but a run must not go on for days unsaved
# A result so large that saving would take more than this share of the time is saved less often,
# unless the job asks for an interval shorter than the usual one.
_LARGEST_SHARE, _USUAL_INTERVAL = 0.009, 60.0


class Checkpoints:
    def __init__(
        self, output: Output | None, record: Record, warn: Callable[[str], None], saved: int | None
    ) -> None:
        """`saved` is the number of this record's realizations that the file holds, if any."""
        self.seconds = 0.0
        """What the last one took."""
        self.has_given_up = False
        self._output, self._record, self._warn, self._saved = output, record, warn, saved
        self._last = time.monotonic()
        self._failures = 0
        self._quickest = 0.0  # one stall of a file server must not put off the next checkpoint

    def save_if_due(self) -> None:
        interval = self._record.job.run.checkpoint_interval
        if interval >= _USUAL_INTERVAL:
            interval = max(interval, self._quickest / _LARGEST_SHARE)
        if time.monotonic() - self._last >= interval and self._record.tally.count != self._saved:
            self.try_to_save()

    def try_to_save(self) -> None:
        if problem := self._write():
            self._failures += 1
            self.has_given_up = self._failures >= _ATTEMPTS
            if self._failures == 1:
                self._warn(f"{problem} The run goes on, and will try again.")

    def save(self) -> None:
        """Raise `RunError` if it cannot be done, after putting the work somewhere else."""
        if problem := self._write():
            raise RunError(f"{problem}{self._rescue()} Make room, then run the same command again.")

    def _write(self) -> str | None:
        if self._output is None:
            return None
        started = time.monotonic()
        try:
            self._output.replace(hdf5.encode(self._record))
        except OSError as error:
            survivor = "No file was changed."
            if self._saved is not None:
                survivor = f"The last good file, with {self._saved:,} realizations, is intact."
            return f"{self._output.path}: could not be written ({error.strerror}). {survivor}"
        finally:
            self._last = time.monotonic()
            self.seconds = self._last - started
        self._quickest = min(self._quickest or self.seconds, self.seconds)
        self._saved, self._failures, self.has_given_up = self._record.tally.count, 0, False
        return None

    def _rescue(self) -> str:
        count = self._record.tally.count
        if count == (self._saved or 0):
            return ""
        with contextlib.suppress(OSError):
            descriptor, name = tempfile.mkstemp(prefix="frozengas-rescued-", suffix=".h5")
            os.close(descriptor)
            try:
                Output(Path(name)).replace(hdf5.encode(self._record))
            except OSError:
                Path(name).unlink()
                raise
            host = os.uname().nodename
            return f" All {count:,} are in {name} on {host}: move that over it to keep them."
        return ""
