"""A fit to the user's own job, from the measurements to the report."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from frozengas.analysis.description import describe_physics
from frozengas.engine.datafiles.measurement import Measurement
from frozengas.engine.errors import InputError, naming
from frozengas.engine.job.job import Job
from frozengas.engine.phrases import counted, quoted
from frozengas.engine.spec import is_random
from frozengas.engine.units import lab, values
from frozengas.fitting import remarks
from frozengas.fitting.curves import TIME, Abscissa
from frozengas.fitting.data import line_names
from frozengas.fitting.estimate import Estimate, Fit, check_data
from frozengas.fitting.job.descent import NAMES
from frozengas.fitting.job.experiment import Experiment, Setting
from frozengas.fitting.job.stages import Stages
from frozengas.fitting.options import Fixes, parse_fixed, parsed
from frozengas.fitting.report import Report
from frozengas.fitting.runs import Runs


@dataclass(frozen=True)
class JobFit:
    """All that a fit needs, checked. Calling it carries the fit out."""

    experiment: Experiment
    measurements: Sequence[Measurement]
    fixed: Mapping[str, float]

    @classmethod
    def of(
        cls, job: Job, measurements: Sequence[Measurement], at: Sequence[Any], fixes: Fixes
    ) -> Self:
        settings, files = _settings(at, measurements), len(measurements)
        unchecked = dict.fromkeys(("shift", "broadening"), lambda _: 0.0)
        if "u" in (fixed := parse_fixed(fixes, unchecked)):
            job = job.updated({"sweep.u": fixed["u"]})
        experiment = Experiment(job, measurements, settings)
        fixed = _fixed(fixes, experiment)
        free = [name for name in (*NAMES, *line_names(0)) if name not in fixed]
        for measurement in measurements:
            with naming(measurement.name):
                # Among several files, one need only tell its own offset and scale.
                check_data(measurement, [x for x in free if files == 1 or x not in NAMES])
        rows, count = sum(len(m.x) for m in measurements), len(free) + 2 * (files - 1)
        if files > 1 and rows <= count:
            raise InputError(
                f"{rows} rows are too few for {count} parameters. Fix some with --fix."
            )
        return cls(experiment, measurements, fixed)

    def __call__(self, runs: Runs) -> Report:
        experiment = self.experiment
        stages = Stages(experiment, self.measurements, self.fixed, runs)
        found = stages.carry_out()
        density, u = found.estimates["density"], float(experiment.job.u[0])
        v = density.times(experiment.v(1.0))
        job = experiment.fitted_job(density.value)
        cautions = remarks.approximation(stages.results, found)
        if stages.refusal and 1.05 * density.high > found.curves.limits(found.data)["density"][1]:
            cautions.append(f"The table could go no higher. {stages.refusal}")
        return Report(
            found,
            self.measurements,
            remarks=self._remarks(job, found, stages.results[0].realizations),
            cautions=cautions,
            notes=remarks.about_model(job),
            derived={"v": v, "u": Estimate(u, u, u)},
            extra_rows={"v (rad/µs)": v, "v/2π (MHz)": v.times(1 / math.tau)},
        )

    def _remarks(self, job: Job, found: Fit, realizations: int) -> list[str]:
        experiment, lines = self.experiment, []
        for file, course in enumerate(courses := experiment.courses):
            name = self.measurements[file].name
            label = f"File {file + 1}, {name}," if len(courses) > 1 else "The signal"
            held = course.held[0].shown(course.held[1])
            lines.append(f"{label} is against {course.abscissa.name}, at {held}.")
        runs = f"; {counted(realizations, 'realization')}" * is_random(job)
        lines.append(f"The gas assumed: {describe_physics(job)}; u = {job.u[0]:.4g}{runs}.")
        lines.append(f"{remarks.counted_atoms(job)}.")
        if experiment.has_set_places:
            lines.append("It is not fitted, as the job gives the positions in laboratory units.")
        if experiment.job.lab and (spacing := experiment.job.lab.spacing):
            ratio = found.estimates["density"].value / experiment.guess
            lines.append(f"It means a lattice spacing of {spacing / ratio ** (1 / 3):.4g} µm.")
        if job.cloud.exclusion and job.scales:
            radius = job.cloud.exclusion * job.scales.length
            lines.append(f"The exclusion radius is {radius:.3g} µm at this density.")
            if job.cloud.exclusion == experiment.job.cloud.exclusion and "density" in found.free:
                lines[-1] += " It has no unit in the job, and so follows the density."
        return lines


def _settings(at: Sequence[Any], measurements: Sequence[Measurement]) -> list[Setting | None]:
    """One for each file. A single one serves them all."""
    if len(at) not in (0, 1, files := len(measurements)):
        raise InputError(
            f"--at: {len(at)} values for {counted(files, 'file')}. Give one for each, in the "
            "order of the files."
        )
    settings: list[Setting | None] = []
    for text, measurement in zip([*at] * files, measurements, strict=False):
        place, name = f"--at {quoted(str(text))}", measurement.name
        kind, value = parsed(place, text, lab.abscissa)
        if (kind == TIME.name) == (measurement.against == TIME.name):
            wanted = "field or detuning" if kind == TIME.name else "time"
            raise InputError(
                f"{place}: {name} is a signal against {measurement.against}, so give its {wanted}."
            )
        if kind == TIME.name:
            parsed(place, value, values.positive)
        settings.append((Abscissa(kind), value))
    return settings or [None] * files


def _fixed(fixes: Fixes, experiment: Experiment) -> dict[str, float]:
    unit = experiment.tuning.unit
    own = {
        "shift": lambda text: values.number(lab.convert(text, unit)),
        "broadening": lambda text: values.number(lab.convert(text, unit), least=0),
    }
    fixed = parse_fixed(fixes, own)
    fixed.pop("u", None)
    if "v" in fixed:
        fixed["density"] = fixed.pop("v") / experiment.v(1.0)
    if experiment.has_set_places:
        fixed.setdefault("density", experiment.guess)
    if not any(course.is_scan for course in experiment.courses):
        fixed = dict.fromkeys(own, 0.0) | fixed
    for file in range(len(experiment.courses)):
        names = zip(line_names(0), line_names(file), strict=True)
        fixed |= {name: fixed[first] for first, name in names if first in fixed}
    return fixed
