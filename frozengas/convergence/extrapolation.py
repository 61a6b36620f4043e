"""The limit N → ∞ at every (u, Δ, t), by weighted least squares on the law."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from frozengas.engine.arrays import FloatArray
from frozengas.predictions.size_law import Law

_BEND = 0.5  # the drift at N departs from its law by up to this times (1 + reach)/N, as measured
_STEP_SHARE = 0.1  # about what the fit misses of the step in exact finite clouds at u = 0
_SPAN = 4  # of the largest size over the smallest; closer sizes cannot tell the law from noise


@dataclass(frozen=True)
class Limit:
    """NaN wherever the sizes are too small to tell."""

    value: FloatArray
    statistical: FloatArray
    systematic: FloatArray
    coefficients: FloatArray
    """Of the law's terms, along the last axis."""
    used: NDArray[np.bool_]
    """The sizes in each fit, along the last axis."""


def extrapolate(
    law: Law, atoms: FloatArray, signal: FloatArray, covariance: FloatArray, reach: FloatArray
) -> Limit:
    """`signal` has the sizes on its last axis, and `covariance` on its last two.

    Small sizes add precision, but may bend the law. Each point takes the fit, from some size on,
    that promises the least error.
    """
    reach = np.broadcast_to(reach, signal.shape[:-1])[..., None]
    allowed = atoms >= np.maximum(reach, law.fewest_atoms)
    best, least = _fit(law, atoms, signal, covariance, reach, allowed)
    for smallest in atoms[1 : 1 - law.sizes_needed]:
        fit, promise = _fit(law, atoms, signal, covariance, reach, allowed & (atoms >= smallest))
        is_better = promise < least
        least[is_better] = promise[is_better]
        for name, values in vars(best).items():
            values[is_better] = getattr(fit, name)[is_better]
    return best


def _fit(
    law: Law,
    atoms: FloatArray,
    signal: FloatArray,
    covariance: FloatArray,
    reach: FloatArray,
    used: NDArray[np.bool_],
) -> tuple[Limit, FloatArray]:
    """The limit, and the square of the error that is expected before its residuals are seen.

    The systematic error adds three parts in quadrature: the shift that the law's next term makes,
    less two standard errors of noise; the shift from the largest bend of the law that has been
    measured, which noisy data could hide; and a share of the step beyond the largest size.
    """
    is_wide = atoms[-1] >= _SPAN * np.where(used, atoms, np.inf).min(axis=-1)
    can_tell = is_wide & (used.sum(axis=-1) >= law.sizes_needed)
    error = np.sqrt(np.diagonal(covariance, axis1=-2, axis2=-1))
    # At t = 0 every error is zero, and any weights will do.
    error = np.maximum(error, 1e-6 * error.max(axis=-1, keepdims=True) + 1e-300)
    precision = np.where(used, error.min(axis=-1, keepdims=True) / error, 0.0)

    fit = _estimator(atoms, law.powers, precision)
    weights = fit[..., 0, :]
    shift_weights = _estimator(atoms, (*law.powers, law.next_power), precision)[..., 0, :] - weights
    parameters = np.einsum("...ps,...s->...p", fit, signal)
    value, coefficients = parameters[..., 0], parameters[..., 1:]

    shift = np.vecdot(shift_weights, signal)
    seen = np.maximum(shift**2 - 4 * _variance(shift_weights, covariance), 0)
    drift = coefficients @ atoms ** -np.array(law.powers)[:, None]
    # With few sizes the longer fit is nearly singular, and can swing beyond all that was seen.
    seen = np.minimum(seen, np.max(used * (signal - value[..., None]) ** 2, axis=-1))
    hidden = np.vecdot(weights, drift * _BEND * (1 + reach) / atoms) ** 2
    hidden += (_STEP_SHARE * drift[..., -1]) ** 2
    noise, blank = _variance(weights, covariance), np.where(can_tell, 1.0, np.nan)
    limit = Limit(
        np.array(blank * value),
        np.array(blank * np.sqrt(noise)),
        np.array(blank * np.sqrt(seen + hidden)),
        blank[..., None] * coefficients,
        used & can_tell[..., None],
    )
    return limit, np.array(blank * (noise + hidden))


def _estimator(atoms: FloatArray, powers: tuple[float, ...], precision: FloatArray) -> FloatArray:
    """The matrices that take signals to the limit and the coefficients."""
    exponents = np.array([0, *powers])
    design = (atoms[-1] / atoms[:, None]) ** exponents
    inverse = np.linalg.pinv(precision[..., None] * design, rtol=1e-13)
    return np.asarray(atoms[-1] ** exponents[:, None] * inverse * precision[..., None, :])


def _variance(weights: FloatArray, covariance: FloatArray) -> FloatArray:
    variance: FloatArray = np.einsum("...i,...ij,...j->...", weights, covariance, weights)
    return np.maximum(variance, 0)
