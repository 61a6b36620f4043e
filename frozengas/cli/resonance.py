"""`frozengas resonance`."""

from pathlib import Path
from typing import Annotated

import typer

from frozengas.cli import options


def resonance(
    atom: Annotated[str, typer.Argument(metavar="ATOM", help="An alkali, such as Rb85 or Cs.")],
    states: Annotated[
        list[str],
        typer.Argument(
            metavar="A B C D",
            help='The states of a + b → c + d, as in 25s 33s 24p1/2 "34p3/2 mj=3/2".',
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print the numbers as JSON.")] = False,
    job: Annotated[bool, typer.Option("--job", help="Print a job that scans the line.")] = False,
    plot: Annotated[
        Path | None,
        typer.Option(metavar="IMAGE", help="Plot the pair levels: PNG, PDF or SVG."),
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Find the field and the dipoles of a resonance."""
    from frozengas.cli.work.resonance import resonance_command

    resonance_command(atom, states, as_json, job, plot, overwrite)
