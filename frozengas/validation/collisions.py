"""A fast gas against the rate of isolated collisions."""

from collections.abc import Iterator

import numpy as np

from frozengas import analytic
from frozengas.engine.job.job import Job
from frozengas.predictions.large import local_densities
from frozengas.predictions.theory import Theory
from frozengas.result import Result
from frozengas.validation.allowances import mean_tolerance, span
from frozengas.validation.comparison import Comparison, Focus
from frozengas.validation.points import Points

_SLOWEST = 1.0
_LASTING = {"aligned": 0.2, "isotropic": 0.5}
_FEWEST = 20  # atoms in a box


def allowance(job: Job) -> float:
    """How far a right signal may be from 1 − exp(−Γt). `benchmarks/motion.py rate` measures it.

    A collision lasts a time that falls as speed^(-3/2), which delays the signal and lets collisions
    overlap. In a box, the s′ atom meets the same atom again. An exclusion radius delays the first.
    """
    cloud = job.cloud
    again = 0.0 if cloud.is_infinite else 1.5 / cloud.count
    lasting = _LASTING[job.interaction.form] * min(cloud.speed**-1.5, 0.25)
    return float(lasting + again + 0.6 * cloud.exclusion / cloud.speed)


def check(result: Result) -> Iterator[Comparison | str]:
    job = result.job
    known, cloud = Theory(job), job.cloud
    if not (cloud.speed and known.model.has_amplitude) or job.pulse:
        return
    is_lasting = cloud.is_infinite or (known.shape.period and cloud.count >= _FEWEST)
    if not (is_lasting and cloud.speed >= _SLOWEST and 0 in result.u and 0 in result.detuning):
        yield (
            "The rate of isolated collisions can be tested at u = 0 and Δ = 0, from a speed of "
            f"{_SLOWEST:g} on, in the infinite gas or in a box of {_FEWEST} atoms or more."
        )
        return
    points = Points.of(result, "signal", u=result.u == 0, detuning=result.detuning == 0)
    densities, weights = local_densities(known.shape.is_thinned)
    collisions = points.along("time")[..., None] * analytic.collision_rate(known.form, densities)
    expected, slope = -np.expm1(-collisions) @ weights, collisions * np.exp(-collisions) @ weights
    best = int(slope.argmax())
    name, focus = "collision rate, u = 0", Focus((0, 0, best), float(slope.flat[best]))
    allowed = allowance(job) + mean_tolerance(result)
    yield Comparison(name, *points.measured("signal"), expected, allowed, *span(job), focus=focus)
    yield (
        f"Isolated collisions give the signal 1 − exp(−Γt), with Γ = "
        f"{analytic.collision_rate(known.form):.4f} v at the peak density. The limit includes "
        f"{allowance(job):.2g} for this speed and cloud."
    )
