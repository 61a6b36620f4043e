"""Widths of the line at u = 0 (thesis, Chapter 2), where it is symmetric in Δ."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq, minimize_scalar
from scipy.special import factorial

from frozengas.analytic.arguments import ComplexArray, FloatArray, nonnegative
from frozengas.analytic.dynamics import signal
from frozengas.analytic.ray import gas_average

_RIPPLES_END = 2000.0  # from this time on, the ripples of the line are below rounding


def half_width(time: ArrayLike) -> FloatArray:
    """The first Δ > 0 at which ⟨S(Δ, t)⟩ is half of ⟨S(0, t)⟩. The FWHM is twice that.

    It starts as 2.85/t, so is infinite at t = 0, and jumps whenever a ripple of the line leaves
    the half height. `time` may be infinite.

    >>> half_width([1.0, np.inf]).round(4)
    array([2.934 , 2.3108])
    """
    t = nonnegative("time", time, infinite=True)
    return np.array([_first_crossing(float(one)) for one in t.flat]).reshape(t.shape)


def _first_crossing(time: float) -> float:
    if time == 0:
        return np.inf
    half = signal(0.0, time) / 2

    def excess(detuning: float) -> float:
        return float(signal(detuning, time) / half - 1)

    # Sixteen points to a ripple, whose period is 2π/t. The width is never below 1.
    end = 3 + 3 / time
    step = min(end / 32, 0.4 / time) if time < _RIPPLES_END else 0.1
    grid = np.arange(1.0, end + step, step)
    values = signal(grid, time) / half - 1
    below = int(np.argmax(values < 0))
    left, right = grid[below - 1], grid[below]
    # A ripple may dip under the half height between two points.
    for k in range(1, below):
        bend = values[k - 1] + values[k + 1] - 2 * values[k]
        if values[k] <= min(values[k - 1], values[k + 1], bend):
            dip = minimize_scalar(excess, bounds=(grid[k - 1], grid[k + 1]), method="bounded")
            if dip.fun < 0:
                left, right = grid[k - 1], dip.x
                break
    return float(brentq(excess, left, right, xtol=1e-13))


def curvature_width(time: ArrayLike) -> FloatArray:
    """The thesis's estimate √(−S₀/S₁), from ⟨S⟩ = S₀ + S₁Δ² + …. It starts as √12/t.

    It would be the half width if the line were Lorentzian. `time` may be infinite.

    >>> curvature_width([1.0, np.inf]).round(4)
    array([3.4991, 1.4142])
    """
    t = nonnegative("time", time, infinite=True)
    # Outside these times the two limits are exact to rounding.
    held = np.clip(t, 1e-20, 1e4)
    orders = np.arange(20, 2, -1)
    series = (1 - orders / 2) / factorial(orders)

    def slope(y: ComplexArray) -> ComplexArray:
        """∂S/∂Δ² at Δ = 0, less a term that is imaginary for real y and would cancel digits."""
        z = 2j * held / y
        small = np.where(np.abs(z) < 1, z, 0)
        closed = np.expm1(z) - z * (np.exp(z) + 1) / 2
        bracket = np.where(np.abs(z) < 1, np.polyval(series, small) * small**3, closed)
        return np.asarray(y**2 / 8 * bracket)

    width = np.sqrt(-signal(0.0, held) / gas_average(slope, t.shape, held, np.zeros(())).real)
    with np.errstate(divide="ignore", over="ignore"):
        return np.where(t < held, np.sqrt(12) / t, width)
