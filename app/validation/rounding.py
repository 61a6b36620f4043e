"""How far rounding and the solvers' own tolerance may move a value of order 1."""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds import SHAPES
from frozengas.engine.clouds.fixed import Fixed
from frozengas.engine.job.job import Job
from frozengas.engine.job.values import ends

SOLVERS = 1e-8
"""What the solvers promise where rounding is smaller."""

_DECAYS = 24  # a spectrum of broadening ε sees times up to 24/ε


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
