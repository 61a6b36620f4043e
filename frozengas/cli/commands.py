"""Each command, with its help and options. This module must load at once.

Typer fills in the class of a command. `carry_out`, in the module of the same name, does the work.
"""

from dataclasses import dataclass, fields
from pathlib import Path
from typing import Annotated, Any, Literal, TypeAlias, TypeVar, dataclass_transform

from typer import Argument, Option

TABLE_NAMES = (
    "signal, amplitude, lineshape, widths, spectrum, radial, moments, lengths, scaling or sequence"
)
_OUTPUT = "--output", "-o"
_RANKS = "--ranks", "-n"

Text: TypeAlias = str | None
File: TypeAlias = Path | None
Texts: TypeAlias = list[str] | None
Command = TypeVar("Command")

COMMANDS: dict[str, type] = {}
"""By name, in the order of this file and of `--help`."""


@dataclass_transform()
def _command(options: type[Command]) -> type[Command]:
    name = options.__name__.removesuffix("Command").lower()
    COMMANDS[name] = dataclass(eq=False, repr=False)(options)  # each method would slow `--help`
    return options


def _option(metavar: str, text: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=text)


def _flag(name: str, text: str) -> Any:
    return Option(name, help=text)


def _one_of(text: str, *names: str) -> Any:
    return Option(*names, case_sensitive=False, help=text)


_RESULT = Argument(metavar="RESULT", help="A result file, finished or not.")
_START = _option("RANKS", 'Start this many MPI ranks here, or "all" cores.', *_RANKS)
_JSON = _flag("--json", "Print JSON, for scripts.")
_REPLACE = _flag("--overwrite", "Replace a file that frozengas did not make, or that was edited.")


@_command
class ExampleCommand:
    """List the bundled jobs and sample data, or print one."""

    name: Annotated[Text, Argument(metavar="NAME", help="The job to print.")] = None


@_command
class ResonanceCommand:
    """Find the field and the dipoles of a resonance."""

    atom: Annotated[str, Argument(metavar="ATOM", help="An alkali, such as Rb85 or Cs.")]
    states: Annotated[
        list[str],
        Argument(
            metavar="A B C D",
            help='The states of a + b → c + d, as in 25s 33s 24p1/2 "34p3/2 mj=3/2".',
        ),
    ]
    as_json: Annotated[bool, _flag("--json", "Print the numbers as JSON.")] = False
    job: Annotated[bool, _flag("--job", "Print a job that scans the line.")] = False
    plot: Annotated[File, _option("IMAGE", "Plot the pair levels: PNG, PDF or SVG.")] = None
    overwrite: Annotated[bool, _REPLACE] = False


@_command
class RunCommand:
    """Run a job, or continue its result.

    On a cluster, start it with mpiexec or srun. Ctrl-C, TERM and USR1 save the work and stop;
    the same command then goes on from there.
    """

    job: Annotated[Path, Argument(metavar="JOB", help="A job file, or the name of a bundled job.")]
    output: Annotated[
        File, _option("RESULT", "Default: the job's name with .h5, here.", *_OUTPUT)
    ] = None
    ranks: Annotated[Text, _START] = None
    settings: Annotated[
        Texts, _option("KEY=VALUE", "Change a key, as in --set run.seed=7.", "--set")
    ] = None
    overwrite: Annotated[
        bool, _flag("--overwrite", "Replace an existing result; do not continue it.")
    ] = False
    dry_run: Annotated[
        bool, _flag("--dry-run", "Check the job, and print its memory and time.")
    ] = False
    # For frozengas.run, whose caller gets the result itself.
    summary: Annotated[bool, Option(hidden=True)] = True

    @property
    def path(self) -> Path:
        return self.output or Path(f"{self.job.stem}.h5")


@_command
class ShowCommand:
    """Summarize a result, finished or not."""

    result: Annotated[Path, _RESULT]
    as_json: Annotated[bool, _JSON] = False


@dataclass(eq=False, repr=False, kw_only=True)
class _Choosing:
    """The options that choose a part of a result."""

    u: Annotated[Text, _option("LIST", "Only these u, as in 0,4.", "--u")] = None
    detuning: Annotated[Text, _option("LIST", 'Only these; with [lab], also "2 MHz".')] = None
    field: Annotated[Text, _option("LIST", "Only these fields, in V/cm.")] = None
    time: Annotated[Text, _option("LIST", 'Only these; with [lab], also "3 us".')] = None
    broadening: Annotated[Text, _option("LIST", "Only these ε of a spectrum.")] = None
    power: Annotated[Text, _option("LIST", "Only these p of moments or lengths.")] = None
    ratio: Annotated[Text, _option("X", "N′/N, for the conjectured scaling rule.")] = None
    w: Annotated[Text, _option("X", "w, for the scaling rule. Default: 1/u.", "--w")] = None

    @property
    def choices(self) -> dict[str, Any]:
        return {option.name: getattr(self, option.name) for option in fields(_Choosing)}


@_command
class ExportCommand(_Choosing):
    """Write a table of a result as CSV, with errors."""

    result: Annotated[Path, _RESULT]
    table: Annotated[str, _option("NAME", f"{TABLE_NAMES}.")] = "signal"
    output: Annotated[File, _option("CSV", "Default: standard output.", *_OUTPUT)] = None
    overwrite: Annotated[bool, _REPLACE] = False


@_command
class PlotCommand(_Choosing):
    """Plot a result, with error bands."""

    result: Annotated[Path, _RESULT]
    kind: Annotated[str, _option("NAME", f"{TABLE_NAMES}.")] = "signal"
    output: Annotated[
        File, _option("IMAGE", "PNG, PDF or SVG. Default: a PNG, here.", *_OUTPUT)
    ] = None
    against: Annotated[Text, _option("AXIS", "The horizontal axis, such as u.")] = None
    title: Annotated[Text, _option("TEXT", 'In place of the job\'s; "" for none.')] = None
    theory: Annotated[bool, Option(help="Overlay the theory where there is one.")] = True
    overwrite: Annotated[bool, _REPLACE] = False


