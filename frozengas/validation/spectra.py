"""Sum rules of the spectrum, for any u. It is a mean of Lorentzians whose weights add up to 1."""

from collections.abc import Iterator

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.predictions.theory import Theory
from frozengas.result import Result
from frozengas.validation.allowances import tolerance
from frozengas.validation.comparison import Comparison, outside, within
from frozengas.validation.points import Points, spread
from frozengas.validation.report import Verdict

_MOST_FREQUENCIES = 1000


def check(result: Result) -> Iterator[Verdict | Comparison]:
    # These rules bind every cloud, but not a difference of two sizes, as the infinite gas takes.
    if "spectrum" not in result or result.job.cloud.is_infinite:
        return
    points = Points.of(result, "spectrum")
    peak = 1 / points.along("broadening")
    off = outside(result.spectrum, 0, peak)
    yield within("0 ≤ spectrum ≤ 1/ε", points, off, tolerance(result.job) * peak)
    if step := _even_step(result.frequency):
        yield from _area(result, step)
    if (step := _even_step(result.time)) and result.time.min() == 0:
        yield _against_amplitude(result, step)


def _even_step(axis: FloatArray) -> float:
    """The spacing of an even grid, and 0 for any other."""
    even, step = np.linspace(axis.min(), axis.max(), len(axis), retstep=True)
    is_even = len(axis) > 2 and np.abs(np.sort(axis) - even).max() <= 1e-14 * np.abs(axis).max()
    return float(step) if is_even else 0.0


def _area(result: Result, step: float) -> Iterator[Verdict | Comparison]:
    """On an endless grid a Lorentzian sums to between π tanh x and π coth x, with x = πε/step."""
    points = Points(result, ("u", "detuning", "broadening"))
    epsilon, detuning = points.along("broadening"), points.along("detuning")
    area, ripple = step * result.spectrum.sum(axis=-1), np.tanh(np.pi * epsilon / step)
    limit = tolerance(result.job) * step * len(result.frequency) / epsilon
    yield within("area of spectrum ≤ π", points, outside(area, 0, np.pi / ripple), limit)

    # The variance of the levels around Δ is V² for any u. By Chebyshev's inequality, their weight
    # beyond Δ ± Ω is then at most ⟨min(1, V²/Ω²)⟩ ≤ 2/(√π Ω).
    # The rest of the window is left for the tails of their Lorentzians.
    reach = np.minimum(result.frequency.max() - detuning, detuning - result.frequency.min())
    reach = np.maximum(reach, 1e-100)
    tails = reach / (1 + np.sqrt(np.sqrt(np.pi) / epsilon))
    inside = np.maximum(1 - 2 / (np.sqrt(np.pi) * (reach - tails)), 0)
    least = np.maximum(np.pi * ripple - 2 * epsilon / tails, 0) * inside
    if Theory(result.job).independent and least.any():
        yield Comparison(
            "area of spectrum, lower bound",
            points,
            np.minimum(area, least),
            step * np.nan_to_num(result.spectrum_error).sum(axis=-1),  # as if fully correlated
            least,
            limit,
            most=np.pi / ripple,
            theory=False,
            chosen=least > 0,
        )


def _against_amplitude(result: Result, step: float) -> Verdict:
    """The trapezoidal transform of a₀(t) is the spectrum plus its aliases, which are positive."""
    kept = spread(np.ones(len(result.frequency)), _MOST_FREQUENCIES)
    points = Points.of(result, "spectrum", frequency=kept)
    time, a0 = result.time, result.a0_real + 1j * result.a0_imag
    weights = np.where(time == 0, step / 2, step) * np.exp(-np.outer(result.broadening, time))
    blocks = np.array_split(result.frequency[kept], 1 + len(kept) * len(time) // 2**20)
    damped = a0[:, :, None] * weights
    folded = np.concatenate([damped @ np.exp(1j * np.outer(time, w)) for w in blocks], axis=-1)
    epsilon = points.along("broadening")
    unseen = step * np.exp(-epsilon * (time.max() + step)) / -np.expm1(-epsilon * step)
    off = outside(points.take("spectrum"), -np.inf, folded.real + unseen)
    limit = tolerance(result.job) * (2 / epsilon + step)
    return within("spectrum ≤ transform of a₀(t)", points, off, limit)
