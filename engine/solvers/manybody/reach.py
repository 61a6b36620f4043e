"""For how long m Lanczos steps follow the Schrödinger equation.

The steps give H V = V T + β v eₘᵀ, and V exp(−iTt) e₁ stands in for ψ(t). With the levels θ of T,
all m off-diagonal elements β, and P(z) = Π (z − θ) / Π β, its error is

    (1/2πi) ∫ dz exp(−izt) (z − H)⁻¹ v / P(z)    along Im z = η, for any η > 0.

For m ≥ 2 the norm of that is at most

    exp(ηt) (1 + (θmax − θmin)/η) / minₓ |P(x + iη)|.

The bound does not assume that V is orthogonal. It is a product, so no cancellation limits how
small it can get. And it sees only where the levels are, so an empty gap costs a logarithm.
"""

import math

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.lapack import chain_levels

_LOWEST_CONTOUR = 8.0  # η × duration; a lower contour takes longer to search and gains little


def reach(alpha: FloatArray, beta: FloatArray, duration: float, tolerance: float) -> float:
    """A time up to which the error of the state stays within `tolerance`.

    `alpha` is the diagonal of T, and `beta` its off-diagonal followed by the residual β.
    `duration` is the time that is wanted; it guides the choice of η.
    """
    if beta[-1] * duration <= tolerance:
        return math.inf  # the error grows no faster than βt
    levels = chain_levels(alpha, beta[:-1])
    spread = float(levels[-1] - levels[0])
    log_beta = float(np.log(beta).sum())
    longest, height = 0.0, _LOWEST_CONTOUR / duration
    while height <= max(4 * spread, 8 * _LOWEST_CONTOUR / duration):
        log_p = log_smallest_product(levels, height) - log_beta
        longest = max(longest, (log_p + math.log(tolerance / (1 + spread / height))) / height)
        height *= 2
    return longest


@kernel
def log_smallest_product(levels: FloatArray, height: float) -> float:
    """A lower bound, within 1, on the minimum over x of f(x) = Σ ln|x + iη − θ|, with η = height.

    f is concave farther than η from every level, so the minimum is not there. Elsewhere
    f″ ≤ m/η², so a grid of spacing η √(8/m) misses it by at most 1. `levels` must be sorted.
    """
    spacing = height * math.sqrt(8 / len(levels))
    inverse = 1 / height
    smallest, x = math.inf, -math.inf
    for center in levels:
        x = max(x, center - height)
        while x <= center + height + spacing:
            logarithm, product = 0.0, 1.0
            for level in levels:
                product *= 1 + ((x - level) * inverse) ** 2
                if product > 1e200:  # one logarithm for many factors
                    logarithm, product = logarithm + math.log(product), 1.0
            smallest = min(smallest, logarithm + math.log(product))
            x += spacing
    return smallest / 2 + len(levels) * math.log(height) - 1
