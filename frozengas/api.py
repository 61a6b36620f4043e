"""`frozengas.run` and `frozengas.load`."""

import os
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from frozengas.engine.errors import InputError, OccupiedError, RunError, naming
from frozengas.engine.job.job import Job
from frozengas.engine.job.reading import read_tables
from frozengas.engine.runs import resuming, runner
from frozengas.engine.scheduler import launching, notices, stopping
from frozengas.engine.scheduler.notices import Notice
from frozengas.engine.scheduler.team import Team, lead
from frozengas.engine.store import hdf5
from frozengas.output.progress import Progress
from frozengas.result import Result

JobLike = Job | Mapping[str, Any] | str | os.PathLike[str]
_ERRORS = {Notice.BAD_INPUT: InputError, Notice.OCCUPIED: OccupiedError, Notice.FAILURE: RunError}


def run(
    job: JobLike,
    output: str | os.PathLike[str] | None = None,
    ranks: int | str | None = None,
    *,
    overwrite: bool = False,
    progress: bool = False,
) -> Result:
    """Run a job, given as a `Job`, as its tables, or as the path of its file.

    With `output`, the result is saved there as the run goes, and an earlier result of the same
    job is continued. `ranks`, a number or "all", starts that many MPI processes on this machine.
    In a script that mpiexec or srun started, leave it out: every rank calls `run`, they share the
    work, and each gets the result.

    After `run.wall_time` or USR1, the result is returned with `complete` false. Ctrl-C and TERM
    save the work, and then have their usual effect.
    """
    path = None if output is None else Path(output)
    count = launching.ranks_to_start(ranks)
    with stopping.listening():
        try:
            if count > 1:
                result = _run_elsewhere(count, job, path, overwrite, progress)
            else:
                result = _run_here(job, path, overwrite, progress)
        except OccupiedError as error:
            raise InputError(f"{error} To replace it, pass overwrite=True.") from None
        reason = stopping.signaled()
    stopping.pass_on(reason)
    if result is None:
        raise RunError("the run was stopped before it began.")
    if not result.complete:
        message = f"the run stopped early, after {result.realizations:,} realizations"
        warnings.warn(message, stacklevel=2)
    return result


def load(path: str | os.PathLike[str]) -> Result:
    """Read a result file. It may be the checkpoint of a run that is still going."""
    return Result(*hdf5.read_whole(Path(path)))


def as_job(job: JobLike, continued: Path | None = None) -> Job:
    if isinstance(job, Job):
        return job
    if isinstance(job, Mapping):
        return Job(**resuming.with_atomic_data(job, continued))
    tables = read_tables(Path(job))
    with naming(Path(job)):
        return as_job(tables, continued)


def _run_here(job: JobLike, path: Path | None, overwrite: bool, progress: bool) -> Result | None:
    def task(team: Team) -> Result:
        watcher = Progress() if progress else runner.Watcher()
        checked = as_job(job, None if overwrite else path)
        return Result(runner.run(team, checked, path, overwrite, watcher).record)

    return lead(task, share=True, purpose=job.to_toml() if isinstance(job, Job) else repr(job))


def _run_elsewhere(
    ranks: int, given: JobLike, path: Path | None, overwrite: bool, progress: bool
) -> Result | None:
    job = as_job(given, None if overwrite else path)
    with tempfile.TemporaryDirectory(prefix="frozengas-") as name:
        source, listener = Path(name, "job.toml"), Path(name, "notices")
        source.write_text(job.to_toml(), encoding="utf-8")
        path = path or Path(name, "result.h5")
        arguments = ["run", str(source), f"--output={path}", "--no-summary"]
        arguments += ["--overwrite"] * overwrite
        code = launching.run_ranks(ranks, arguments, listener, quiet=not progress)
        for kind, text in notices.read(listener):
            if kind is Notice.WARNING and not progress:
                warnings.warn(text, stacklevel=3)
            elif kind in _ERRORS:
                raise _ERRORS[kind](text.removeprefix(f"{source}: "))
        if code not in (0, stopping.STOPPED):
            how = "as printed above" if progress else "and progress=True shows what they print"
            raise RunError(f"the ranks failed with exit code {code}, {how}.")
        result = load(path) if path.exists() else None
        # Ranks that were stopped as they started have not looked at the file.
        return result if result and (code == 0 or result.job.to_toml() == job.to_toml()) else None
