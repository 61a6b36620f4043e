"""`frozengas export`."""

from pathlib import Path
from typing import Annotated

import typer

from frozengas.cli import options


def export(
    result: options.Source,
    table: Annotated[str, typer.Option(metavar="NAME", help=f"{options.NAMES}.")] = "signal",
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="CSV", help="Default: standard output.")
    ] = None,
    u: options.U = None,
    detuning: options.Detuning = None,
    field: options.Field = None,
    time: options.Time = None,
    broadening: options.Broadening = None,
    power: options.Power = None,
    ratio: options.Ratio = None,
    w: options.W = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write a table of a result as CSV, with errors."""
    from frozengas.cli.work.export import export_command

    export_command(result, table, output, overwrite, options.choices(locals()))
