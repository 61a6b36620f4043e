"""A fit as the command line does it: from the options to the report, the plot and the exit code."""

from dataclasses import dataclass
from pathlib import Path

from frozengas import api
from frozengas.analysis.description import describe_job
from frozengas.engine.datafiles.columns import Observable
from frozengas.engine.datafiles.measurement import Measurement, read_measurement
from frozengas.engine.errors import InputError, RunError, naming
from frozengas.engine.phrases import counted
from frozengas.engine.scheduler.launchers import launch
from frozengas.engine.scheduler.stopping import STOPPED
from frozengas.engine.spec import is_random
from frozengas.engine.units.lab import v_from_density
from frozengas.fitting import options, report
from frozengas.fitting.curves import Curves, WidthCurves
from frozengas.fitting.default_table import cached_table, default_job
from frozengas.fitting.doubts import doubts
from frozengas.fitting.estimate import Fit, check_data, fit
from frozengas.fitting.grids import Simulation, WidthKind, signal_grid, width_grid
from frozengas.output.console import say
from frozengas.result import Result

_FEWEST_GROUPS = 4


@dataclass(frozen=True)
class Request:
    """The options of `frozengas fit`, as they were typed."""

    data: Path
    observable: Observable
    result: Path | None
    mu: str | None
    mu_prime: str | None
    fix: list[str]
    columns: str | None
    time_unit: str | None
    width_unit: str | None
    width_kind: WidthKind | None
    broadening: str | None
    output: Path | None
    no_plot: bool
    as_json: bool
    overwrite: bool = False

    @property
    def is_width(self) -> bool:
        return self.observable == "width"


def fit_command(request: Request) -> int:
    _check(request)
    dipoles = options.parse_dipoles(request.mu, request.mu_prime)
    fixed = options.parse_fixed(request.fix, request.is_width, dipoles is not None)
    broadening, kind = options.parse_broadening(request.broadening), request.width_kind or "fwhm"
    measurement = read_measurement(
        request.data,
        observable=request.observable,
        columns=request.columns,
        time_unit=request.time_unit,
        width_unit=request.width_unit,
    )
    say("\n".join(measurement.notes))
    given = api.load(request.result) if request.result else None
    job = given.job if given else default_job(request.observable)
    if dipoles and "density" in fixed:
        density, form = fixed.pop("density"), report.coupling_form(job)
        fixed["v"] = v_from_density(density, dipoles.mu, dipoles.mu_prime, form)
    if len(job.u) == 1 and "u" not in fixed:
        fixed["u"] = float(job.u[0])
        say(f"The table has only u = {fixed['u']:g}, so u is fixed, and no interval allows for it.")
    with naming(request.data):
        check_data(measurement, fixed, request.is_width)

    try:
        table, path = (given, request.result) if given and request.result else cached_table(job)
        is_stopped = not given and not table.complete
    except KeyboardInterrupt:
        is_stopped = True
    if is_stopped:
        say("Stopped before the table was complete. Run the same command again to continue.")
        return STOPPED
    say(f"Table: {describe_job(job)}; {counted(table.realizations, 'realization')}; in {path}")
    with naming(path):
        curves = table_curves(table, kind if request.is_width else None, broadening)
    with naming(request.data):
        found = fit(curves, measurement, fixed)

    rows = len(measurement.time)
    text = report.as_text(found, rows, job, dipoles, request.is_width)
    if request.is_width:
        text += "\n" + report.describe_width(kind, broadening)
    if request.as_json:
        say(f"\n{text}\n")
        print(report.as_json(found, rows, job, dipoles), flush=True)
    else:
        say("")
        print(text, flush=True)
    for warning in (*doubts(found, curves), *report.rescaled_lengths(found, job, dipoles)):
        say(f"Warning: {warning}")
    for note in report.small_cloud(found, job):
        say(f"Note: {note}")
    if not request.no_plot:
        _plot(request, measurement, found, curves)
    return 0


def table_curves(table: Result, kind: WidthKind | None = None, broadening: float = 0.0) -> Curves:
    """The signal of a result, or its width of some `kind` with a `broadening` in MHz."""
    if not table.realizations:
        raise InputError("it has no realizations yet. Let its job run.")
    counts, means = table.groups("signal")
    if not is_random(table.job):
        counts, means = counts[:1], means[:1]
    elif len(counts) < _FEWEST_GROUPS:
        raise InputError("it has too few realizations to know its own error. Run more of them.")
    simulation = Simulation(table.u, table.detuning, table.time, counts.astype(float), means)
    if kind is None:
        return Curves(signal_grid(simulation))
    grid, notes = width_grid(simulation, kind, broadening > 0)
    for note in notes:
        say(note)
    return WidthCurves(grid, broadening)


def _check(request: Request) -> None:
    if (started := launch()) and started.size != 1:
        raise InputError(
            f"a fit is one process, so start it without {started.name}. For a table from many "
            f"ranks, use frozengas run fit-{request.observable}, and give it with --result."
        )
    for flag, value in (("--width-kind", request.width_kind), ("--broadening", request.broadening)):
        if value is not None and not request.is_width:
            raise InputError(f"{flag} is for widths only. Add --observable width, or drop it.")
    if output := request.output:
        if request.no_plot:
            raise InputError("-o names a plot, and --no-plot asks for none. Drop one of them.")
        from frozengas.plots import style

        style.check_image(output, request.overwrite)


def _plot(request: Request, measurement: Measurement, found: Fit, curves: Curves) -> None:
    from frozengas.fitting import plot
    from frozengas.plots import style

    label = measurement.label or "signal"
    if request.is_width:
        label = f"{'Lorentzian ' * (request.width_kind == 'lorentzian')}FWHM (MHz)"
    path = request.output or Path(f"{request.data.stem}-fit.png")
    try:
        style.save(plot.draw(found, curves, request.data.name, label), path, request.overwrite)
    except (InputError, RunError) as error:
        if request.output:
            raise
        say(f"Warning: no plot was saved, and -o can name another. {error}")
    else:
        say(f"Plotted the data, the fit and the residuals in {path}")
