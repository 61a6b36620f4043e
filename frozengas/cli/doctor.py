"""`frozengas doctor`."""

from typing import Annotated

import typer


def doctor(
    ranks: Annotated[
        str | None,
        typer.Option("--ranks", "-n", metavar="RANKS", help="Also try to start this many ranks."),
    ] = None,
) -> int:
    """Check MPI, BLAS and the CPUs.

    On a cluster, start it as you would start a run: srun --mpi=pmix frozengas doctor
    """
    from frozengas.engine.scheduler import launching

    if (count := launching.ranks_to_start(ranks)) > 1:
        return launching.run_ranks(count, ["doctor"])

    from frozengas.cli.work.doctor import diagnose

    diagnose()
    return 0
