"""A result's signal in the form that the jackknife takes."""

from dataclasses import dataclass

import numpy as np

from frozengas.analysis import jackknife
from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.errors import InputError
from frozengas.engine.spec import is_random
from frozengas.result import Result

BIAS = "bias"
"""The source of error that is the solver's own."""

_FEWEST_GROUPS = 4


@dataclass(frozen=True)
class Replicas:
    """The signal (groups, u, detuning, time) of independent groups of `counts` realizations.

    A single group is exact.
    """

    counts: IntArray
    means: FloatArray

    @classmethod
    def of(cls, result: Result) -> "Replicas":
        if not result.realizations:
            raise InputError("it has no realizations yet. Let its job run.")
        counts, means = result.groups("signal")
        if not is_random(result.job):
            return cls(counts[:1], means[:1])
        if len(counts) < _FEWEST_GROUPS:
            raise InputError("it has too few realizations to know its own error. Run more of them.")
        return cls(counts, means)

    def signals(self) -> FloatArray:
        """The mean, followed by the means that leave out one group each."""
        mean = np.tensordot(self.counts / self.counts.sum(), self.means, 1)
        if len(self.counts) == 1:
            return mean[None]
        return np.stack([*jackknife.replicas(mean, self.counts, self.means)])

    def deviations(self, values: FloatArray) -> FloatArray:
        """Rows whose outer products add up to the covariance of any function of the `signals`."""
        return jackknife.deviations(self.counts, values) if len(values) > 1 else values[1:]


def bias(result: Result) -> float:
    """The bound on the signal's error that no more realizations would lower."""
    return sum(float(result.attributes.get(key, 0)) for key in ("signal_bias", "finite_size"))


def distortions(signal: FloatArray, top: float, bound: float) -> FloatArray:
    """Rows for the error of an approximation, of which only a 95% `bound` is known.

    It is taken as a smooth function of the signal that is 0 where there is none, and independent at
    a third, two thirds and all of its `top`.
    """
    place = 3 * signal / max(top, 1e-300)
    hats = 1 - np.abs(place.clip(max=3) - np.arange(1, 4)[:, None])
    return np.asarray(bound / 2 * hats.clip(min=0))
