"""The runs behind a fit: computed once, on all cores, and kept in the cache folder."""

import contextlib
import hashlib
import pickle
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from typing import TypeAlias, TypeVar, cast

from filelock import FileLock, Timeout

from frozengas import api
from frozengas.engine import cache
from frozengas.engine.console import say
from frozengas.engine.errors import InputError, RunError, describe
from frozengas.engine.job.job import Job
from frozengas.engine.phrases import counted
from frozengas.engine.runs import runner
from frozengas.engine.scheduler import launching, stopping
from frozengas.engine.scheduler.team import Team, lead
from frozengas.engine.store.record import Record
from frozengas.output.progress import Progress
from frozengas.result import Result

Value = TypeVar("Value")
Task: TypeAlias = Callable[["Runs"], Value]
"""It must bear pickling, as must its value, so that other processes can carry it out."""

_PATIENCE = 0.2  # seconds between looks at a lock, and at the signals


class StoppedError(RunError):
    """Its one argument is the reason."""

    def __str__(self) -> str:
        return f"Stopped by {self.args[0]} before the table was complete. The work so far is saved."


class _MissingError(Exception):
    """A run is not in the cache, and there is no team to compute it."""


def place(job: Job) -> Path:
    text = (job.updated({"run.wall_time": None}) if job.run.wall_time else job).to_toml()
    key = hashlib.sha256(f"{metadata.version('frozengas')}\n{text}".encode()).hexdigest()
    return cache.folder() / f"fit-table-{key[:16]}.h5"


@dataclass(frozen=True)
class Runs:
    team: Team | None
    progress: bool = True

    def __call__(self, jobs: Sequence[Job], purpose: str) -> list[Result]:
        """Their complete results. `purpose` is announced if any must be computed."""
        _heed_signals()
        paths = [place(job) for job in jobs]
        wanted = dict(zip(paths, jobs, strict=True))
        results = {path: kept for path, job in wanted.items() if (kept := _complete(job, path))}
        if missing := {path: job for path, job in wanted.items() if path not in results}:
            if self.team is None:
                raise _MissingError
            watcher = runner.Watcher()
            if self.progress:
                say(f"Computing {purpose}. It is kept for later fits.")
                watcher = _Progress([job.run.realizations for job in missing.values()])
            for path, job in missing.items():
                with _turn(path):
                    is_damaged = path.exists() and _readable(path) is None
                    outcome = runner.run(self.team, job, path, is_damaged, watcher)
                if outcome.stopped_by:
                    raise StoppedError(outcome.stopped_by)
                _heed_signals()
                results[path] = Result(outcome.record)
        return [results[path] for path in paths]


@dataclass(frozen=True)
class Cores:
    """Who computes: the `team` of a launcher, or else `ranks` that are started if there is work."""

    ranks: int | str | None = "all"
    progress: bool = True
    team: Team | None = None

    def carry_out(self, task: Task[Value]) -> Value:
        count = launching.ranks_to_start(self.ranks)
        if self.team:
            return task(Runs(self.team, self.progress))
        with stopping.listening():
            with contextlib.suppress(_MissingError):
                return task(Runs(None))
            if count > 1 and (outcome := self._elsewhere(task, count)):
                if isinstance(outcome[0], Exception):
                    raise outcome[0]
                return outcome[0]
            return cast(Value, lead(lambda team: task(Runs(team, self.progress))))

    def _elsewhere(self, task: Task[Value], count: int) -> tuple[Value | Exception] | None:
        """None if no ranks could be started."""
        try:
            launching.find_mpiexec()
        except InputError:
            return None
        with tempfile.TemporaryDirectory(prefix="frozengas-") as folder:
            order = Path(folder, "task")
            order.write_bytes(pickle.dumps((task, self.progress)))
            code = launching.run_ranks(count, ["fit", "--task", str(order)])
            if (answer := order.with_name("answer")).exists():
                return (pickle.loads(answer.read_bytes()),)
        if (reason := stopping.signaled()) or code == stopping.STOPPED:
            raise StoppedError(reason or "a signal")
        say("The run on all cores failed. Going on in this process.")
        return None


def serve(order: Path) -> None:
    """On the ranks that `Cores` has started: carry out its task, and leave the answer beside it."""

    def work(team: Team) -> None:
        task, progress = pickle.loads(order.read_bytes())
        try:
            answer = task(Runs(team, progress))
        except StoppedError as stop:
            # The ranks hear every signal as USR1, so the process that started them knows better.
            answer = None if stopping.signaled() else stop
        except Exception as error:
            answer = error if isinstance(error, InputError) else RunError(describe(error))
        if answer is not None:
            order.with_name("draft").write_bytes(pickle.dumps(answer))
            order.with_name("draft").rename(order.with_name("answer"))

    lead(work)


class _Progress(Progress):
    """One bar for all the runs of a table."""

    def __init__(self, counts: Sequence[int]) -> None:
        super().__init__()
        self._counts, self._begun, self._done = counts, 0, 0

    def begin(self, record: Record, ranks: int) -> None:
        self._done, total = sum(self._counts[: self._begun]), sum(self._counts)
        if len(self._counts) == 1:
            super().begin(record, ranks)
        elif not self._begun:
            self.start(total, record.tally.count)
            runs = f"{len(self._counts)} jobs, with {total:,} realizations in all"
            say(f"Running {runs}, on {counted(ranks, 'rank')}.")
        self._begun += 1

    def advance(self, realizations: int) -> None:
        super().advance(self._done + realizations)


@contextlib.contextmanager
def _turn(path: Path) -> Iterator[None]:
    """Wait for another fit that computes the same run."""
    lock, wait = FileLock(path.with_suffix(".turn")), 0.0
    while not lock.is_locked:
        try:
            lock.acquire(timeout=wait)
        except Timeout:
            _heed_signals()
            if not wait:
                say(f"Another fit is computing {path}. Waiting for it.")
            wait = _PATIENCE
        except (OSError, NotImplementedError):
            break  # a file system without locks
    try:
        yield
    finally:
        lock.release()


def _heed_signals() -> None:
    if reason := stopping.signaled():
        raise StoppedError(reason)


def _readable(path: Path) -> Result | None:
    try:
        return api.load(path)
    except InputError:
        return None  # missing or damaged


def _complete(job: Job, path: Path) -> Result | None:
    result = _readable(path)
    return result if result and result.realizations >= job.run.realizations else None
