"""Where the p excitation sits at u = 0 in the infinite gas (thesis, Chapter 3).

Exact for the isotropic coupling K = 1/(c r³). Lengths are in n^(−1/3); divide by `THESIS_LENGTH`
for the unit of the thesis. Every `time` may be infinite.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx, gamma

from frozengas.analytic.arguments import ComplexArray, FloatArray, nonnegative, real, require
from frozengas.analytic.dynamics import signal
from frozengas.analytic.ray import gas_average, transfer

THESIS_LENGTH: float = (3 / (4 * np.pi**1.5)) ** (1 / 3)
"""(μμ′/v)^(1/3) = 0.5126 n^(−1/3), the distance at which the isotropic coupling equals v."""


def _coupling(radius: FloatArray) -> FloatArray:
    return np.asarray((THESIS_LENGTH / np.maximum(radius, 1e-8)) ** 3)


def radial_density(radius: ArrayLike, detuning: ArrayLike, time: ArrayLike) -> FloatArray:
    """⟨𝒮(Δ, r, t)⟩, the probability of p per unit volume: 4K² ⟨sin²(Ωt/2)/Ω²⟩.

    Here Ω² = Δ² + 4K(r)² + 4V². Its integral over 4πr² dr is the signal. At a finite time it
    oscillates ever faster as r → 0; at r = 0 the mean of that oscillation, ½, is returned.

    >>> radial_density(radius=[0.25, 0.5, 1.0], detuning=0, time=np.inf).round(4)
    array([0.4518, 0.239 , 0.0165])
    """
    r, delta = nonnegative("radius", radius), real("detuning", detuning)
    t = nonnegative("time", time, infinite=True)
    t = np.where((r == 0) & (t > 0), np.inf, t)
    k = _coupling(r)
    shifted = np.hypot(delta, 2 * k)
    shape = np.broadcast_shapes(shifted.shape, t.shape)
    return k**2 * gas_average(lambda y: transfer(y**-2, shifted, t), shape, t, shifted).real


def radial_signal(
    inner: ArrayLike, outer: ArrayLike, detuning: ArrayLike, time: ArrayLike
) -> FloatArray:
    """The part of the signal on atoms between the radii `inner` and `outer`, which may be infinite.

    This is `radial_density` integrated over the shell. In clouds with a given V² > K(R)², the mean
    share inside R is erfc(K/(2V√(V² − K²))), so that one integral suffices.

    >>> radial_signal([0, 0.5, 1], [0.5, 1, np.inf], detuning=0, time=1.0).round(4)
    array([0.2168, 0.251 , 0.0417])
    """
    low, high = nonnegative("inner", inner), nonnegative("outer", outer, infinite=True)
    require("outer", high, high >= low, "at least as large as inner")
    delta, t = real("detuning", detuning), nonnegative("time", time, infinite=True)
    return _signal_inside(high, delta, t) - _signal_inside(low, delta, t)


def _signal_inside(radius: FloatArray, delta: FloatArray, t: FloatArray) -> FloatArray:
    k = np.where(radius > 0, _coupling(radius), 0.0)

    def integrand(y: ComplexArray) -> ComplexArray:
        # V² = K² + 1/y²; the Gaussians of the distribution and of erfc combine to exp(−y²/4).
        stretch = np.sqrt(1 + (k * y) ** 2)
        share = erfcx(k * y**2 / (2 * stretch)) / stretch**3
        return np.asarray(share * (k**2 + y**-2) * transfer(k**2 + y**-2, delta, t))

    shape = np.broadcast_shapes(k.shape, delta.shape, t.shape)
    return np.where(radius > 0, gas_average(integrand, shape, t, np.hypot(delta, 2 * k)).real, 0.0)


def moment(power: ArrayLike, detuning: ArrayLike, time: ArrayLike) -> FloatArray:
    """Mₚ = ⟨Σₖ |cₖ|² rₖᵖ⟩ = ∫ rᵖ ⟨𝒮⟩ d³r, for |p| < 3. M₀ is the signal.

    In clouds with V = 1/y, the mean of rᵖ is ℓᵖ Γ(½ − p/6) (y/√2)^(p/3) Hₚ(y/√2)/√π, where
    ℓ = `THESIS_LENGTH` and Hₚ(z) = exp(z²/4) D_(p/3)(z) is a parabolic cylinder function.

    >>> moment(power=[-1, 1, 2], detuning=0, time=1.0).round(4)
    array([1.0868, 0.3088, 0.2702])
    """
    p, delta = real("power", power), real("detuning", detuning)
    require("power", p, np.abs(p) < 3, "between -3 and 3 (or the moment diverges)")
    t = nonnegative("time", time, infinite=True)

    def integrand(y: ComplexArray) -> ComplexArray:
        return _hermite(p / 3, y / np.sqrt(2)) * y**-2 * transfer(y**-2, delta, t)

    shape = np.broadcast_shapes(p.shape, delta.shape, t.shape)
    factor = THESIS_LENGTH**p * gamma(0.5 - p / 6) * 2 ** (-p / 6) / np.sqrt(np.pi)
    return np.asarray(factor * gas_average(integrand, shape, t, delta, 1 + p / 3).real)


def _hermite(order: FloatArray, z: ComplexArray) -> ComplexArray:
    """exp(z²/4) D_order(z) for |order| < 1; SciPy has it for real z only.

    Orders −q < −1 are ∫ s^(q−1) exp(−zs − s²/2) ds/Γ(q); the recurrence climbs from two of them.
    """
    x = np.arange(-3.6, 3.6, 0.08)
    s = np.exp(x - 1 - np.exp(-x))
    q = 2 - order
    terms = 0.08 * (1 + np.exp(-x)) * s ** q[..., None] * np.exp(-z[..., None] * s - s**2 / 2)
    second, third = terms.sum(axis=-1) / gamma(q), (terms @ s) / gamma(q + 1)
    return np.asarray(z * (z * second + q * third) + (q - 1) * second)


def localization_length(power: ArrayLike, detuning: ArrayLike, time: ArrayLike) -> FloatArray:
    """lₚ = (Mₚ/M₀)^(1/p), for 0 < |p| < 3. It grows from 0 as t^(1/3).

    >>> localization_length(power=[1, 2], detuning=0, time=1.0).round(4)
    array([0.6061, 0.7282])
    """
    p, t = real("power", power), nonnegative("time", time, infinite=True)
    require("power", p, p != 0, "nonzero")
    later = np.where(t > 0, t, 1.0)
    return np.where(t > 0, (moment(p, detuning, later) / signal(detuning, later)) ** (1 / p), 0.0)
