"""The scale v, and the initial rise, for any potential C f(θ, φ)/rᵖ (thesis, Chapter 2)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import quad
from scipy.special import gamma

from frozengas.analytic.arguments import FloatArray, nonnegative, real, require

Angular = str | Callable[[float, float], float]
"""A name, "aligned" (1 − 3cos²θ) or "isotropic", or a function f(θ, φ)."""


def angular_mean(angular: Angular, exponent: FloatArray) -> FloatArray:
    """The mean of |f|^exponent over all directions."""
    if angular == "isotropic":
        return np.ones_like(exponent)
    if isinstance(angular, str) and angular != "aligned":
        raise ValueError(
            f'the angular factor must be "aligned", "isotropic" or a function, not "{angular}"'
        )

    def mean(q: float) -> float:
        if isinstance(angular, str):
            magic = [3**-0.5]
            return quad(lambda c: abs(1 - 3 * c * c) ** q, 0, 1, points=magic, epsabs=1e-13)[0]

        def meridian(phi: float) -> float:
            def height(theta: float) -> float:
                return float(abs(angular(theta, phi)) ** q * np.sin(theta))

            return quad(height, 0, np.pi, epsabs=1e-12, epsrel=1e-11, limit=400)[0]

        return quad(meridian, 0, 2 * np.pi, epsabs=1e-10, epsrel=1e-10, limit=400)[0] / (4 * np.pi)

    distinct, index = np.unique(exponent, return_inverse=True)
    return np.array([mean(float(q)) for q in distinct])[index].reshape(exponent.shape)


def coupling_scale(
    angular: Angular = "aligned",
    power: ArrayLike = 3,
    strength: ArrayLike = 1,
    density: ArrayLike = 1,
) -> FloatArray:
    """v in ⟨exp(−βV²)⟩ = exp(−v β^(3/2p)): (4π/3) n |C|^(3/p) Γ(1 − 3/2p) ⟨|f|^(3/p)⟩.

    Here p = `power` > 3/2, C = `strength` and n = `density`, in any consistent units. For dipoles
    C = μμ′, and the defaults give the constant c in v = c n μμ′.

    >>> [float(coupling_scale(form).round(4)) for form in ("aligned", "isotropic")]
    [5.7153, 7.4244]
    """
    p = real("power", power)
    require("power", p, p > 1.5, "above 3/2 (or distant atoms make V² infinite)")
    radial = 4 * np.pi / 3 * np.abs(real("strength", strength)) ** (3 / p) * gamma(1 - 1.5 / p)
    return np.asarray(nonnegative("density", density) * radial * angular_mean(angular, 3 / p))


def initial_rise(time: ArrayLike, power: ArrayLike = 3, scale: ArrayLike = 1) -> FloatArray:
    """Leading term of the signal as t → 0: v (2t)^(3/p) Γ(1 + 3/2p)/(2Γ(1 + 3/p)), for any Δ.

    `scale` is v, from `coupling_scale`. For p = 3 this is (√π/2)vt, which holds for any u too.

    >>> float(initial_rise(0.01).round(6))
    0.008862
    """
    p = real("power", power)
    require("power", p, p > 1.5, "above 3/2 (or distant atoms make V² infinite)")
    factor = gamma(1 + 1.5 / p) / (2 * gamma(1 + 3 / p))
    t, v = nonnegative("time", time), nonnegative("scale", scale)
    return np.asarray(factor * v * (2 * t) ** (3 / p))
