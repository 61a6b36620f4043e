"""The part of a sweep that a user asks for, as in `--time 15` or `time="3 us"`."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.axes import AXES, dimension
from frozengas.engine.errors import InputError, naming
from frozengas.engine.phrases import listed, quoted
from frozengas.engine.units import values
from frozengas.engine.units.lab import Scales, convert, has_unit

Choice: TypeAlias = float | str | Sequence[float | str] | FloatArray | None
"""A number, text such as "3 us" or "0,2,4", or a list of those."""

_ROUNDING = 5e-4  # a value may be typed as it is printed, to four digits


class Choices:
    """Each is used once, so that one that does not apply can be refused."""

    def __init__(
        self, given: Mapping[str, Choice], scales: Scales | None, field: FloatArray | None = None
    ) -> None:
        """`field` is that of each detuning, if the job sweeps one."""
        self.places: dict[str, IntArray] = {}
        """What `indices` has answered."""
        self._field = field
        self._left = {name: choice for name, choice in given.items() if choice is not None}
        self._known: list[str] = []
        self._scales = scales

    def numbers(self, name: str) -> FloatArray | None:
        """In the job's units, and without repeats."""
        self._known.append(name)
        if name not in self._left:
            return None
        choice = self._left.pop(name)
        items = choice.split(",") if isinstance(choice, str) else values.sequence(choice)
        items = [choice] if items is None else items
        if not len(items):
            raise InputError(f"{name}: the list is empty. Give at least one value.")
        return np.array(list(dict.fromkeys(self._number(name, item) for item in items)))

    def number(self, name: str) -> float | None:
        """One value that is not negative."""
        numbers = self.numbers(name)
        if numbers is not None and (len(numbers) > 1 or numbers[0] < 0):
            raise InputError(f"{name}: expected one number, zero or more.")
        return None if numbers is None else float(numbers[0])

    def indices(self, axis: str, grid: FloatArray) -> IntArray:
        """The chosen places on an axis, or all of them."""
        if axis == "detuning" and self._field is not None and "field" in self._left:
            if axis in self._left:
                raise InputError("field: choose either fields or detunings, not both.")
            self.places[axis] = self._find_all("field", self._field)
        else:
            self.places[axis] = self._find_all(axis, grid)
        return self.places[axis]

    def _find_all(self, axis: str, grid: FloatArray) -> IntArray:
        numbers = self.numbers(axis)
        if numbers is None:
            return np.arange(len(grid))
        places = []
        for number in numbers:
            if (place := find(grid, number)) is None:
                nearest = np.sort(grid[np.argsort(np.abs(grid - number))[:2]])
                raise InputError(
                    f"{axis}: the result has no {self.shown(axis, number)}. The nearest that it "
                    f"has: {listed([self.shown(axis, value) for value in nearest])}."
                )
            places.append(place)
        return np.array(list(dict.fromkeys(places)))

    def shown(self, axis: str, number: float) -> str:
        if self._scales is None or not (kind := dimension(axis)):
            return f"{number:.5g}"
        return f"{number:.5g} ({number * getattr(self._scales, kind.name):.5g} {kind.suffix})"

    def refuse_the_rest(self, table: str) -> None:
        for name in self._left:
            raise InputError(
                f'{name}: does not apply to "{table}". It takes {listed(self._known)}.'
            )

    def _number(self, name: str, item: Any) -> float:
        kind = dimension(name)
        with naming(name, ValueError):
            if name == "field":
                return convert(item, AXES[name].unit)
            if kind is None or not has_unit(item):
                return _plain(item)
            if self._scales is None:
                raise ValueError(
                    f"{quoted(str(item).strip())} has a unit, but the job has no [lab] section. "
                    "Give a plain number, in the job's units."
                )
            return self._scales.reduce(item, kind.name)


def _plain(item: float | str) -> float:
    try:
        return values.number(item, -math.inf, math.inf)
    except ValueError:
        text = quoted(str(item).strip())
        raise ValueError(f"expected a number, or several as in 0,2, not {text}.") from None


def find(grid: FloatArray, number: float) -> int | None:
    """The place of a number on a grid, which it may miss by rounding."""
    distance = np.abs(grid - number)
    place = int(distance.argmin())
    slack = _ROUNDING * abs(number) + 1e-12 * np.abs(grid[np.isfinite(grid)]).max()
    return place if distance[place] <= slack else None
