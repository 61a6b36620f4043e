"""Random clouds against the exact theory of their own size and shape (thesis, Chapters 2 and 3)."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from frozengas import analytic
from frozengas.engine.arrays import FloatArray
from frozengas.predictions.theory import GasTheory, Theory
from frozengas.result import Result
from frozengas.validation.allowances import mean_tolerance, quadrature_error, span
from frozengas.validation.comparison import Comparison, Focus
from frozengas.validation.points import Points, spread

_MOST_POINTS = 30_000  # of (Δ, t) or (Δ, ω); each costs up to a millisecond
_MOST_WEIGHTINGS = {"center": 64, "random": 3}  # a random probe costs seconds for each
_POWERS = (-1.5, 4.0)  # no variance below; above, the far tail of a Gaussian is beyond the theory
_STRONGEST = 2 / float(analytic.coupling_scale("aligned"))  # |K| r³ of either form is no larger

_Formula = Callable[[Any, FloatArray, FloatArray], FloatArray]
"""A function of a gas, Δ, and the last axis of an array."""


def check(result: Result) -> Iterator[Comparison | str]:
    job = result.job
    known = Theory(job)
    if known.obstacle:
        yield f"No theory of the frozen gas is known for {known.obstacle}."
    elif not known.shape.is_random:
        return
    elif not known.independent:
        yield "With an exclusion radius there is no exact curve, and the rise is not linear."
    elif not known.is_gas:
        yield "The theory of a finite cloud needs between 1 and 10⁷ neighbors."
    elif not known.exact.any():
        yield (
            "No exact curve is known for u > 0. Add 0 to sweep.u to test the clouds and couplings."
            if known.is_solvable
            else "No exact curve is known for this model."
        )
    else:
        yield from _dynamics(result, known)
        if "spectrum" in result:
            yield _spectrum(result, known)
        if "radial_signal" in result:
            yield _radial_signal(result, known)
        if "moment" in result:
            yield from _moments(result, known)


def _points(result: Result, name: str, known: Theory, **kept: ArrayLike) -> Points:
    """The points at which the theory is exact, thinned if they are very many."""
    last = result.axes(name)[-1]
    # A large Gaussian costs as much as dozens of uniform gases.
    fewer = 10 if result.job.cloud.is_infinite and known.shape.is_thinned else 1
    detuning = spread(np.ones(len(result.detuning)), 300 // fewer)
    kept[last] = spread(np.ones(len(result[last])), _MOST_POINTS // fewer // len(detuning))
    return Points.of(result, name, u=known.exact, detuning=detuning, **kept)


def _compare(
    label: str, name: str, points: Points, known: Theory, theory: _Formula, unit: ArrayLike = 1.0
) -> Comparison:
    """`unit` is the scale of the values."""
    last = points.along(list(points.indices)[-1])
    fine, coarse = (theory(gas, points.along("detuning"), last) for gas in known.gases)
    rounding = np.asarray(unit) * mean_tolerance(points.result)
    allowance = quadrature_error(fine, coarse, points) + rounding
    where = ", u = 0" * (not known.job.u[known.exact].any())
    return Comparison(f"exact {label}{where}", *points.measured(name), fine, allowance)


def _dynamics(result: Result, known: Theory) -> Iterator[Comparison | str]:
    points = _points(result, "signal", known)
    least, most = span(result.job)
    signal = _compare("signal", "signal", points, known, known.signal)
    yield _focused(replace(signal, least=least, most=most), known, known.signal)
    if "a0_real" in result:
        radius = most - least
        for label, name, part in (
            ("Re a₀", "a0_real", lambda gas, delta, t: gas.amplitude(delta, t).real),
            ("Im a₀", "a0_imag", lambda gas, delta, t: gas.amplitude(delta, t).imag),
        ):
            one = replace(_compare(label, name, points, known, part), least=-radius, most=radius)
            yield _focused(one, known, part)
    if known.is_solvable and not result.job.cloud.is_infinite:
        v = known.strength
        some = spread(np.ones(points.shape[1]), 9)
        infinite = analytic.signal(points.along("detuning")[:, some] / v, v * points.along("time"))
        distance = np.abs(np.asarray(signal.expected)[:, some] - infinite).max()
        scaled = f" with v_spin = {v:.6f} v" * (v != 1)
        yield (
            "The exact values are those of this cloud. Its signal differs from that of the "
            f"infinite uniform gas{scaled} by up to {distance:.1e}."
        )


def _focused(comparison: Comparison, known: Theory, theory: _Formula) -> Comparison:
    """Find the time, nearest to resonance, at which a stronger coupling would show most."""
    points, step = comparison.points, 0.01
    row = int(np.abs(points.along("detuning")).argmin())
    detuning, time = points.along("detuning")[:, [row]], points.along("time")
    value = np.asarray(comparison.expected)[0, row]
    stronger = theory(known.gases[0], detuning / (1 + step), (1 + step) * time)[0, 0]
    slope = (stronger - value) / step
    scatter = np.abs((value - comparison.least) * (comparison.most - value)) + 0.01
    best = int(np.argmax(slope**2 / scatter))
    return replace(comparison, focus=Focus((0, row, best), float(slope[best])))


def _spectrum(result: Result, known: Theory) -> Comparison:
    points = _points(result, "spectrum", known)
    epsilon = points.along("broadening")

    def theory(gas: GasTheory, detuning: FloatArray, frequency: FloatArray) -> FloatArray:
        return gas.spectrum(detuning, frequency, epsilon)

    one = _compare("spectrum", "spectrum", points, known, theory, 1 / epsilon)
    least, most = span(result.job)
    return replace(one, least=least / epsilon, most=most / epsilon)


def _radial_signal(result: Result, known: Theory) -> Comparison:
    bins = spread(np.ones(len(result.radius)), _MOST_WEIGHTINGS[known.probe])
    points = _points(result, "radial_signal", known, radius=bins)
    edges = result.radius_edges
    inner, outer = points.along("radius", edges[:-1]), points.along("radius", edges[1:])

    def theory(gas: analytic.FiniteGas, detuning: FloatArray, time: FloatArray) -> FloatArray:
        return gas.radial_signal(inner, outer, detuning, time)

    return _compare("radial signal", "radial_signal", points, known, theory)


def _moments(result: Result, known: Theory) -> Iterator[Comparison | str]:
    low, high = _POWERS
    usable = (result.power > low) & (result.power <= high)
    if not usable.all():
        yield (
            f"Moments are compared with theory only for {low:g} < p ≤ {high:g}. Lower ones have no "
            "variance, and higher ones hang on the farthest atoms."
        )
    if not usable.any():
        return
    points = _points(result, "moment", known, power=spread(usable, _MOST_WEIGHTINGS[known.probe]))
    p = points.along("power")

    def theory(gas: analytic.FiniteGas, detuning: FloatArray, time: FloatArray) -> FloatArray:
        return gas.moment(p, detuning, time)

    # A realization's Mₚ² is at most its M₂ₚ, by Cauchy–Schwarz.
    time, q = points.along("time"), np.minimum(2 * p, 0)
    # For q < 0, sum r^q min(1, K²t²) over a gas of the peak density.
    square = 4 * np.pi * (_STRONGEST * time) ** (1 + q / 3) * 6 / (9 - q**2)
    if known.shape.is_peaked:
        most = np.where(p == 0, 1.0, np.inf)
        doubled = np.maximum(2 * p, 0), points.along("detuning"), time
        fine, coarse = (
            gas.moment(*doubled) for gas in known.gases if isinstance(gas, analytic.FiniteGas)
        )
        square = np.where(p > 0, np.abs(fine) + quadrature_error(fine, coarse, points), square)
    else:
        farthest, halved = known.shape.diameter, known.shape.has_surface and known.shape.is_centered
        most = np.where(p < 0, np.inf, (farthest / (1 + halved)) ** p)
    one = _compare("moments", "moment", points, known, theory)
    yield replace(one, most=most, mean_square=square)
