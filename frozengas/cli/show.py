"""`frozengas show`."""

from pathlib import Path
from typing import Annotated

import typer


def show(
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
) -> None:
    """Summarize a result, finished or not."""
    from frozengas.api import load
    from frozengas.cli.work import show

    loaded = load(result)
    print(show.as_json(loaded) if as_json else show.as_text(loaded, result))
