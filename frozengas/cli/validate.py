"""What `frozengas validate` prints."""

from frozengas import validation
from frozengas.analysis.description import describe_job
from frozengas.api import load
from frozengas.cli.commands import ValidateCommand
from frozengas.engine.errors import naming
from frozengas.engine.phrases import counted


def carry_out(request: ValidateCommand) -> int:
    result = load(request.result)
    with naming(request.result):
        report = validation.validate(result)
    done = counted(result.realizations, "realization") + " so far" * (not result.complete)
    print(f"{request.result}: {describe_job(result.job)}; {done}\n\n{report}")
    return 0 if report.passed else 1
