"""`frozengas.fit`."""

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from frozengas.api import JobLike, as_job
from frozengas.engine.datafiles.measurement import Measurement, read_measurement
from frozengas.engine.errors import InputError
from frozengas.engine.scheduler import stopping
from frozengas.engine.scheduler.team import Team, lead
from frozengas.engine.scheduler.world import is_launched
from frozengas.engine.units.lab import ABSCISSAE
from frozengas.fitting.job.fitting import JobFit
from frozengas.fitting.report import Report
from frozengas.fitting.runs import Cores, StoppedError

DataLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]


def fit(
    data: DataLike | Sequence[DataLike],
    job: JobLike,
    *,
    at: Any = (),
    fix: Mapping[str, Any] | None = None,
    against: str | None = None,
    columns: str | None = None,
    time_unit: str | None = None,
    field_unit: str | None = None,
    detuning_unit: str | None = None,
    ranks: int | str | None = "all",
    progress: bool = False,
) -> Report:
    """Fit the density of the experiment that `job` describes, as `frozengas fit --job` does.

        found = frozengas.fit("scan.csv", "job.toml", fix={"broadening": 0})
        found.density.value, found.density.interval      # in cm⁻³

    `data` is a file, or arrays by name: "signal", perhaps "error", and one of "time" (µs), "field"
    (V/cm) and "detuning" (MHz). A list of these is fitted together. `at` is the time of a scan, or
    the field or detuning of a signal against time, as in "1.5 us": one for all, or a list.

    Runs are computed on `ranks` processes, and kept in the cache folder. In a script that mpiexec
    or srun started, every rank calls `fit`, and each gets the report. Doubts come as warnings.
    """
    sets = list(data) if isinstance(data, list | tuple) else [data]
    if not sets:
        raise InputError("data: the list is empty. Give a file, or arrays by name.")
    units = {"time_unit": time_unit, "field_unit": field_unit, "detuning_unit": detuning_unit}
    options: dict[str, Any] = {"against": against, "columns": columns, **units}
    measurements = [
        read_measurement(Path(one), **options)
        if isinstance(one, str | os.PathLike)
        else _from_arrays(f"data {number}" if len(sets) > 1 else "data", one)
        for number, one in enumerate(sets, 1)
    ]
    settings = list(at) if isinstance(at, list | tuple) else [at] * (at is not None)
    problem = JobFit.of(as_job(job), measurements, settings, fix or {})

    def task(team: Team | None = None) -> Report:
        return Cores(ranks, progress, team).carry_out(problem)

    try:
        if is_launched():
            purpose = repr((problem.experiment.job, measurements, settings, fix))
            report = lead(task, True, purpose)
            assert report is not None
        else:
            report = task()
    except StoppedError as stop:
        stopping.pass_on(stop.args[0])
        raise
    for warning in report.warnings:
        warnings.warn(warning, stacklevel=2)
    return report


def _from_arrays(name: str, arrays: Any) -> Measurement:
    keys = list(arrays.keys()) if hasattr(arrays, "keys") else []
    against = [key for key in keys if key in ABSCISSAE]
    if len(against) != 1 or {*keys, "error"} != {*against, "signal", "error"}:
        raise InputError(
            f'{name}: expected a file, or arrays named "signal", perhaps "error", and one of '
            f"{', '.join(ABSCISSAE)}. It has {', '.join(map(str, keys)) or 'no names'}."
        )
    unit, order = ABSCISSAE[against[0]], [*against, "signal", *{"error"}.intersection(keys)]
    if any(hasattr(arrays[key], "magnitude") for key in order):
        raise InputError(f"{name}: give plain numbers, with the {against[0]} in {unit}.")
    try:
        table = np.array([arrays[key] for key in order], float)
    except (TypeError, ValueError):
        table = np.empty(0)
    if table.ndim != 2 or not table.size or not np.isfinite(table).all() or np.any(table[2:] <= 0):
        raise InputError(
            f"{name}: the arrays must be rows of finite numbers, equally long, and any errors "
            "must be positive."
        )
    x, value, *error = table[:, np.argsort(table[0], kind="stable")]
    return Measurement(x, value, error[0] if error else None, "signal", (), against[0], name)
