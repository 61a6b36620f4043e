"""The delete-half jackknife, for functions of an average that are not smooth.

Leaving out one group of 32 moves an average by a sixth of its error, so it never sees that a half
width is about to jump to the next ripple of the line. Leaving out half of the groups moves it by
its whole error. For a linear function the two jackknives agree exactly.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import hadamard

from frozengas.engine.arrays import FloatArray
from frozengas.engine.job.job import is_random
from frozengas.engine.sums.tally import GROUPS
from frozengas.result import Result

_MOST_VALUES = 10**6  # in one call of the function


def half_sample_error(
    result: Result,
    function: Callable[[FloatArray], FloatArray],
    at: tuple[np.ndarray, ...] = (),
) -> FloatArray:
    """The standard error of a function of `result.signal[at]`. It is NaN if a half gives NaN.

    The function takes many signals along a new first axis, and keeps that axis.
    """
    mean = result.signal[at]
    value = np.asarray(function(mean[None])[0])
    if not is_random(result.job):
        return np.asarray(0 * value)
    counts, means = result.groups("signal")
    if len(counts) < 2:
        return np.full_like(value, np.nan)
    deviations = np.stack([group[at] - mean for group in means])
    # With equal groups, each row of signs keeps one half. The weights allow for unequal ones.
    weights = np.sqrt(counts / (counts.sum() * (len(counts) - 1)))
    signs = hadamard(GROUPS)[:, : len(counts)] * weights
    signs = np.concatenate([signs, -signs])
    squares = np.zeros_like(value)
    for rows in np.array_split(signs, min(len(signs), 1 + len(signs) * mean.size // _MOST_VALUES)):
        halves = mean + np.tensordot(rows, deviations, axes=1)
        squares += np.sum((function(halves) - value) ** 2, axis=0)
    return np.asarray(np.sqrt(squares / len(signs)))
