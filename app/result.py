"""The averages of a job, as the Python interface returns them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.job.job import Job, is_random
from frozengas.engine.record import Record


class Result:
    """Made by `frozengas.run` and `frozengas.load`.

    Every array of the result file is an attribute and an item: `result.signal` or
    `result["signal"]`, `result.signal_error`, `result.time`. `keys()` lists them.
    """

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

    def keys(self) -> list[str]:
        return list(self._arrays)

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
        value = np.asarray(function(*(self[name] for name in names)), float)
        if not is_random(self.job):
            return value, np.where(np.isnan(value), np.nan, 0.0)
        grouped = [self.groups(name) for name in names]
        counts = grouped[0][0]
        if len(counts) < 2:
            return value, np.full_like(value, np.nan)
        # Busing's pseudo-values, which hold for groups of unequal size.
        odds = counts / (self.realizations - counts)
        shifts = []
        for group, weight in enumerate(odds):
            rest = [
                self[name] + weight * (self[name] - means[group])
                for name, (_, means) in zip(names, grouped, strict=True)
            ]
            shifts.append((value - function(*rest)) / weight)
        center = np.average(shifts, axis=0, weights=counts)
        spread = np.average((shifts - center) ** 2, axis=0, weights=counts)
        return value, np.sqrt(spread / (len(counts) - 1))

    def __getitem__(self, name: str) -> FloatArray:
        if name not in self._arrays:
            raise KeyError(f"this result has no {name}. It has {', '.join(self._arrays)}.")
        return self._arrays[name]

    def __contains__(self, name: object) -> bool:
        return name in self._arrays

    def __getattr__(self, name: str) -> FloatArray:
        if name.startswith("_"):
            raise AttributeError(name)
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(error.args[0]) from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._arrays]

    def __repr__(self) -> str:
        sizes = " × ".join(f"{len(self[axis])} {axis}" for axis in self.axes("signal"))
        status = "" if self.complete else " (partial)"
        return f"<Result: {self.job.model}, {sizes}, {self.realizations:,} realizations{status}>"
