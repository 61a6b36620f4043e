"""The average over an infinite gas, as one integral along a ray.

With V² = 1/y², the average of F(V²) is ∫₀^∞ F(1/y²) exp(−y²/4) dy/√π (thesis, Chapter 2). Rabi
oscillations make F oscillate without end as y → 0. Written as the real part of exp(iΩt), they decay
for arg y < 0, and the Gaussian decays for arg y > −π/4. On the ray between the two, the
trapezoidal rule in ln y converges geometrically, for every detuning and time.
"""

from collections.abc import Callable

import numpy as np

from frozengas.analytic.arguments import ComplexArray, FloatArray

_ANGLE = -np.pi / 8
_STEP = 0.08  # the error is about exp(−2π|angle|/step) = 4e-14
_LARGEST = 15.0  # the Gaussian is 5e-18 here
_LOG_SMALLEST = -230.0  # below this, 1/y² would come near overflow and F no longer changes
_BLOCK = 1 << 15  # elements evaluated at a time, to stay in the cache


def gas_average(
    integrand: Callable[[ComplexArray], ComplexArray],
    shape: tuple[int, ...],
    time: FloatArray,
    frequency: FloatArray,
    exponent: FloatArray | float = 1.0,
) -> ComplexArray:
    """∫ integrand(y) y^(exponent − 1) exp(−y²/4) dy/√π along the ray, as an array of `shape`.

    The integrand gets nodes on a new first axis. It may change on the scales y ≈ `time` and
    y ≈ 1/`frequency`; below them it is constant, and the nodes thin out doubly exponentially.
    """
    shortest = np.min(time, where=time > 0, initial=np.inf)
    knee = max(min(shortest / 50, 0.25 / np.max(np.abs(frequency), initial=1.0)), 1e-90)
    start = -np.log(40 / np.min(exponent, initial=1.0))
    x = np.arange(start, np.log(_LARGEST / knee) + _STEP, _STEP).reshape(-1, *[1] * len(shape))
    log = np.log(knee) + x - np.exp(-x) + 1j * _ANGLE
    y = np.exp(np.maximum(log.real, _LOG_SMALLEST) + 1j * _ANGLE)
    step = _STEP * (1 + np.exp(-x)) * np.exp(-(y**2) / 4) / np.sqrt(np.pi)

    total = np.zeros(shape, dtype=np.complex128)
    count = max(1, _BLOCK // max(1, total.size))
    for first in range(0, len(x), count):
        part = slice(first, first + count)
        weight = step[part] * np.exp(exponent * log[part])
        total += np.sum(weight * integrand(y[part]), axis=0)
    return total


def transfer(
    coupling_squared: ComplexArray, detuning: FloatArray, time: FloatArray
) -> ComplexArray:
    """2(1 − exp(iΩt))/Ω², Ω² = Δ² + 4V². For real V², its real part is the signal divided by V².

    At infinite time the oscillation is left out, as it averages to zero.
    """
    rabi_squared = detuning**2 + 4 * coupling_squared
    finite = np.isfinite(time)
    swing = np.expm1(1j * np.sqrt(rabi_squared) * np.where(finite, time, 0.0))
    if not finite.all():
        swing = np.where(finite, swing, -1.0)
    return np.asarray(swing * (-2 / rabi_squared))
