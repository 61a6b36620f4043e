"""The opposite of the frozen gas: fast atoms, whose collisions are isolated."""

import numpy as np
from numpy.typing import ArrayLike

from frozengas.analytic.arguments import FloatArray, nonnegative
from frozengas.analytic.potentials import coupling_scale

# Along a straight line that misses by b at the speed w, ∫K dt = 2f/(c b² w). These are the means
# of |f|: f = 1, or sin²θ cos 2φ with the field's angles θ to the flight and φ to the miss.
_MEAN_FACTOR = {"aligned": 4 / (3 * np.pi), "isotropic": 1.0}


def collision_rate(form: str = "aligned", density: ArrayLike = 1) -> FloatArray:
    """Γ in the signal 1 − exp(−Γt) of a fast gas at u = 0 and Δ = 0, whatever its speed.

    A collision transfers with the probability sin²(∫K dt). Its cross section falls as 1/speed, so
    Γ = π²/c for "isotropic" and 4π/(3c) for "aligned", with the c of `coupling_scale`. `density`
    is that around the s′ atom, over the one that defines v.

    >>> [float(collision_rate(form).round(4)) for form in ("aligned", "isotropic")]
    [0.7329, 1.3293]
    """
    if form not in _MEAN_FACTOR:
        raise ValueError(f'form must be "aligned" or "isotropic", not {form!r}')
    rate = np.pi**2 * _MEAN_FACTOR[form] / coupling_scale(form)
    return np.asarray(rate * nonnegative("density", density))
