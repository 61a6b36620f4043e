"""A fit to one table, from the measurement to the report."""

import math
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from frozengas import api
from frozengas.analysis.description import describe_job
from frozengas.bundled import bundled_jobs
from frozengas.engine.console import say
from frozengas.engine.datafiles.measurement import Measurement
from frozengas.engine.errors import InputError, naming
from frozengas.engine.job.job import Job
from frozengas.engine.phrases import counted
from frozengas.engine.spec import is_moving, shape_of
from frozengas.engine.units.lab import density_from_v
from frozengas.fitting import remarks
from frozengas.fitting.estimate import Estimate, fit
from frozengas.fitting.options import Fixes, parse_fixed
from frozengas.fitting.report import Report
from frozengas.fitting.runs import Cores, Runs, place
from frozengas.fitting.table.observables import Measurand
from frozengas.result import Result

_DEFAULT = (
    "These values are for the thesis's cloud of 100 atoms; to fit your own experiment, give --job."
)


@dataclass(frozen=True)
class GivenDipoles:
    """μ and μ′ in e·a₀."""

    mu: float
    mu_prime: float


def default_job(observable: str) -> Job:
    return Job.from_file(bundled_jobs()[f"fit-{observable}"])


def fit_table(
    data: Path,
    measurement: Measurement,
    observable: Measurand,
    result: Path | None,
    dipoles: GivenDipoles | None,
    fixes: Fixes,
    cores: Cores,
) -> Report:
    """Without a `result`, the table is that of the thesis's cloud."""
    given = api.load(result) if result else None
    job = given.job if given else default_job(observable.name)
    per_v = _density_per_v(job, dipoles)
    fixed = _fixed(fixes, observable, job, per_v)
    with naming(data):
        observable.kind.check(measurement, fixed)
    table = given or cores.carry_out(partial(_default_table, job))
    path = result or place(job)
    say(f"Table: {describe_job(job)}; {counted(table.realizations, 'realization')}; in {path}")
    with naming(path):
        curves = observable.curves(table)
    with naming(data):
        found = fit(curves, [measurement], fixed)

    v, u = found.estimates["v"], found.estimates["u"].value
    density = v.times(per_v) if per_v else None
    where = {"sweep.u": u, "sweep.time": v.value * float(measurement.x.max())}
    return Report(
        found,
        [replace(measurement, label=observable.label or measurement.label)],
        remarks=[_about_density(job, dipoles), *observable.remarks(), *[_DEFAULT] * (not given)],
        cautions=[*remarks.approximation([table], found), *_rescaled(job, density)],
        notes=remarks.about_model(job.updated(where)),
        derived={"density": density},
        extra_rows={"v/2π (MHz)": v.times(1 / math.tau)}
        | ({"density (cm⁻³)": density} if density else {}),
    )


def _default_table(job: Job, runs: Runs) -> Result:
    return runs([job], "the table of the thesis's cloud")[0]


def _density_per_v(job: Job, dipoles: GivenDipoles | None) -> float | None:
    if dipoles:
        return density_from_v(1.0, dipoles.mu, dipoles.mu_prime, job.interaction.form)
    if job.resonance and job.scales and job.lab and job.lab.density:
        return job.lab.density / job.scales.v
    return None


def _fixed(fixes: Fixes, observable: Measurand, job: Job, per_v: float | None) -> dict[str, float]:
    fixed = parse_fixed(fixes, {})
    for name in fixed.keys() & observable.kind.held:
        raise InputError(
            f"--fix {name}: {observable.name}s have no {name}. For an extra width use --broadening."
        )
    if "density" in fixed:
        if not per_v:
            raise InputError("--fix density: this needs the dipoles. Give --mu and --mu-prime.")
        fixed["v"] = fixed.pop("density") / per_v
    if len(job.u) == 1 and "u" not in fixed:
        fixed["u"] = float(job.u[0])
        say(f"The table has only u = {fixed['u']:g}, so u is fixed, and no interval allows for it.")
    return fixed


def _about_density(job: Job, dipoles: GivenDipoles | None) -> str:
    if dipoles is None and job.resonance and job.scales:
        return f"{remarks.counted_atoms(job)}, for the dipoles of the table's [resonance]."
    if dipoles is None:
        return "For the density, give the dipoles with --mu and --mu-prime."
    text = (
        f"{remarks.counted_atoms(job)}, for exactly μ = {dipoles.mu:g} and μ′ = "
        f"{dipoles.mu_prime:g} e·a₀.\nMind their convention: ⟨pₓ|x|s⟩ is √3 smaller than the "
        "radial integral, which triples the density."
    )
    if shape_of(job).is_peaked and shape_of(job).is_centered:
        text += "\nThe table has the s′ atom at the peak. A random probe also about triples it."
    return text


def _rescaled(job: Job, density: Estimate | None) -> list[str]:
    """A table is in units of v and n^(-1/3), so in the laboratory's it follows the fit."""
    cure = "--job keeps it the same in the laboratory's units."
    warnings = []
    if radius := job.cloud.exclusion:
        text = f"The table's exclusion radius stays {radius:.3g} n^(-1/3) at every density"
        if density and density.value > 0:
            text += f", which is {1e4 * radius / density.value ** (1 / 3):.3g} µm here"
        if job.scales:
            text += f"; its job has {radius * job.scales.length:.3g} µm"
        warnings.append(f"{text}. {cure}")
    for name, is_there in (("pulse sequence", job.pulse), ("speed", is_moving(job))):
        if is_there:
            warnings.append(f"The table's {name} is in units of v, and changes with it. {cure}")
    return warnings
