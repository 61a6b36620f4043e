"""What `frozengas example` prints."""

from frozengas.bundled import bundled_data, bundled_jobs
from frozengas.cli.commands import ExampleCommand
from frozengas.engine.console import say
from frozengas.engine.errors import InputError

_TOOLS = ("fit-", "figure-")


def carry_out(request: ExampleCommand) -> None:
    name, jobs = request.name, bundled_jobs() | bundled_data()
    if name is None:
        width = max(map(len, jobs))
        # Those that other commands run for themselves come last.
        for key in sorted(jobs, key=lambda key: (key != "quickstart", key.startswith(_TOOLS), key)):
            title = jobs[key].read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")
            print(f"{key:{width}}  {title}")
        say('\nRun one with "frozengas run NAME", or copy it: "frozengas example NAME > job.toml".')
        return
    key = name.lower().removesuffix(".toml")
    if key not in jobs:
        from frozengas.engine.units.values import suggestion

        raise InputError(f'no bundled job is called "{name}". {suggestion(key, jobs)}')
    print(jobs[key].read_text(encoding="utf-8"), end="")