@_command
class ValidateCommand:
    """Check a result against exact theory, sum rules and bounds.

    Prints a table of what was compared, and exits with 1 if a check fails. Its points are in units
    of v. A correct run fails by chance less than once in 1000.
    """

    result: Annotated[Path, _RESULT]


@_command
class MergeCommand:
    """Combine runs of one job with different seeds."""

    results: Annotated[
        list[Path], Argument(metavar="RESULT", help="Results that differ only in seed.")
    ]
    output: Annotated[Path, _option("RESULT", "The file to write.", *_OUTPUT)]
    overwrite: Annotated[bool, _flag("--overwrite", "Replace the output if it exists.")] = False


@_command
class ConvergeCommand:
    """Extrapolate finite clouds to the infinite gas."""

    results: Annotated[
        list[Path], Argument(metavar="RESULT", help="One job at several cloud.atoms.")
    ]
    time: Annotated[Text, _option("LIST", "The times to show. Default: the last.")] = None
    output: Annotated[File, _option("CSV", "Save the limit at all points.", *_OUTPUT)] = None
    plot: Annotated[File, _option("IMAGE", "Plot the drift: PNG, PDF or SVG.")] = None
    overwrite: Annotated[bool, _REPLACE] = False


@_command
class FitCommand:
    """Fit the density to measured scans or signals.

    With --job, it runs your job at the densities that it needs, on all cores or under mpiexec, and
    keeps those runs for the next fit. Without, it fits v and u to one file against time.
    """

    data: Annotated[
        list[Path],
        Argument(
            metavar="DATA...", help="Text tables of a signal against field, detuning or time."
        ),
    ]
    job: Annotated[
        File, _option("JOB", "Your experiment. Its density is a first guess.", "--job")
    ] = None
    at: Annotated[
        Texts,
        _option("VALUE", 'A time or field, as in "1.5 us": one for all files, or one for each.'),
    ] = None
    settings: Annotated[Texts, _option("KEY=VALUE", "Change a key of the job.", "--set")] = None
    fix: Annotated[
        Texts,
        _option("NAME=VALUE", "Fix density, shift, broadening, offset, scale, u or v (rad/µs)."),
    ] = None
    ranks: Annotated[Text, _option("RANKS", "Compute on so many. Default: all cores.", *_RANKS)] = (
        None
    )
    against: Annotated[
        Literal["time", "field", "detuning"] | None,
        _one_of("What X is, if the file does not tell."),
    ] = None
    columns: Annotated[Text, _option("X,VALUE[,ERROR]", "Names, or numbers from 1.")] = None
    time_unit: Annotated[Text, _option("UNIT", "s, ms, us, ns or ps.")] = None
    field_unit: Annotated[
        Text, _option("UNIT", 'Such as V/cm. For volts, the field of one: "0.42 V/cm".')
    ] = None
    detuning_unit: Annotated[Text, _option("UNIT", "Such as MHz (E/h) or rad/us.")] = None
    result: Annotated[
        File,
        _option("RESULT", "Without --job: the table. Default: the thesis's cloud.", "--result"),
    ] = None
    mu: Annotated[Text, _option("X", "Without --job: the s–p dipole in e·a₀.")] = None
    mu_prime: Annotated[Text, _option("Y", "Without --job: the s′–p′ dipole.")] = None
    observable: Annotated[
        Literal["signal", "width"], _one_of("Without --job, data may be widths against time.")
    ] = "signal"
    width_unit: Annotated[Text, _option("UNIT", "Such as MHz (E/h) or rad/us.")] = None
    width_kind: Annotated[
        Literal["fwhm", "lorentzian"] | None,
        _one_of("The true FWHM (default), or that of a fitted Lorentzian."),
    ] = None
    broadening: Annotated[
        Text, _option("FWHM", "For widths: convolve the line with a Lorentzian, in MHz.")
    ] = None
    output: Annotated[
        File, _option("IMAGE", "Default: the data's name with -fit.png, here.", *_OUTPUT)
    ] = None
    no_plot: Annotated[bool, _flag("--no-plot", "Write no image.")] = False
    as_json: Annotated[bool, _JSON] = False
    overwrite: Annotated[bool, _REPLACE] = False
    # For the ranks that a fit starts: DATA is then the file that holds their task.
    task: Annotated[bool, Option("--task", hidden=True)] = False


@_command
class FiguresCommand:
    """Recompute the figures of the thesis, and measure its claims.

    Finished results in the folder are reused, and unfinished ones continued. It runs under
    mpiexec and srun, as "run" does.
    """

    folder: Annotated[
        Path, Argument(metavar="FOLDER", help="For the images, and the results behind them.")
    ]
    ranks: Annotated[Text, _START] = None
    quick: Annotated[bool, _flag("--quick", "Use a hundredth of the realizations.")] = False
    only: Annotated[Text, _option("LIST", 'Chapters, figures or "claims", as in 2,7.7.')] = None
    format: Annotated[Literal["png", "pdf", "svg"], _one_of("Of the images.")] = "png"
    overwrite: Annotated[
        bool, _flag("--overwrite", "Start again; do not reuse the folder's results.")
    ] = False


@_command
class DoctorCommand:
    """Check MPI, BLAS and the CPUs.

    On a cluster, start it as you would start a run: srun --mpi=pmix frozengas doctor
    """

    ranks: Annotated[Text, _option("RANKS", "Also try to start this many ranks.", *_RANKS)] = None
