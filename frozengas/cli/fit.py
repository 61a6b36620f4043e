"""`frozengas fit`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from frozengas.cli.options import Overwrite


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text)


def fit(
    data: Annotated[
        list[Path],
        typer.Argument(
            metavar="DATA...", help="Text tables of a signal against field, detuning or time."
        ),
    ],
    job: Annotated[
        Path | None, _option("JOB", "Your experiment. Its density is a first guess.", "--job")
    ] = None,
    at: Annotated[
        list[str] | None,
        _option("VALUE", 'A time or field, as in "1.5 us": one for all files, or one for each.'),
    ] = None,
    settings: Annotated[
        list[str] | None, _option("KEY=VALUE", "Change a key of the job.", "--set")
    ] = None,
    fix: Annotated[
        list[str] | None,
        _option("NAME=VALUE", "Fix density, shift, broadening, offset, scale, u or v (rad/µs)."),
    ] = None,
    ranks: Annotated[
        str | None, _option("RANKS", "Compute on so many. Default: all cores.", "--ranks", "-n")
    ] = None,
    against: Annotated[
        Literal["time", "field", "detuning"] | None,
        typer.Option(case_sensitive=False, help="What X is, if the file does not tell."),
    ] = None,
    columns: Annotated[str | None, _option("X,VALUE[,ERROR]", "Names, or numbers from 1.")] = None,
    time_unit: Annotated[str | None, _option("UNIT", "s, ms, us, ns or ps.")] = None,
    field_unit: Annotated[
        str | None, _option("UNIT", 'Such as V/cm. For volts, the field of one: "0.42 V/cm".')
    ] = None,
    detuning_unit: Annotated[str | None, _option("UNIT", "Such as MHz (E/h) or rad/us.")] = None,
    result: Annotated[
        Path | None,
        _option("RESULT", "Without --job: the table. Default: the thesis's cloud.", "--result"),
    ] = None,
    mu: Annotated[str | None, _option("X", "Without --job: the s–p dipole in e·a₀.")] = None,
    mu_prime: Annotated[str | None, _option("Y", "Without --job: the s′–p′ dipole.")] = None,
    observable: Annotated[
        Literal["signal", "width"],
        typer.Option(case_sensitive=False, help="Without --job, data may be widths against time."),
    ] = "signal",
    width_unit: Annotated[str | None, _option("UNIT", "Such as MHz (E/h) or rad/us.")] = None,
    width_kind: Annotated[
        Literal["fwhm", "lorentzian"] | None,
        typer.Option(
            case_sensitive=False, help="The true FWHM (default), or that of a fitted Lorentzian."
        ),
    ] = None,
    broadening: Annotated[
        str | None, _option("FWHM", "For widths: convolve the line with a Lorentzian, in MHz.")
    ] = None,
    output: Annotated[
        Path | None,
        _option("IMAGE", "Default: the data's name with -fit.png, here.", "--output", "-o"),
    ] = None,
    no_plot: Annotated[bool, typer.Option("--no-plot", help="Write no image.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
    overwrite: Overwrite = False,
    # For the ranks that a fit starts: DATA is then the file that holds their task.
    task: Annotated[bool, typer.Option("--task", hidden=True)] = False,
) -> int:
    """Fit the density to measured scans or signals.

    With --job, it runs your job at the densities that it needs, on all cores or under mpiexec, and
    keeps those runs for the next fit. Without, it fits v and u to one file against time.
    """
    given: dict[str, Any] = dict(locals())
    from frozengas.cli.work.fit import FitRequest, fit_command

    return fit_command(FitRequest(**given))
