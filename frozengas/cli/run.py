"""`frozengas run`."""

from pathlib import Path
from typing import Annotated

import typer

from frozengas.engine.errors import InputError

Ranks = Annotated[
    str | None,
    typer.Option(
        "--ranks", "-n", metavar="RANKS", help='Start this many MPI ranks here, or "all" cores.'
    ),
]


def run(
    job: Annotated[
        Path, typer.Argument(metavar="JOB", help="A job file, or the name of a bundled job.")
    ],
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="RESULT", help="Default: the job's name with .h5, here."
        ),
    ] = None,
    ranks: Ranks = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a key, as in --set run.seed=7."),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace an existing result; do not continue it.")
    ] = False,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check the job, and print its memory and time.")
    ] = False,
    # For frozengas.run, whose caller gets the result itself.
    summary: Annotated[bool, typer.Option(hidden=True)] = True,
) -> int:
    """Run a job, or continue its result.

    On a cluster, start it with mpiexec or srun. Ctrl-C, TERM and USR1 save the work and stop;
    the same command then goes on from there.
    """
    from frozengas.engine.scheduler import launching

    output, settings = output or Path(f"{job.stem}.h5"), settings or []
    count = launching.ranks_to_start(ranks)
    if count > 1 and not dry_run:
        if job.is_fifo():
            raise InputError(f"{job}: ranks cannot read a job from a pipe. Save it to a file.")
        options = [f"--output={output}", *(f"--set={setting}" for setting in settings)]
        options += ["--overwrite"] * overwrite + ["--no-summary"] * (not summary)
        return launching.run_ranks(count, ["run", *options, "--", str(job)])

    # Only now, so that ranks start without waiting for NumPy here.
    from frozengas.cli.work.run import RunRequest, run_command

    request = RunRequest(job, output, settings, overwrite, summary)
    return run_command(request, count, dry_run, ranks is None)
