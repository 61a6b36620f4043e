"""How far rounding, the solvers' tolerance and the theory's quadrature may move a value."""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.job.job import Job
from frozengas.engine.solvers import plan_of
from frozengas.engine.spec import is_moving, shape_of
from frozengas.engine.units.values import ends
from frozengas.predictions.theory import Theory
from frozengas.result import Result
from frozengas.validation.points import Points

SOLVERS = 1e-8
"""What the solvers promise where rounding is smaller."""

_STEPPED = 1e-5  # the same where H changes in time
_DECAYS = 24  # a spectrum of broadening ε sees times up to 24/ε
_MARGIN = 3.0  # the quadrature error is taken as this many times the difference of the two
_FLOOR = 2e-7  # for what both quadratures share: the filter and the ends of their grid


def tolerance(job: Job, clouds: int = 1) -> float:
    """1e-8 plus a multiple of ε‖H‖t: for a mean, or for the worst of so many `clouds`.

    A random cloud has a coupling above x with a probability of about N/x. So the largest grows
    with the number of clouds, and is below the value used here in all but 1 of 10⁴ runs.
    """
    cloud, spacing = job.cloud, shape_of(job).spacing
    if spacing is None:
        atoms = plan_of(job).dimension if cloud.is_infinite else cloud.count + cloud.primed
        coupling = 1e4 * atoms * clouds
    else:
        coupling = 200 * spacing**-3
    norm = (1 + job.u.max() + abs(job.interaction.w)) * coupling + 200 * np.abs(job.detuning).max()
    horizon = job.time.max()
    if job.spectrum is not None:
        horizon = max(horizon, _DECAYS / ends(job.spectrum.broadening)[0])
    return float(
        (_STEPPED if job.pulse or is_moving(job) else SOLVERS)
        + np.finfo(float).eps * norm * horizon
    )


def mean_tolerance(result: Result) -> float:
    """The `tolerance`, and for the infinite gas what may remain of its finite size."""
    return tolerance(result.job) + float(result.attributes.get("finite_size", 0))


def span(job: Job) -> tuple[float, float]:
    """The least and the largest signal of one realization."""
    return plan_of(job).span or (0.0, Theory(job).ceiling)


def moment_unit(job: Job, power: FloatArray) -> FloatArray:
    """The largest rᵖ that multiplies an error in |cₖ|², short of a random close neighbor."""
    shape = shape_of(job)
    return np.asarray(np.maximum((shape.spacing or 1.0) ** power, shape.diameter**power))


def quadrature_error(fine: FloatArray, coarse: FloatArray, points: Points) -> FloatArray:
    """A bound on the error of `fine`.

    Two quadratures agree by accident at some points, so each point takes the largest difference
    over all Δ, and over all frequencies or all earlier times.
    """
    difference = np.abs(fine - coarse).max(axis=1, keepdims=True)
    if "time" in points.indices:
        order = np.argsort(points.along("time").ravel())
        difference[..., order] = np.maximum.accumulate(difference[..., order], axis=-1)
    else:
        difference = difference.max(axis=-1, keepdims=True)
    return np.asarray(_MARGIN * difference + _FLOOR * np.maximum(np.abs(fine), 1))
