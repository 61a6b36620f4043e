"""What `frozengas figures` does: run the jobs that are not yet done, and draw."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from frozengas.analysis import summary
from frozengas.bundled import bundled_jobs
from frozengas.cli.commands import FiguresCommand
from frozengas.engine.console import say
from frozengas.engine.errors import InputError
from frozengas.engine.job.job import Job
from frozengas.engine.phrases import counted, quoted
from frozengas.engine.runs import resuming, runner
from frozengas.engine.scheduler.stopping import STOPPED, Limits, Reason
from frozengas.engine.scheduler.team import Team, lead
from frozengas.output.files import check_image, check_output, write_output
from frozengas.output.progress import Progress
from frozengas.result import Result

if TYPE_CHECKING:
    from frozengas.figures.catalog import Entry

_QUICK = 100  # times fewer realizations
_CLAIMS = "claims"


def carry_out(request: FiguresCommand) -> int:
    return lead(lambda team: _lead(team, request)) or 0


def _lead(team: Team, request: FiguresCommand) -> int:
    # Only the master draws, so only it loads Matplotlib.
    from frozengas.figures import claims
    from frozengas.plots import style

    entries, has_claims = _chosen(request.only)
    table = request.folder / f"{_CLAIMS}.csv"
    _make_folder(request.folder / "results")
    for entry in entries:
        check_image(_image(entry, request), request.overwrite)
    names = [entry.job for entry in entries if entry.job]
    if has_claims:
        check_output(table, request.overwrite)
        names += [job for job, _ in claims.CLAIMS.values()]
    jobs = {name: _job(name, request) for name in dict.fromkeys(names)}

    results, limits = {}, Limits(None)
    for number, (name, job) in enumerate(jobs.items(), 1):
        say(f"Job {number} of {len(jobs)}: {name}")
        outcome = runner.run(team, job, _path(name, request), request.overwrite, Progress())
        if reason := outcome.stopped_by or limits.reason():
            return _stopped(reason, request)
        results[name] = Result(outcome.record)
        if not outcome.added:
            say(f"Already done, with {counted(results[name].realizations, 'realization')}.")
    if request.quick:
        say("Note: --quick leaves too few realizations to quote anything.")
    else:
        for name, result in results.items():
            for note in summary.cautions(result):
                say(f"Note on {name}: {note}")
    say(f"Drawing {counted(len(entries), 'figure')}.")
    for entry in entries:
        if reason := limits.reason():
            return _stopped(reason, request)
        style.save(entry.figure(results), _image(entry, request), request.overwrite)
    if has_claims:
        write_output(table, claims.as_csv(results).encode(), request.overwrite)
    saved = counted(len(entries), "figure") + f" and {table.name}" * has_claims
    say(f"Saved {saved} in {request.folder}.")
    return 0


def _chosen(only: str | None) -> tuple[list[Entry], bool]:
    """The figures, and whether the claims are wanted."""
    from frozengas.figures.catalog import FIGURES

    if only is None:
        return list(FIGURES), True
    words = {word.strip().lower() for word in only.split(",")}
    names = {entry: {entry.number, entry.number.partition(".")[0]} for entry in FIGURES}
    for word in sorted(words.difference([_CLAIMS], *names.values())):
        raise InputError(
            f"--only: there is no figure {quoted(word)}. Give chapters (2, 3, 4, 7), figures "
            f'(from {FIGURES[0].number} to {FIGURES[-1].number}) or "{_CLAIMS}", as in 2,7.7.'
        )
    return [entry for entry in FIGURES if names[entry] & words], _CLAIMS in words


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{folder}: this folder cannot be made ({error.strerror}). Name another place."
        ) from None


def _image(entry: Entry, request: FiguresCommand) -> Path:
    chapter, number = entry.number.split(".")
    return request.folder / f"{chapter}.{number:0>2}-{entry.name}.{request.format}"


def _path(name: str, request: FiguresCommand) -> Path:
    return request.folder / "results" / f"{name}.h5"


def _job(name: str, request: FiguresCommand) -> Job:
    """A quick job differs only in its realizations, so a full one can go on from it."""
    job = Job.from_file(bundled_jobs()[name])
    earlier = None if request.overwrite else resuming.earlier_work(job, _path(name, request))
    wanted = job.run.realizations // (_QUICK if request.quick else 1)
    begun = earlier.ledgers[job.run.seed].reach if earlier else 0
    return job.updated({"run.realizations": max(wanted, begun)})


def _stopped(reason: Reason, request: FiguresCommand) -> int:
    again = "Run the same command again" + ", without --overwrite," * request.overwrite
    say(f"Stopped by {reason}. The work so far is saved. {again} to continue.")
    return STOPPED
