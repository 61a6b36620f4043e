"""The initial rise in a random cloud, which is that of isolated pairs for any u and any model."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from frozengas.engine.arrays import FloatArray
from frozengas.predictions.theory import Theory
from frozengas.result import Result
from frozengas.validation.allowances import mean_tolerance, quadrature_error, span
from frozengas.validation.comparison import Comparison
from frozengas.validation.points import Points, spread

LATEST = 0.25
_MOST = 100  # times, and detunings


def is_early(rivalry: FloatArray, detuning: FloatArray, time: FloatArray) -> NDArray[np.bool_]:
    """Where `rise_bound` has been measured."""
    return (time > 0) & (time <= LATEST) & (np.maximum(rivalry, np.abs(detuning)) * time <= 1)


def rise_bound(rivalry: FloatArray, detuning: FloatArray, time: FloatArray) -> FloatArray:
    """The largest relative change that third atoms make to the signal of the pairs.

    A third atom is close enough to matter with a probability in proportion to gt, with g the
    `rivalry`. The factor is measured, not derived: `benchmarks/validation.py rise`.
    """
    return np.asarray((0.4 + 0.5 * np.abs(detuning) * time) * rivalry * time)


def check(result: Result) -> Iterator[Comparison | str]:
    job = result.job
    known = Theory(job)
    if not known.is_gas:
        return
    times = spread((result.time > 0) & (result.time <= LATEST), _MOST)
    detunings = spread(np.abs(result.detuning) * result.time[times].min(initial=LATEST) <= 1, _MOST)
    points = Points.of(result, "signal", detuning=detunings, time=times)
    rivalry = points.along("u", known.rivalry)
    detuning, time = points.along("detuning"), points.along("time")
    early = is_early(rivalry, detuning, time)
    if not (shown := early.any(axis=(1, 2))).all():
        needed = min(LATEST, 1 / max(known.rivalry.max(), np.abs(result.detuning).min(), 1))
        which = f" for u ≥ {result.u[~shown].min():g}" * bool(shown.any())
        yield (
            f"The time grid does not start early enough to show the initial rise{which}. That "
            f"needs a time below {needed:.2g}/v, and is sharpest well below it."
        )
    if not shown.any():
        return
    fine, coarse = (known.signal(gas, detuning, time) for gas in known.gases)
    allowance = quadrature_error(fine, coarse, points) + mean_tolerance(result)
    allowance = allowance + fine * rise_bound(rivalry, detuning, time)
    measured = points.measured("signal")
    yield Comparison("initial rise", *measured, fine, allowance, *span(job), chosen=early)
    yield (
        f"The signal must start with the slope {known.slope:.4f} v. The initial rise is compared "
        "with that of isolated pairs, and its limit includes what third atoms can change."
    )
