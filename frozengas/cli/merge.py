"""`frozengas merge`."""

from pathlib import Path
from typing import Annotated

import typer

from frozengas.engine.phrases import counted
from frozengas.output.console import say


def merge(
    results: Annotated[
        list[Path], typer.Argument(metavar="RESULT", help="Results that differ only in seed.")
    ],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="RESULT", help="The file to write.")
    ],
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace the output if it exists.")
    ] = False,
) -> None:
    """Combine runs of one job with different seeds."""
    from frozengas.analysis import summary
    from frozengas.engine.store import merging
    from frozengas.result import Result

    merged = Result(merging.merge(results, output, overwrite))
    total = counted(merged.realizations, "realization")
    say(f"Merged {counted(len(results), 'result')} into {output}: {total}.")
    for line in summary.facts(merged):
        say(line)
    if not merged.complete:
        say("Note: some of them are partial, so the merged result is marked as partial too.")
