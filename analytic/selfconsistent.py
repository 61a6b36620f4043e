"""The Cayley tree and coherent potential approximations for u > 0 (thesis, Chapter 4).

Both give ⟨1/f₀⟩ = ⟨1/(α + iΔ + V²σ²)⟩ at α = ε − iω, and differ in the equation for σ, which
describes the band of the s atoms. Both are exact at u = 0, where σ² = 1/α.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx

from frozengas.analytic.arguments import ComplexArray, FloatArray, nonnegative, real
from frozengas.analytic.inversion import invert
from frozengas.analytic.transforms import laplace_variable, mean_inverse

_Equation = Callable[[ComplexArray, ComplexArray], ComplexArray]


def _cpa_equation(alpha: ComplexArray, root: ComplexArray) -> ComplexArray:
    return np.asarray(mean_inverse(alpha, root) / root**2 - 1)


def _cayley_equation(alpha: ComplexArray, root: ComplexArray) -> ComplexArray:
    return np.asarray(erfcx(root / (2 * np.sqrt(alpha))) / (np.sqrt(alpha) * root) - 1)


def _band(equation: _Equation, alpha: ComplexArray) -> ComplexArray:
    """σ for u = 1, on the physical branch.

    That branch is the one with σ² → 1/α far to the right, so Newton's method follows it from there.
    """

    def newton(at: ComplexArray, root: ComplexArray) -> ComplexArray:
        value = equation(at, root)
        return np.asarray(root * (1 - 1e-7 * value / (equation(at, root * (1 + 1e-7)) - value)))

    root: ComplexArray = (alpha + 8) ** -0.5
    for shift in 8 * 0.5 ** np.arange(9):
        root = newton(alpha + shift, root)
    for _ in range(20):
        root = newton(alpha, root)
        if np.all(np.abs(equation(alpha, root)) < 1e-11):
            return newton(alpha, root)
    raise ArithmeticError("the self-consistent equation of the band did not converge")


def _resolvent(
    equation: _Equation, u: FloatArray | float, detuning: FloatArray | float, alpha: ComplexArray
) -> ComplexArray:
    banded = u > 1e-17 * np.abs(alpha)  # a narrower band is lost in rounding
    unit = np.where(banded, u, np.abs(alpha))
    root = np.where(banded, _band(equation, alpha / unit) / np.sqrt(unit), 1 / np.sqrt(alpha))
    return mean_inverse(alpha + 1j * detuning, root)


def cpa(
    u: ArrayLike, detuning: ArrayLike, frequency: ArrayLike, broadening: ArrayLike = 0
) -> ComplexArray:
    """Resolvent in the coherent potential approximation, σ² = ⟨1/(α + u²V²σ²)⟩.

    Its real part is the spectrum. Of the thesis's approximations it is nearest to the simulation.

    >>> complex(cpa(u=0.25, detuning=0, frequency=-1, broadening=0.1).round(4))
    (0.5978-0.4796j)
    """
    alpha = laplace_variable(frequency, broadening)
    return _resolvent(_cpa_equation, nonnegative("u", u), real("detuning", detuning), alpha)


def cayley(
    u: ArrayLike, detuning: ArrayLike, frequency: ArrayLike, broadening: ArrayLike = 0
) -> ComplexArray:
    """Resolvent in the Cayley tree approximation, σ = Q = erfcx(uQ/(2√α))/√α.

    >>> complex(cayley(u=0.25, detuning=0, frequency=-1, broadening=0.1).round(4))
    (0.581-0.4823j)
    """
    alpha = laplace_variable(frequency, broadening)
    return _resolvent(_cayley_equation, nonnegative("u", u), real("detuning", detuning), alpha)


def cpa_amplitude(u: ArrayLike, detuning: ArrayLike, time: ArrayLike) -> ComplexArray:
    """⟨a₀(t)⟩ in the CPA: the inverse Laplace transform of `cpa`. 1 − |⟨a₀⟩|² is not the signal.

    >>> float(cpa_amplitude(u=1, detuning=0, time=1.0).real.round(4))
    0.4353
    """
    arguments = nonnegative("u", u), real("detuning", detuning), nonnegative("time", time)
    return invert(partial(_resolvent, _cpa_equation), *arguments)


def cayley_amplitude(u: ArrayLike, detuning: ArrayLike, time: ArrayLike) -> ComplexArray:
    """⟨a₀(t)⟩ on the Cayley tree: the inverse Laplace transform of `cayley`.

    >>> float(cayley_amplitude(u=1, detuning=0, time=1.0).real.round(4))
    0.4564
    """
    arguments = nonnegative("u", u), real("detuning", detuning), nonnegative("time", time)
    return invert(partial(_resolvent, _cayley_equation), *arguments)
