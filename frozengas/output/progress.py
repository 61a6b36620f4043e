"""A run's progress on standard error: a bar on a terminal, and an occasional line in a log."""

import contextlib
import datetime
import os
import sys
import time
from collections import deque
from pathlib import Path

from frozengas.analysis.description import describe_job
from frozengas.engine.console import say
from frozengas.engine.phrases import counted, duration
from frozengas.engine.runs.runner import Watcher
from frozengas.engine.scheduler import notices
from frozengas.engine.scheduler.launchers import launch, mpiexec_here
from frozengas.engine.scheduler.launching import TERMINAL
from frozengas.engine.store.record import Record

_REDRAW = 0.2
_FIRST_LINE, _LONGEST_PAUSE = 5.0, 600.0
_RATE_WINDOW = 200  # samples


class Progress(Watcher):
    def __init__(self) -> None:
        self.hint = ""
        """Said once there is work to do."""
        self._width = _terminal_width()
        self._samples: deque[tuple[float, int]] = deque(maxlen=_RATE_WINDOW)
        self._is_drawn = False

    def start(self, total: int, before: int, has_target: bool = False) -> None:
        """Set the bar up, in realizations."""
        self._total, self._before, self._has_target = total, before, has_target
        self._started = time.monotonic()
        self._next = self._started + (_REDRAW if self._width else _FIRST_LINE)
        self._samples.clear()

    def begin(self, record: Record, ranks: int) -> None:
        run = record.job.run
        self.start(run.realizations, record.tally.count, run.target_error is not None)
        say(describe_job(record.job))
        verb = f"Continuing from {self._before:,} to" if self._before else "Running"
        most = "at most " * self._has_target
        say(f"{verb} {most}{counted(self._total, 'realization')} on {counted(ranks, 'rank')}.")
        if self.hint:
            say(self.hint)

    def advance(self, realizations: int) -> None:
        now = time.monotonic()
        last, done = self._samples[-1] if self._samples else (0.0, self._before)
        if realizations > done and now - last > _REDRAW:
            self._samples.append((now, realizations))
        if now < self._next:
            return
        text = self._text(realizations)
        if self._width:
            self._next = now + _REDRAW
            self._draw(realizations / self._total, f"{text}  [{_clock(now - self._started)}]")
        else:
            self._next = now + min(now - self._started, _LONGEST_PAUSE)
            say(f"{duration(now - self._started)}: {text}")

    def warn(self, message: str) -> None:
        self.end()
        say(f"Warning: {message}")
        notices.post(notices.Notice.WARNING, message)

    def end(self) -> None:
        if self._is_drawn:
            say("\r\x1b[K", end="")
        self._is_drawn = False

    def _text(self, realizations: int) -> str:
        text = f"{realizations:,} of {self._total:,} ({100 * realizations // self._total}%)"
        if not self._samples:
            return f"{text}, starting; a first run compiles"
        (first, before), (last, after) = self._samples[0], self._samples[-1]
        # The time before the first report went into compiling, and is best left out. But slow
        # realizations come in bursts, one from each rank, and a single burst gives no rate.
        if last - first < first - self._started:
            first, before = self._started, self._before
        rate = (after - before) / (last - first)
        left = duration((self._total - realizations) / rate)
        shown = f"{rate:,.0f}" if rate >= 100 else f"{rate:.3g}"
        return f"{text}, {shown}/s, {'at most ' * self._has_target}{left} left"

    def _draw(self, share: float, text: str) -> None:
        # Drawn by hand, as the terminal may be on the far side of mpiexec's pipe.
        cells = max(0, min(30, self._width - 72))
        filled = round(share * cells)
        full, empty = "━╌" if "utf" in (sys.stderr.encoding or "").lower() else "#-"
        line = f"{full * filled}{empty * (cells - filled)} {text}"
        say(f"\r{line[: self._width - 1]}\x1b[K", end="")
        self._is_drawn = True


def _clock(seconds: float) -> str:
    return str(datetime.timedelta(seconds=int(seconds))).removeprefix("0:")


def _terminal_width() -> int:
    """0 if standard error goes to a log."""
    if os.environ.get("TERM") == "dumb":
        return 0
    if os.environ.get(TERMINAL, "").isdigit():
        return int(os.environ[TERMINAL]) or 80
    with contextlib.suppress(OSError, ValueError):
        if sys.stderr.isatty():
            return os.get_terminal_size(sys.stderr.fileno()).columns or 80
    return 80 if launch() and _launcher_has_terminal() else 0


def _launcher_has_terminal() -> bool:
    with contextlib.suppress(OSError):
        if mpiexec := mpiexec_here():
            target = Path(f"/proc/{mpiexec}/fd/2").readlink()
            return str(target).startswith(("/dev/pts/", "/dev/tty"))
    return False
