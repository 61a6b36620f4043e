"""The averages of a job, as the Python interface returns them."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from frozengas.analysis.arrays import NamedArrays
from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.job.job import Job, is_random
from frozengas.engine.store.record import Record

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from frozengas.analysis.choices import Choice
    from frozengas.analysis.table import Table


class Result(NamedArrays):
    """Made by `frozengas.run` and `frozengas.load`.

    Every array of the result file is an attribute and an item: `result.signal` or
    `result["signal"]`, `result.signal_error`, `result.time`. `keys()` lists them.

    The methods that return a `Table` or a plot take keywords that choose a part of it: `u=4`,
    `detuning=[0, 2]`, or with a [lab] section `time="3 us"`. They warn of its `notes`.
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

    def table(self, name: str = "signal", **choices: Choice) -> Table:
        """Any table of `frozengas export`."""
        return self._table(name, choices)

    def lineshape(self, time: Choice = None, **choices: Choice) -> Table:
        """`signal` with the axes (u, time, detuning), by default at the latest time.

        A time between those of the sweep is interpolated, where they are close enough.
        """
        return self._table("lineshape", {"time": time, **choices})

    def widths(self, **choices: Choice) -> Table:
        """`half_width_above`, `half_width_below` and their sum `fwhm`, with the axes (u, time).

        Each is NaN where the detuning grid does not reach or resolve the half height.
        """
        return self._table("widths", choices)

    def localization_lengths(self, **choices: Choice) -> Table:
        """`length` = (Mₚ/M₀)^(1/p), with the axes (u, detuning, power, time)."""
        return self._table("lengths", choices)

    def scaling_rule(self, ratio: float, w: float | None = None, **choices: Choice) -> Table:
        """The thesis's conjecture for a gas with N′/N = `ratio`, from this sparse result.

        `conjectured_signal` has the axes (ratio, u, detuning, time). `u` is that of the gas, and
        `w` is 1/u unless it is given.
        """
        return self._table("scaling", {"ratio": ratio, "w": w, **choices})

    def plot(
        self,
        kind: str = "signal",
        ax: Axes | Sequence[Axes] | np.ndarray | None = None,
        *,
        against: str | None = None,
        title: str | None = None,
        theory: bool = True,
        **choices: Choice,
    ) -> Figure:
        """Any plot of `frozengas plot`, on a new figure or on your axes.

        Give one of them for each panel. On a single one, the panels differ by their dashes.
        """
        from frozengas.plots.drawing import Look, draw

        figure, notes = draw(self, kind, choices, Look(against, title, theory), ax)
        _warn(notes, depth=1)
        return figure

    def _table(self, name: str, choices: dict[str, Choice]) -> Table:
        from frozengas.analysis.catalog import build

        table = build(self, name, choices)
        _warn(table.notes, depth=2)
        return table

    def __repr__(self) -> str:
        sizes = " × ".join(f"{len(self[axis])} {axis}" for axis in self.axes("signal"))
        status = "" if self.complete else " (partial)"
        return f"<Result: {self.job.model}, {sizes}, {self.realizations:,} realizations{status}>"


def _warn(notes: Iterable[str], depth: int) -> None:
    for note in notes:
        warnings.warn(note, stacklevel=2 + depth)
