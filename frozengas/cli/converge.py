"""`frozengas converge`."""

from pathlib import Path
from typing import Annotated

import typer

from frozengas.cli import options


def converge(
    results: Annotated[
        list[Path], typer.Argument(metavar="RESULT", help="One job at several cloud.atoms.")
    ],
    time: Annotated[
        str | None, typer.Option(metavar="LIST", help="The times to show. Default: the last.")
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="CSV", help="Save the limit at all points."),
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="IMAGE", help="Plot the drift: PNG, PDF or SVG.")
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Extrapolate finite clouds to the infinite gas."""
    from frozengas.cli.work.converge import converge_command

    converge_command(results, time, output, plot, overwrite)
