"""The options that `export` and `plot` share. This module must load at once."""

from pathlib import Path
from typing import Annotated, Any

import typer

NAMES = (
    "signal, amplitude, lineshape, widths, spectrum, radial, moments, lengths, scaling or sequence"
)
_CHOICES = ("u", "detuning", "field", "time", "broadening", "power", "ratio", "w")


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(f"--{name}", metavar=metavar, help=text)


Source = Annotated[Path, typer.Argument(metavar="RESULT", help="A result file, finished or not.")]
U = Annotated[str | None, _option("u", "LIST", "Only these u, as in 0,4.")]
Detuning = Annotated[
    str | None, _option("detuning", "LIST", 'Only these; with [lab], also "2 MHz".')
]
Field = Annotated[str | None, _option("field", "LIST", "Only these fields, in V/cm.")]
Time = Annotated[str | None, _option("time", "LIST", 'Only these; with [lab], also "3 us".')]
Broadening = Annotated[str | None, _option("broadening", "LIST", "Only these ε of a spectrum.")]
Power = Annotated[str | None, _option("power", "LIST", "Only these p of moments or lengths.")]
Ratio = Annotated[str | None, _option("ratio", "X", "N′/N, for the conjectured scaling rule.")]
W = Annotated[str | None, _option("w", "X", "w, for the scaling rule. Default: 1/u.")]
Overwrite = Annotated[
    bool,
    typer.Option(
        "--overwrite", help="Replace a file that frozengas did not make, or that was edited."
    ),
]


def choices(arguments: dict[str, Any]) -> dict[str, Any]:
    """Those of a command's arguments that choose a part of the result."""
    return {name: arguments[name] for name in _CHOICES}
