"""`frozengas validate`."""

from pathlib import Path
from typing import Annotated

import typer


def validate(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result file.")],
) -> None:
    """Check a result against exact theory, sum rules and bounds.

    Prints a table of what was compared, and exits with 1 if a check fails. Its points are in units
    of v. A correct run fails by chance less than once in 1000.
    """
    from frozengas import validation
    from frozengas.analysis.description import describe_job
    from frozengas.api import load
    from frozengas.engine.errors import naming
    from frozengas.engine.phrases import counted

    loaded = load(result)
    with naming(result):
        report = validation.validate(loaded)
    done = counted(loaded.realizations, "realization") + " so far" * (not loaded.complete)
    print(f"{result}: {describe_job(loaded.job)}; {done}\n\n{report}")
    if not report.passed:
        raise typer.Exit(1)
