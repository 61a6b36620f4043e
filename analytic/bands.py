"""Two model bands for the p excitation (thesis, Chapter 4): Hubbard's, and a Lorentzian."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, gamma, loggamma

from frozengas.analytic.arguments import (
    ComplexArray,
    FloatArray,
    nonnegative,
    positive,
    real,
)
from frozengas.analytic.inversion import invert
from frozengas.analytic.transforms import laplace_variable, mean_inverse


def hubbard_resolvent(
    u: ArrayLike, frequency: ArrayLike, broadening: ArrayLike = 0
) -> ComplexArray:
    """⟨1/f⟩ of the Hubbard band: 2/(u√π) + (α/u²)[erfcx(u/α) − 1], at α = ε − iω.

    It describes sp ↔ ps alone, so it compares with the sparse model at u = 1, Δ = 0 only.

    >>> complex(hubbard_resolvent(u=1, frequency=0.3, broadening=0.1).round(4))
    (0.9827+0.263j)
    """
    alpha = laplace_variable(frequency, broadening)
    z = nonnegative("u", u) / alpha
    small = np.abs(z) < 0.5  # where the closed form cancels
    near, far = np.where(small, z, 0), np.where(small, 1, z)
    series = np.polyval(1 / gamma(np.arange(24, -1, -1) / 2 + 2), -near)
    closed = (2 / np.sqrt(np.pi) + (erfcx(far) - 1) / far) / far
    return np.asarray(np.where(small, series, closed) / alpha)


def hubbard_signal(u: ArrayLike, time: ArrayLike) -> FloatArray:
    """Signal of the Hubbard band at Δ = 0: 1 − ⟨[J₁(2Ut)/Ut]²⟩, where U is distributed as uV.

    The thesis's series cancels catastrophically at long times; this is its Mellin–Barnes integral.

    >>> hubbard_signal(u=1, time=[0.5, 3]).round(4)
    array([0.4033, 0.9605])
    """
    x = nonnegative("u", u) * nonnegative("time", time)
    early, step = x < 1, 0.08
    total = np.zeros(x.shape)
    # The pole at s = 0 is the 1. Each side of it keeps the integral small where it is used.
    for line, chosen in ((-0.5, early & (x > 0)), (1.0, ~early)):
        s = line + 1j * np.arange(step / 2, 50, step)
        bessel = loggamma(3 - s) + loggamma(s / 2) - 2 * loggamma(2 - s / 2) - loggamma(3 - s / 2)
        weight = np.exp(bessel + loggamma((s + 1) / 2)) * step / (2 * np.pi**1.5)
        log = np.log(2 / x[chosen])
        total[chosen] = sum((w * np.exp(one * log)).real for one, w in zip(s, weight, strict=True))
    return np.where(early, 0.0, 1.0) - total


def _lorentzian(
    damping: FloatArray | float, detuning: FloatArray | float, alpha: ComplexArray
) -> ComplexArray:
    return mean_inverse(alpha + 1j * detuning, (alpha + damping) ** -0.5)


def lorentzian_band(
    damping: ArrayLike, detuning: ArrayLike, frequency: ArrayLike, broadening: ArrayLike = 0
) -> ComplexArray:
    """Resolvent when each cₖ decays at the rate γ = `damping`: ⟨1/(α + iΔ + V²/(α + γ))⟩.

    γ stands in for the band, and is of the order of u.

    >>> complex(lorentzian_band(damping=1, detuning=0, frequency=0).round(4))
    (2+0j)
    """
    alpha = laplace_variable(frequency, broadening)
    return _lorentzian(nonnegative("damping", damping), real("detuning", detuning), alpha)


def lorentzian_band_amplitude(
    damping: ArrayLike, detuning: ArrayLike, time: ArrayLike
) -> ComplexArray:
    """⟨a₀(t)⟩ of that model, with no further approximation: the inverse of `lorentzian_band`.

    >>> float(lorentzian_band_amplitude(damping=10, detuning=0, time=10.0).real.round(4))
    0.3679
    """
    rate, delta = nonnegative("damping", damping), real("detuning", detuning)
    return invert(_lorentzian, rate, delta, nonnegative("time", time))


def lorentzian_band_decay(damping: ArrayLike, detuning: ArrayLike, time: ArrayLike) -> ComplexArray:
    """The thesis's form of that amplitude: exp(−iΔt − √(γₑt)), with γₑ = γ/(γ² + Δ²).

    It needs γ ≫ 1 and γt ≫ 1, and leaves out the shift of the line, so also |Δ| ≪ γ.

    >>> float(lorentzian_band_decay(damping=10, detuning=0, time=10.0).real.round(4))
    0.3679
    """
    rate, delta = positive("damping", damping), real("detuning", detuning)
    t = nonnegative("time", time)
    return np.asarray(np.exp(-1j * delta * t - np.sqrt(rate * t / (rate**2 + delta**2))))
