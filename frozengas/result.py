"""The averages of a job, as the Python interface returns them."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from frozengas.analysis.averages import Averages

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from frozengas.analysis.choices import Choice
    from frozengas.analysis.table import Table


class Result(Averages):
    """Made by `frozengas.run` and `frozengas.load`.

    Every array of the result file is an attribute and an item: `result.signal` or
    `result["signal"]`, `result.signal_error`, `result.time`. `keys()` lists them.

    The methods that return a `Table` or a plot take keywords that choose a part of it: `u=4`,
    `detuning=[0, 2]`, or with a [lab] section `time="3 us"`. They warn of its `notes`.
    """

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
