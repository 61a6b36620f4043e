"""`frozengas figures`."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from frozengas.cli.run import Ranks


def figures(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="For the images, and the results behind them.")
    ],
    ranks: Ranks = None,
    quick: Annotated[
        bool, typer.Option("--quick", help="Use a hundredth of the realizations.")
    ] = False,
    only: Annotated[
        str | None,
        typer.Option(metavar="LIST", help='Chapters, figures or "claims", as in 2,7.7.'),
    ] = None,
    image_format: Annotated[
        Literal["png", "pdf", "svg"],
        typer.Option("--format", case_sensitive=False, help="Of the images."),
    ] = "png",
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Start again; do not reuse the folder's results.")
    ] = False,
) -> int:
    """Recompute the figures of the thesis, and measure its claims.

    Finished results in the folder are reused, and unfinished ones continued. It runs under
    mpiexec and srun, as "run" does.
    """
    from frozengas.cli.work.figures import FiguresRequest, figures_command

    return figures_command(FiguresRequest(folder, quick, only, image_format, overwrite), ranks)
