"""Laplace transforms and the spectrum at u = 0 (thesis, Chapters 2 and 4). All of it is exact.

Every transform is ∫₀^∞ exp(−αt) … dt at α = ε − iω, with `broadening` ε and `frequency` ω.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx

from frozengas.analytic.arguments import ComplexArray, FloatArray, nonnegative, real, require

_ASYMPTOTIC = 7.0  # from this |z| on, 30 terms of the large-z series are exact to rounding
_SERIES = np.cumprod(-np.arange(1.0, 60, 2))[::-1]


def laplace_variable(frequency: ArrayLike, broadening: ArrayLike) -> ComplexArray:
    """α = ε − iω, with ε = 0 taken as the limit from above."""
    epsilon = np.maximum(nonnegative("broadening", broadening), 1e-100)
    return np.asarray(epsilon - 1j * real("frequency", frequency))


def mean_inverse(a: ComplexArray, root: ComplexArray) -> ComplexArray:
    """⟨1/(a + V² root²)⟩ = [1 − √π z erfcx(z)]/a, with z = root/(2√a).

    Every resolvent of Chapter 4 has this form. The bracket cancels to 1/2z² for large z.
    """
    z = root / (2 * np.sqrt(a))
    large = np.abs(z) > _ASYMPTOTIC
    near, far = np.where(large, 0, z), 0.5 * np.where(large, z, _ASYMPTOTIC) ** -2
    direct = 1 - np.sqrt(np.pi) * near * erfcx(near)
    return np.asarray(np.where(large, -far * np.polyval(_SERIES, far), direct) / a)


def resolvent(detuning: ArrayLike, frequency: ArrayLike, broadening: ArrayLike = 0) -> ComplexArray:
    """Laplace transform of ⟨a₀⟩: [1 − √π z erfcx(z)]/(α + iΔ), with z = 1/(2√α √(α + iΔ)).

    >>> complex(resolvent(detuning=0, frequency=1.0).round(4))
    (0.6902+0.5756j)
    """
    alpha = laplace_variable(frequency, broadening)
    return mean_inverse(alpha + 1j * real("detuning", detuning), alpha**-0.5)


def spectrum(detuning: ArrayLike, frequency: ArrayLike, broadening: ArrayLike = 0) -> FloatArray:
    """Re⟨a₀(ω + iε)⟩, the real part of `resolvent`. Its area is π.

    At ε = 0 it is (√π/2) |ω| x^(−3/2) exp(−1/4x) with x = ω(ω − Δ), and zero in the gap x ≤ 0,
    which lies between ω = 0 and ω = Δ.

    >>> spectrum(detuning=2.0, frequency=[-0.3, 1.0, 2.3]).round(4)
    array([0.3229, 0.    , 2.4754])
    """
    broadened = resolvent(detuning, frequency, broadening).real
    omega = real("frequency", frequency)
    x = np.maximum(omega * (omega - real("detuning", detuning)), 1e-6)  # 0 there already
    sharp = np.sqrt(np.pi) / 2 * np.abs(omega) * x**-1.5 * np.exp(-0.25 / x)
    return np.where(np.asarray(broadening) == 0, sharp, broadened)


def signal_transform(
    detuning: ArrayLike, frequency: ArrayLike, broadening: ArrayLike = 0
) -> ComplexArray:
    """Laplace transform of ⟨S⟩: (√π/2) erfcx(1/A)/(αA), with A² = α² + Δ². It has a pole at α = 0.

    >>> complex(signal_transform(detuning=0, frequency=0, broadening=1.0).round(4))
    (0.3789+0j)
    """
    alpha, delta = laplace_variable(frequency, broadening), real("detuning", detuning)
    off_pole = (alpha.imag != 0) | (np.asarray(broadening) != 0)
    require("frequency", real("frequency", frequency), off_pole, "nonzero without broadening")
    root = np.sqrt(alpha + 1j * delta) * np.sqrt(alpha - 1j * delta)
    # 1/A is in the right half plane, but rounding may put it just outside.
    z = np.abs((1 / root).real) + 1j * (1 / root).imag
    return np.asarray(np.sqrt(np.pi) / 2 * z * erfcx(z) / alpha)
