"""The arrays of a result, and the error of any function of them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from frozengas.analysis import jackknife
from frozengas.analysis.named import NamedArrays
from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.job.job import Job
from frozengas.engine.spec import is_random
from frozengas.engine.store.record import Record


class Averages(NamedArrays):
    """All of a `Result` but its tables and plots."""

    def __init__(self, record: Record, arrays: dict[str, FloatArray] | None = None) -> None:
        self._record = record
        self._arrays = arrays or record.root()

    @property
    def job(self) -> Job:
        return self._record.job

    @property
    def realizations(self) -> int:
        """Those done so far."""
        return self._record.tally.count

    @property
    def complete(self) -> bool:
        """False for a checkpoint, or a run that was stopped early."""
        return self._record.complete

    @property
    def attributes(self) -> dict[str, Any]:
        """The versions, solver, checks, ranks and times behind the numbers."""
        return self._record.attributes()

    def axes(self, name: str) -> tuple[str, ...]:
        """The names of an array's axes, such as ("u", "detuning", "time")."""
        if self[name].ndim > 1:
            return self._record.axes(name)
        return (self._record.lab_coordinates().get(name, (name,))[0],)

    def groups(self, name: str = "signal") -> tuple[IntArray, FloatArray]:
        """The sizes and the means of up to 32 independent groups of realizations.

        The means have the groups along their first axis, followed by the array's own.
        """
        observables = self._record.tally.observables
        grouped = [key for key, observable in observables.items() if observable.grouped]
        if name not in grouped:
            raise KeyError(f"this result keeps groups for {', '.join(grouped)}, not for {name}")
        counts, means = self._record.tally.group_means(name)
        return counts, means[:, :, :, 1:-1] if name == "radial_signal" else means

    def jackknife(
        self, function: Callable[..., FloatArray], *names: str
    ) -> tuple[FloatArray, FloatArray]:
        """A function of the named averages (by default the signal), and its standard error.

        The error comes from leaving out one group of realizations at a time, so it allows for
        all points and times sharing their clouds.
        """
        names = names or ("signal",)
        means = [self[name] for name in names]
        if not is_random(self.job):
            value = np.asarray(function(*means), float)
            return value, np.where(np.isnan(value), np.nan, 0.0)
        groups = [self.groups(name) for name in names]
        if len(counts := groups[0][0]) < 2:
            value = np.asarray(function(*means), float)
            return value, np.full_like(value, np.nan)
        replicas = [jackknife.replicas(x, *group) for x, group in zip(means, groups, strict=True)]
        values = np.array([function(*one) for one in zip(*replicas, strict=True)], float)
        return values[0, ...], np.sqrt(np.sum(jackknife.deviations(counts, values) ** 2, axis=0))


def group_sizes(result: Averages) -> IntArray:
    """Of every group, the empty ones too, which `groups` leaves out."""
    return result._record.tally.counts


def half_sample_error(
    result: Averages, function: Callable[[FloatArray], FloatArray], at: tuple[np.ndarray, ...] = ()
) -> FloatArray:
    """The standard error of a function of `result.signal[at]` that is not smooth.

    The function takes many signals along a new first axis, and keeps that axis.
    """
    mean = result.signal[at]
    if not is_random(result.job):
        return np.asarray(0 * function(mean[None])[0])
    counts, means = result.groups("signal")
    return jackknife.delete_half(function, mean, counts, np.array([one[at] for one in means]))
