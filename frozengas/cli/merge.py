"""What `frozengas merge` does."""

from frozengas.analysis import summary
from frozengas.cli.commands import MergeCommand
from frozengas.engine.console import say
from frozengas.engine.phrases import counted
from frozengas.engine.store import merging
from frozengas.result import Result


def carry_out(request: MergeCommand) -> None:
    merged = Result(merging.merge(request.results, request.output, request.overwrite))
    total = counted(merged.realizations, "realization")
    say(f"Merged {counted(len(request.results), 'result')} into {request.output}: {total}.")
    for line in summary.facts(merged):
        say(line)
    if not merged.complete:
        say("Note: some of them are partial, so the merged result is marked as partial too.")
