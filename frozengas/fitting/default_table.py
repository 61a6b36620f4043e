"""The table that a fit uses without `--result`: computed once, and kept in the cache folder."""

import hashlib
import warnings
from pathlib import Path

from filelock import FileLock, Timeout

import frozengas
from frozengas import api
from frozengas.bundled import bundled_jobs
from frozengas.engine import cache
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.job.job import Job
from frozengas.engine.scheduler import launching
from frozengas.output.console import say
from frozengas.result import Result


def default_job(observable: str) -> Job:
    return Job.from_file(bundled_jobs()[f"fit-{observable}"])


def cached_table(job: Job) -> tuple[Result, Path]:
    """The result of `job`, which is incomplete only if its run was told to stop."""
    key = hashlib.sha256(f"{frozengas.__version__}\n{job.to_toml()}".encode()).hexdigest()
    path = cache.folder() / f"fit-table-{key[:16]}.h5"
    if (kept := _readable(path)) and kept.realizations >= job.run.realizations:
        return kept, path
    lock = FileLock(path.with_suffix(".turn"))
    try:
        lock.acquire(blocking=False)
    except Timeout:
        say(f"Another fit is computing {path}. Waiting for it.")
        lock.acquire()
    except (OSError, NotImplementedError):
        pass  # A file system without locks. At worst, two fits compute the same numbers.
    try:
        if (kept := _readable(path)) and kept.realizations >= job.run.realizations:
            return kept, path
        say("Computing the table for this and all later fits. If stopped, it goes on next time.")
        if _has_launcher():
            try:
                return _computed(job, path, "all"), path
            except RunError:
                say("The run on all cores failed. Going on in this process.")
        return _computed(job, path, None), path
    finally:
        lock.release()


def _computed(job: Job, path: Path, ranks: str | None) -> Result:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "the run stopped early")
        return api.run(job, path, ranks, overwrite=_readable(path) is None, progress=True)


def _readable(path: Path) -> Result | None:
    try:
        return api.load(path)
    except InputError:
        return None  # missing or damaged


def _has_launcher() -> bool:
    try:
        launching.find_mpiexec()
    except InputError:
        return False
    return launching.ranks_to_start("all") > 1
