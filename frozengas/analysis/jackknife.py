"""Errors of functions of an average, from the means of groups of realizations.

`counts` are the sizes of the groups, and `means` has the groups along its first axis.
"""

from collections.abc import Callable, Iterator

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.sums.tally import GROUPS

_MOST_VALUES = 10**6  # in one call of the function


def replicas(mean: FloatArray, counts: IntArray, means: FloatArray) -> Iterator[FloatArray]:
    """The mean, and then the mean without each group in turn."""
    yield mean
    for odds, group in zip(_odds(counts), means, strict=True):
        yield mean + odds * (mean - group)


def deviations(counts: IntArray, values: FloatArray) -> FloatArray:
    """Rows whose outer products add up to the covariance of a function.

    `values` are its values for the `replicas`. The rows are Busing's pseudo-values, which hold for
    groups of unequal size.
    """
    column = (-1,) + (1,) * (values.ndim - 1)
    shifts = (values[0] - values[1:]) / _odds(counts).reshape(column)
    shifts -= np.average(shifts, axis=0, weights=counts)
    return np.asarray(shifts * _weights(counts).reshape(column))


def delete_half(
    function: Callable[[FloatArray], FloatArray],
    mean: FloatArray,
    counts: IntArray,
    means: FloatArray,
) -> FloatArray:
    """The standard error of a function that is not smooth. It is NaN if a half gives NaN.

    Leaving out one group of 32 moves an average by a sixth of its error, so it never sees that a
    half width is about to jump to the next ripple of the line. Leaving out half of the groups
    moves it by its whole error. For a linear function the two jackknives agree exactly.
    """
    from scipy.linalg import hadamard

    value = np.asarray(function(mean[None])[0])
    if len(counts) < 2:
        return np.full_like(value, np.nan)
    # With equal groups, each row of signs keeps one half. The weights allow for unequal ones.
    signs = hadamard(GROUPS)[:, : len(counts)] * _weights(counts)
    signs = np.concatenate([signs, -signs])
    squares, scatter = np.zeros_like(value), means - mean
    for rows in np.array_split(signs, min(len(signs), 1 + len(signs) * mean.size // _MOST_VALUES)):
        halves = mean + np.tensordot(rows, scatter, axes=1)
        squares += np.sum((function(halves) - value) ** 2, axis=0)
    return np.asarray(np.sqrt(squares / len(signs)))


def _odds(counts: IntArray) -> FloatArray:
    return np.asarray(counts / (counts.sum() - counts))


def _weights(counts: IntArray) -> FloatArray:
    return np.asarray(np.sqrt(counts / (counts.sum() * (len(counts) - 1))))
