"""How far rounding, the solvers' tolerance and the theory's quadrature may move a value."""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds import SHAPES
from frozengas.engine.clouds.fixed import Fixed
from frozengas.engine.job.job import Job
from frozengas.engine.units.values import ends
from frozengas.validation.points import Points

SOLVERS = 1e-8
"""What the solvers promise where rounding is smaller."""

_DECAYS = 24  # a spectrum of broadening ε sees times up to 24/ε
_MARGIN = 3.0  # the quadrature error is taken as this many times the difference of the two
_FLOOR = 2e-7  # for what both quadratures share: the filter and the ends of their grid


def tolerance(job: Job, clouds: int = 1) -> float:
    """1e-8 plus a multiple of ε‖H‖t: for a mean, or for the worst of so many `clouds`.

    A random cloud has a coupling above x with a probability of about N/x. So the largest grows
    with the number of clouds, and is below the value used here in all but 1 of 10⁴ runs.
    """
    cloud = job.cloud
    if cloud.positions is None:
        coupling = 1e4 * (cloud.atoms + cloud.primed) * clouds
    else:
        coupling = 200 * Fixed(cloud).closest_pair()[0] ** -3
    norm = (1 + job.u.max() + abs(job.interaction.w)) * coupling + 200 * np.abs(job.detuning).max()
    horizon = job.time.max()
    if job.spectrum is not None:
        horizon = max(horizon, _DECAYS / ends(job.spectrum.broadening)[0])
    return float(SOLVERS + np.finfo(float).eps * norm * horizon)


def moment_unit(job: Job, power: FloatArray) -> FloatArray:
    """The largest rᵖ that multiplies an error in |cₖ|², short of a random close neighbor."""
    cloud = job.cloud
    nearest = 1.0 if cloud.positions is None else Fixed(cloud).closest_pair()[0]
    return np.asarray(np.maximum(nearest**power, SHAPES[cloud.shape](cloud).diameter ** power))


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
