"""A job in one line."""

from frozengas.engine.job.job import Job
from frozengas.engine.phrases import counted
from frozengas.engine.spec import is_exact, is_moving, shape_of


def describe_job(job: Job) -> str:
    """One line, such as "sparse, aligned; sphere, N = 100; 5 u × 5 detunings × 301 times"."""
    return f"{describe_physics(job)}; {_grid(job)}"


def describe_physics(job: Job) -> str:
    cloud, keys = job.cloud, job.to_dict()
    model = [job.model, *[f"{job.run.solver} approximation"] * (not is_exact(job))]
    for key, value in keys["interaction"].items():
        shown = f"{value:.4g}" if isinstance(value, float) else value
        model.append(shown if key == "form" else f"{key} = {shown}{'°' * (key == 'tilt')}")
    gas = [str(shape := shape_of(job)), f"N = {cloud.atoms}"]
    if cloud.is_infinite:
        gas = ["infinite gas", "large Gaussian" if shape.is_thinned else "uniform"]
    gas += [f"N′ = {cloud.primed}"] * ("primed" in keys["cloud"])
    gas += [f"N′/N = {cloud.ratio or 0:.3g}"] * bool(cloud.ratio)
    gas += ["random probe"] * (cloud.probe == "random" and not cloud.is_infinite)
    gas += [f"exclusion {cloud.exclusion:.3g}"] * bool(cloud.exclusion)
    gas += [f"speed {cloud.speed:.3g}" if cloud.speed else "moving"] * is_moving(job)
    parts = [", ".join(model), ", ".join(gas)]
    if named := job.resonance:
        parts.insert(0, f"{named.atom} {' + '.join(named.initial)} → {' + '.join(named.final)}")
    return "; ".join(parts + [counted(len(job.pulse), "pulse segment")] * bool(job.pulse))


def _grid(job: Job) -> str:
    sweep = job.sweep
    line = counted(len(sweep.detuning), "field" if sweep.field else "detuning")
    return f"{len(sweep.u):,} u × {line} × {counted(len(sweep.time), 'time')}"
