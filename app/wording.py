"""How numbers and jobs are put into words, and said."""

from __future__ import annotations

import contextlib
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from frozengas.engine.job.job import Job


def say(message: str, end: str = "\n") -> None:
    """To standard error. A closed terminal or a full log must not end a run."""
    with contextlib.suppress(OSError):
        sys.stderr.write(message + end)
        sys.stderr.flush()


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def duration(seconds: float) -> str:
    for unit, size in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 1.7 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"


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
