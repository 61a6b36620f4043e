"""A job in one line."""

from frozengas.engine.job.job import Job
from frozengas.engine.phrases import counted


def describe_job(job: Job) -> str:
    """One line, such as "sparse, aligned; sphere, N = 100; 5 u × 5 detunings × 301 times"."""
    cloud, sweep = job.cloud, job.sweep
    keys = job.to_dict()
    model = ", ".join(
        str(value) if key == "form" else f"{key} = {value}"
        for key, value in keys["interaction"].items()
    )
    shape = cloud.shape
    if "aspect" in keys["cloud"]:
        shape += " " + ":".join(f"{width:g}" for width in cloud.aspect)
    shape += f", N = {cloud.atoms}"
    shape += f", N′ = {cloud.primed}" * ("primed" in keys["cloud"])
    shape += ", random probe" * (cloud.probe == "random")
    shape += f", exclusion {cloud.exclusion:.3g}" * bool(cloud.exclusion)
    points = f"{counted(len(sweep.detuning), 'detuning')} × {counted(len(sweep.time), 'time')}"
    return f"{job.model}, {model}; {shape}; {len(sweep.u):,} u × {points}"
