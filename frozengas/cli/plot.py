"""`frozengas plot`."""

from pathlib import Path
from typing import Annotated

import typer

from frozengas.cli import options


def plot(
    result: options.Source,
    kind: Annotated[str, typer.Option(metavar="NAME", help=f"{options.NAMES}.")] = "signal",
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="IMAGE", help="PNG, PDF or SVG. Default: a PNG, here."
        ),
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="AXIS", help="The horizontal axis, such as u.")
    ] = None,
    u: options.U = None,
    detuning: options.Detuning = None,
    field: options.Field = None,
    time: options.Time = None,
    broadening: options.Broadening = None,
    power: options.Power = None,
    ratio: options.Ratio = None,
    w: options.W = None,
    title: Annotated[
        str | None, typer.Option(metavar="TEXT", help='In place of the job\'s; "" for none.')
    ] = None,
    theory: Annotated[bool, typer.Option(help="Overlay the theory where there is one.")] = True,
    overwrite: options.Overwrite = False,
) -> None:
    """Plot a result, with error bands."""
    from frozengas.cli.work.plot import plot_command
    from frozengas.plots.drawing import Look

    look = Look(against, title, theory)
    plot_command(result, kind, output, overwrite, look, options.choices(locals()))
