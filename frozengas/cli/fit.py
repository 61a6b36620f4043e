"""A fit as the command line does it: from the options to the report, the plot and the exit code."""

import json
from dataclasses import replace
from functools import partial
from pathlib import Path

from frozengas.bundled import job_file
from frozengas.cli.commands import FitCommand
from frozengas.engine.console import say
from frozengas.engine.datafiles.measurement import Measurement, read_measurement
from frozengas.engine.errors import InputError, RunError, naming
from frozengas.engine.job.job import Job
from frozengas.engine.job.reading import parse_settings
from frozengas.engine.scheduler import stopping
from frozengas.engine.scheduler.team import Team, lead
from frozengas.engine.scheduler.world import is_launched
from frozengas.engine.units import lab, values
from frozengas.fitting import runs
from frozengas.fitting.curves import TIME
from frozengas.fitting.job.fitting import JobFit
from frozengas.fitting.options import parsed
from frozengas.fitting.report import Report
from frozengas.fitting.table.fitting import GivenDipoles, fit_table
from frozengas.fitting.table.observables import Measurand, Signal, Width
from frozengas.output.files import check_image

_FOR_JOBS = ("at", "settings", "field_unit", "detuning_unit")
_FOR_TABLES = {
    "result": "Give one of the two.",
    "mu": "The job holds the dipoles.",
    "mu_prime": "The job holds the dipoles.",
    "width_kind": "That fits the line itself, and not its width.",
    "width_unit": "That fits the line itself, and not its width.",
    "broadening": "That fits a Gaussian broadening, unless you give --fix broadening=FWHM.",
}


def carry_out(request: FitCommand) -> int:
    if request.task:
        runs.serve(request.data[0])
        return 0
    if is_launched():
        return lead(partial(_fit, request)) or 0
    return _fit(request)


def _fit(request: FitCommand, team: Team | None = None) -> int:
    _check(request)
    cores = runs.Cores(request.ranks or "all", team=team)
    try:
        report = (
            _fit_job(request, request.job, cores) if request.job else _fit_table(request, cores)
        )
    except runs.StoppedError as stop:
        say(f"{stop} Run the same command again to continue.")
        return stopping.STOPPED
    if stopping.signaled() and not team:
        raise KeyboardInterrupt
    if request.as_json:
        say(f"\n{report}\n")
        print(json.dumps(report.to_dict(), indent=2, allow_nan=False), flush=True)
    else:
        say("")
        print(report, flush=True)
    for warning in report.warnings:
        say(f"Warning: {warning}")
    for note in report.notes:
        say(f"Note: {note}")
    if not request.no_plot:
        _plot(request, report)
    return 0


def _fit_job(request: FitCommand, source: Path, cores: runs.Cores) -> Report:
    measurements = [_read(request, path) for path in request.data]
    job = Job.from_file(job_file(source), parse_settings(request.settings or []))
    at = request.at or []
    if len(at) == 1 and at[0].count(",") == len(measurements) - 1:
        at = at[0].split(",")
    return cores.carry_out(JobFit.of(job, measurements, at, request.fix or []))


def _fit_table(request: FitCommand, cores: runs.Cores) -> Report:
    (path,), observable, dipoles = request.data, _observable(request), _dipoles(request)
    try:
        measurement = _read(replace(request, against=request.against or "time"), path)
    except InputError as error:
        try:
            measurement = _read(request, path)  # a scan deserves a better answer
        except InputError:
            raise error from None
    if measurement.against != TIME.name:
        raise InputError(
            f"{path}: this is a scan of the {measurement.against}, which is fitted to a job that "
            'describes the experiment. Give --job; "frozengas resonance --job" writes one.'
        )
    return fit_table(
        path, measurement, observable, request.result, dipoles, request.fix or [], cores
    )


def _read(request: FitCommand, path: Path) -> Measurement:
    names = ["observable", "against", "columns", *(f"{x}_unit" for x in (*lab.ABSCISSAE, "width"))]
    measurement = read_measurement(path, option=_flag, **{x: getattr(request, x) for x in names})
    say(f"{path}: " * (len(request.data) > 1) + "\n".join(measurement.notes))
    return measurement


def _flag(name: str) -> str:
    return "--set" if name == "settings" else "--" + name.replace("_", "-")


def _observable(request: FitCommand) -> Measurand:
    if request.observable == Width.name:
        with naming("--broadening", ValueError):
            megahertz = values.number(lab.convert(request.broadening or 0, "MHz"), 0)
        return Width(request.width_kind or "fwhm", megahertz)
    for name in ("width_kind", "broadening"):
        if getattr(request, name) is not None:
            raise InputError(
                f"{_flag(name)} is for widths only. Add --observable width, or drop it."
            )
    return Signal()


def _dipoles(request: FitCommand) -> GivenDipoles | None:
    mu, mu_prime = request.mu, request.mu_prime
    if mu is None and mu_prime is None:
        return None
    if mu is None or mu_prime is None:
        raise InputError("a density needs both dipoles. Give --mu and --mu-prime, in e·a₀.")
    return GivenDipoles(parsed("--mu", mu, lab.dipole), parsed("--mu-prime", mu_prime, lab.dipole))


def _check(request: FitCommand) -> None:
    if request.job:
        for name, cure in _FOR_TABLES.items():
            if getattr(request, name) is not None:
                raise InputError(f"{_flag(name)} does not go with --job. {cure}")
        if request.observable != Signal.name:
            raise InputError(
                "widths are fitted to a --result. With --job, give the scans themselves."
            )
    else:
        for name in _FOR_JOBS:
            if getattr(request, name):
                raise InputError(f"{_flag(name)} needs --job, which describes the experiment.")
        if len(request.data) > 1:
            raise InputError(
                "several files are fitted together only with --job. Give that, or one."
            )
    if output := request.output:
        if request.no_plot:
            raise InputError("-o names a plot, and --no-plot asks for none. Drop one of them.")
        check_image(output, request.overwrite)


def _plot(request: FitCommand, report: Report) -> None:
    from frozengas.plots import style

    path = request.output or Path(f"{request.data[0].stem}-fit.png")
    try:
        if path.exists() and any(path.samefile(data) for data in request.data):
            raise InputError(f"{path}: this holds the data, and is never replaced.")
        style.save(report.plot(), path, request.overwrite)
    except (InputError, RunError) as error:
        if request.output:
            raise
        say(f"Warning: no plot was saved, and -o can name another. {error}")
    else:
        say(f"Plotted the data, the fit and the residuals in {path}")
