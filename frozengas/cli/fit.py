"""`frozengas fit`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from frozengas.cli.options import Overwrite


def fit(
    data: Annotated[
        Path, typer.Argument(metavar="DATA", help="A text table against time, of up to 10 MB.")
    ],
    observable: Annotated[
        Literal["signal", "width"],
        typer.Option(case_sensitive=False, help="The signal at resonance, or the line's width."),
    ] = "signal",
    result: Annotated[
        Path | None,
        typer.Option(
            "--result", metavar="RESULT", help="The table to fit. Default: the thesis's Gaussian."
        ),
    ] = None,
    mu: Annotated[
        str | None, typer.Option(metavar="X", help="The s–p dipole in e·a₀, for the density.")
    ] = None,
    mu_prime: Annotated[
        str | None, typer.Option(metavar="Y", help="The s′–p′ dipole in e·a₀, for the density.")
    ] = None,
    fix: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUE", help="Fix v (rad/µs), u, offset, scale or density (cm⁻³)."
        ),
    ] = None,
    columns: Annotated[
        str | None,
        typer.Option(metavar="TIME,VALUE[,ERROR]", help="Names, or numbers from 1."),
    ] = None,
    time_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="s, ms, us, ns or ps.")
    ] = None,
    width_unit: Annotated[
        str | None, typer.Option(metavar="UNIT", help="Hz, kHz, MHz or GHz (E/h), or rad/us.")
    ] = None,
    width_kind: Annotated[
        Literal["fwhm", "lorentzian"] | None,
        typer.Option(
            case_sensitive=False, help="The true FWHM (default), or that of a fitted Lorentzian."
        ),
    ] = None,
    broadening: Annotated[
        str | None,
        typer.Option(metavar="FWHM", help="Convolve the line with a Lorentzian this wide, in MHz."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output", "-o", metavar="IMAGE", help="Default: the data's name with -fit.png, here."
        ),
    ] = None,
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Write no image.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
    overwrite: Overwrite = False,
) -> int:
    """Fit v, u and the density to a measured signal or width.

    Without --result, the first fit computes a table, in a minute or two, and keeps it.
    """
    given: dict[str, Any] = dict(locals(), fix=fix or [])
    from frozengas.cli.work.fit import Request, fit_command

    return fit_command(Request(**given))
