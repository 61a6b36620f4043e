"""The sums and sums of squares of every observable, over groups of realizations."""

import math
from collections.abc import Collection, Sequence

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.errors import RunError
from frozengas.engine.observables import Observable
from frozengas.engine.solvers.contract import Batch
from frozengas.engine.sums.fixed_point import TERMS, Format, carry

GROUPS = 32
_MARGIN = 2.0  # rounding may take a value past its bound, but never this far


def formats(observable: Observable) -> tuple[Format, Format]:
    """Those of the sum, and of the sum of squares."""
    bound, scale = observable.bound, observable.scale
    return Format.spanning(bound, scale, 1), Format.spanning(bound, scale, 2)


def tally_bytes(observables: Sequence[Observable], groups: int) -> int:
    total = 0
    for observable in observables:
        first, second = formats(observable)
        rows = first.limbs * (groups if observable.grouped else 1) + second.limbs
        total += 8 * rows * math.prod(observable.shape)
    return total


class Tally:
    """A chunk's tally has one group, and a result's has `GROUPS`.

    `sums[name]` has the axes (group, limb, value), and `squares[name]` (limb, value).
    """

    def __init__(self, observables: Sequence[Observable], groups: int = 1) -> None:
        self.observables = {observable.name: observable for observable in observables}
        self.counts = np.zeros(groups, np.int64)
        self.sums: dict[str, IntArray] = {}
        self.squares: dict[str, IntArray] = {}
        self.checked = 0
        self.largest: dict[str, float] = {}
        self._uncarried = 0
        for name, observable in self.observables.items():
            first, second = formats(observable)
            size, rows = math.prod(observable.shape), groups if observable.grouped else 1
            self.sums[name] = np.zeros((rows, first.limbs, size), np.int64)
            self.squares[name] = np.zeros((second.limbs, size), np.int64)

    @property
    def count(self) -> int:
        return int(self.counts.sum())

    def add_batch(self, batch: Batch, realizations: range) -> None:
        """Add realizations to the first group: all of them, or none if one is out of bounds."""
        from frozengas.engine.sums.splitting import add_terms, is_within

        count = len(realizations)
        values = {}
        for name, observable in self.observables.items():
            terms = values[name] = np.ascontiguousarray(batch.values[name]).reshape(count, -1)
            limit = _MARGIN * observable.bound
            if not is_within(terms, observable.offset, limit):
                row, column = np.argwhere(~(np.abs(terms - observable.offset) <= limit))[0]
                raise RunError(
                    f"realization {realizations[row]} gave {name} = {terms[row, column]:g}, which "
                    "is out of bounds. Leaving it out would bias the average."
                )
        self._make_room(count)
        for name, observable in self.observables.items():
            first, second = formats(observable)
            add_terms(self.sums[name][0], first.units, values[name], observable.offset, False)
            add_terms(self.squares[name], second.units, values[name], observable.offset, True)
        self.counts[0] += count
        self._add_checks(batch.checked, {name: max(x) for name, x in batch.figures.items() if x})

    def add(self, other: "Tally", group: int = 0) -> None:
        """Add the groups of another tally to ours, from `group` on."""
        other.carry()
        self._make_room(1)
        for name in self.observables:
            sums = other.sums[name]
            start = group if self.observables[name].grouped else 0
            self.sums[name][start : start + len(sums)] += sums
            self.squares[name] += other.squares[name]
        self.counts[group : group + len(other.counts)] += other.counts
        self._add_checks(other.checked, other.largest)

    def keep(self, names: Collection[str]) -> None:
        """Forget the other observables: some of the realizations to come or gone lack them."""
        for name in self.observables.keys() - names:
            del self.observables[name], self.sums[name], self.squares[name]

    def carry(self) -> None:
        if self._uncarried:
            for name, sums in self.sums.items():
                carry(sums.swapaxes(0, 1))
                carry(self.squares[name])
        self._uncarried = 0

    def mean_and_error(self, name: str) -> tuple[FloatArray, FloatArray]:
        """The mean and its standard error, each NaN if there are too few realizations."""
        self.carry()
        observable, count = self.observables[name], self.count
        first, second = formats(observable)
        total = self.sums[name].sum(axis=0)
        carry(total)
        mean = first.to_float(total) / (count or math.nan)
        variance = second.to_float(self.squares[name]) / (count or math.nan) - mean * mean
        error = np.sqrt(np.maximum(variance, 0) / (count - 1 or math.nan))
        return (mean + observable.offset).reshape(observable.shape), error.reshape(observable.shape)

    def group_means(self, name: str) -> tuple[IntArray, FloatArray]:
        """The sizes and the means of the groups that are not empty."""
        self.carry()
        observable, filled = self.observables[name], self.counts > 0
        sums = formats(observable)[0].to_float(self.sums[name][filled].swapaxes(0, 1))
        means = sums / self.counts[filled, None] + observable.offset
        return self.counts[filled], means.reshape(-1, *observable.shape)

    def _make_room(self, terms: int) -> None:
        if self._uncarried + terms > TERMS:
            self.carry()
        self._uncarried += terms

    def _add_checks(self, checked: int, largest: dict[str, float]) -> None:
        self.checked += checked
        for name, value in largest.items():
            self.largest[name] = max(self.largest.get(name, 0.0), float(value))
