"""The distance from the coherent potential approximation (thesis, Chapter 4), as information."""

from collections.abc import Iterator

import numpy as np

from frozengas import analytic
from frozengas.engine.arrays import FloatArray
from frozengas.predictions.theory import Theory
from frozengas.result import Result
from frozengas.validation.points import Points, spread
from frozengas.validation.report import Verdict

_MOST_U, _MOST_DETUNINGS, _MOST_TIMES = 6, 3, 100
_MOST_TURNS = 5000  # (|Δ| + 4u + 4)t, to which the cost of inverting the CPA is proportional


def check(result: Result) -> Iterator[Verdict | str]:
    known = Theory(result.job)
    if not (known.model.has_amplitude and known.independent) or known.exact.all():
        return
    nearest = np.argsort(np.abs(result.detuning), kind="stable")
    detunings = nearest[spread(np.ones(len(nearest)), _MOST_DETUNINGS)]
    for i in spread(~known.exact, _MOST_U):
        u = result.u[i]
        rate = np.abs(result.detuning).max() + 4 * u + 4
        times = spread((result.time > 0) & (result.time <= _MOST_TURNS / rate), _MOST_TIMES)
        if len(times) and rate <= _MOST_TURNS:
            points = Points.of(result, "signal", u=[i], detuning=detunings, time=times)
            a0 = analytic.cpa_amplitude(u, points.along("detuning"), points.along("time"))
            off = np.hypot(points.take("a0_real") - a0.real, points.take("a0_imag") - a0.imag)
            error = np.hypot(points.error("a0_real"), points.error("a0_imag"))
            yield _distance(f"a₀ from the CPA, u = {u:.3g}", points, off, error)
        if "spectrum" in result:
            points = Points.of(result, "spectrum", u=[i], detuning=detunings)
            axes = map(points.along, ("detuning", "frequency", "broadening"))
            off = points.take("spectrum") - analytic.cpa(u, *axes).real
            error = points.error("spectrum")
            yield _distance(f"spectrum from the CPA, u = {u:.3g}", points, off, error)
    yield "The CPA approximates the infinite uniform gas, so a distance from it is no failure."


def _distance(name: str, points: Points, off: FloatArray, error: FloatArray) -> Verdict:
    worst = tuple(int(i) for i in np.unravel_index(np.abs(off).argmax(), off.shape))
    return Verdict(
        name, off.size, float(off[worst]), np.nan, points.place(worst), float(error[worst])
    )
