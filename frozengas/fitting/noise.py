"""How large the noise of the data is, judged by the residuals of the best fit."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from frozengas.engine.arrays import FloatArray

_UNLIKELY = 0.005  # the chance of a false alarm, in each test
_UNLIKELY_SIGMAS = 2.6


@dataclass(frozen=True)
class Noise:
    """`variance` is that of a row of weight 1, as the intervals take it, known to `dof`."""

    variance: float
    dof: float
    warnings: tuple[str, ...]


def judge_noise(residuals: FloatArray, table: FloatArray, dof: int, has_errors: bool) -> Noise:
    """`residuals` and the rows of `table`, its deviations after the fit, are times √weight."""
    chi2 = float(residuals @ residuals)
    warnings = []
    variance, known_to = (1.0, np.inf) if has_errors else (chi2 / dof, dof)
    if has_errors and dof:
        chance = _chance(chi2, dof, table)
        if chance < _UNLIKELY:
            variance, known_to = max(1.0, (chi2 - np.sum(table**2)) / dof), dof
            warnings.append(
                f"χ² is too large for the stated errors (p = {chance:.1g}): they are too small, or "
                f"the model does not describe the data. The errors were scaled by "
                f"{np.sqrt(variance):.3g} for the intervals."
            )
        elif chance > 1 - _UNLIKELY:
            warnings.append(
                "χ² is too small for the stated errors. If they are the scatter of single shots, "
                "and not the errors of the means, the intervals are too wide."
            )
    # What the table's own error explains of a drift is carried elsewhere.
    drift = residuals[1:] @ residuals[:-1] - np.sum(table[:, 1:] * table[:, :-1])
    correlation = min(float(drift) / chi2, 0.99) if chi2 else 0.0
    if correlation * np.sqrt(len(residuals)) > _UNLIKELY_SIGMAS:
        factor = (1 + correlation) / (1 - correlation)  # exact for noise with one memory time
        variance, known_to = variance * factor, max(2.0, dof / factor)
        warnings.append(
            f"Neighboring residuals are correlated ({correlation:.2f}): the noise has a memory, or "
            f"the model misses the shape of the data. The errors were scaled by "
            f"{np.sqrt(factor):.3g} for this, which cannot make up for a wrong model."
        )
    return Noise(float(variance), float(known_to), tuple(warnings))


def _chance(chi2: float, dof: int, table: FloatArray) -> float:
    """Of a χ² this large, from the χ² law with the mean and variance that the table adds."""
    gram = table @ table.T
    mean = dof + np.trace(gram)
    stretch = (dof + 2 * np.trace(gram) + np.sum(gram**2)) / mean
    return float(chdtrc(mean / stretch, chi2 / stretch))
