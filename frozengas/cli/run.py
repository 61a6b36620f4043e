"""A run as the command line does it: from the options to the summary and the exit code."""

import dataclasses
import math
import shlex
import sys

from frozengas.analysis import summary
from frozengas.analysis.description import describe_job
from frozengas.api import as_job
from frozengas.bundled import job_file
from frozengas.cli.commands import RunCommand
from frozengas.engine import machine
from frozengas.engine.console import say
from frozengas.engine.errors import InputError, naming
from frozengas.engine.job.job import Job
from frozengas.engine.job.reading import changed, parse_settings, read_tables
from frozengas.engine.observables import observables
from frozengas.engine.phrases import counted, duration
from frozengas.engine.runs import preflight, resuming, runner
from frozengas.engine.scheduler import stopping
from frozengas.engine.scheduler.launchers import launch
from frozengas.engine.scheduler.launching import ranks_to_start
from frozengas.engine.scheduler.master import computing_ranks
from frozengas.engine.scheduler.stopping import STOPPED
from frozengas.engine.scheduler.team import Team, lead
from frozengas.engine.scheduler.world import Host, World
from frozengas.engine.solvers import solver_of
from frozengas.engine.store.output import check_writable
from frozengas.engine.sums.tally import GROUPS, tally_bytes
from frozengas.output.progress import Progress
from frozengas.result import Result


def carry_out(request: RunCommand) -> int:
    """In this process and those launched with it. A dry run plans for those of `-n` instead."""
    count = ranks_to_start(request.ranks)
    if request.dry_run and launch() is None:
        stopping.stop_listening()

    def task(team: Team) -> int:
        hosts = team.hosts if count == 1 else [dataclasses.replace(team.hosts[0], ranks=count)]
        job = _checked_job(request, hosts)
        if request.dry_run:
            _estimate(job, request, hosts)
            return 0
        progress = Progress()
        if request.ranks is None and launch() is None and (cores := machine.cores()) > 1:
            advice = f'Add "-n {cores}" to use all. With no MPI yet: pip install mpich'
            progress.hint = f"Using 1 of {cores} cores. {advice}"
        outcome = runner.run(team, job, request.path, request.overwrite, progress)
        if request.summary:
            _summarize(outcome, job, request, team.world)
        return STOPPED if outcome.stopped_by else 0

    return lead(task) or 0


def _checked_job(request: RunCommand, hosts: list[Host]) -> Job:
    source, path = job_file(request.job), request.path
    changes = parse_settings(request.settings or [], "--set")
    tables = changed(read_tables(source), changes)
    with naming(f"{source}{' (with --set)' * bool(changes)}"):
        job = as_job(tables, None if request.overwrite else path)
    with naming(source):
        preflight.check(job, hosts)
    if path.resolve() == source.resolve():
        raise InputError(f"{path}: this is the job file. Choose another output.")
    check_writable(path)
    return job


def _summarize(outcome: runner.Outcome, job: Job, request: RunCommand, world: World) -> None:
    result, path = Result(outcome.record), request.path
    done = counted(result.realizations, "realization")
    if reason := outcome.stopped_by:
        again = "Run the same command again"
        again += ", without --overwrite," * request.overwrite
        total = result.job.run.realizations
        say(f"Stopped by {reason}. {path} holds {result.realizations:,} of {total:,} realizations.")
        say(f"{again} to continue.")
        return
    if not outcome.seconds:
        say(f"{path} is already complete, with {done}, and is left as it is.")
        say("Raise run.realizations to extend it, or add --overwrite to start again.")
        if job.run.solver not in result.attributes["solver"]:
            say(f"It was not solved with {job.run.solver}. For that, name another output with -o.")
    else:
        early = result.realizations < result.job.run.realizations
        say(
            f"Done: {done}{', which meet run.target_error' * early}. This run took "
            f"{duration(outcome.seconds)} on {counted(world.size, 'rank')}."
        )
    for line in summary.facts(result):
        say(line)
    for line in summary.cautions(result):
        say(f"Note: {line}")
    saved = f"Saved in {path}. " * bool(outcome.seconds)
    say(f"{saved}To see it: frozengas plot {shlex.quote(str(path))}")


def _estimate(job: Job, request: RunCommand, hosts: list[Host]) -> None:
    earlier = None if request.overwrite else resuming.earlier_work(job, request.path)
    left = job.run.realizations
    if earlier:
        left = 0 if runner.is_finished(earlier, job) else max(0, left - earlier.tally.count)
    solver, memory = solver_of(job), preflight.memory(job)
    plan = solver.plan(job)
    ranks = sum(host.ranks for host in hosts)
    busy = len(computing_ranks(ranks))
    print(describe_job(job))
    print(f"Method: {plan.method}, at dimension {plan.dimension:,.0f}; spot check: {plan.check}")
    if solver.approximation:
        print(solver.approximation(job))
    print(
        f"Memory: {preflight.size(memory.worker)} per rank, {preflight.size(memory.master)} on "
        f"the master; {preflight.size(hosts[0].memory)} are free"
    )
    print(f"Result: {request.path}, {preflight.size(tally_bytes(observables(job), GROUPS))}")
    if not left:
        print("Time: none, as that result is already complete")
        return
    sys.stdout.flush()
    trial = preflight.forecast(job)
    each = f"{1e3 * trial.seconds:.3g} ms" if trial.seconds < 0.9 else duration(trial.seconds)
    how = "measured"
    if trial.atoms != job.cloud.atoms:
        how = f"scaled from a trial with N = {trial.atoms}"

    def time_for(realizations: int) -> str:
        seconds = trial.seconds * math.ceil(realizations / busy)
        return f"{duration(seconds)} for {counted(realizations, 'realization')}"

    print(
        f"Time: {'at most' if job.run.target_error else 'about'} {time_for(left)} on "
        f"{counted(ranks, 'rank')}, each with a core ({each} each, {how})"
    )
    if trial.realizations is not None:
        needed, done = runner.milestone(trial.realizations), job.run.realizations - left
        short = ". Raise run.realizations to get there" * (needed > job.run.realizations)
        print(
            f"Target: an error of {job.run.target_error:g} takes about "
            f"{time_for(max(needed - done, 1))}{short}"
        )
