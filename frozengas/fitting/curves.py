"""What fitted curves state about themselves."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol, TypeAlias

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.axes import AXES
from frozengas.fitting.data import Data, line_names

Values: TypeAlias = Mapping[str, float]
Ranges: TypeAlias = dict[str, tuple[float, float]]

NOISE = "noise"
"""The source of error that all curves have: the finite number of realizations."""

GAIN_PER_HALVING = 4
"""Halving the step makes a cubic's error 16 times smaller, but only once the grid is fine."""


@dataclass(frozen=True)
class Parameter:
    """Changes count by their size below the `knee`, and by their ratio above it.

    A parameter with a `cure` is what the fit is for, so a loose interval of it is a doubt.
    """

    name: str
    unit: str
    knee: float
    cure: str = ""


@dataclass(frozen=True)
class Abscissa:
    name: str

    @property
    def unit(self) -> str:
        return AXES[self.name].lab_unit

    def shown(self, x: float) -> str:
        return f"{x:.5g} {self.unit}"

    def place(self, x: FloatArray) -> FloatArray:
        """From 0 to 1, in even steps of which a curve changes about evenly."""
        if self == TIME:
            return np.asarray(np.sqrt(x.clip(min=0) / x.max()))
        return np.asarray((x - x.min()) / (np.ptp(x) or 1))


TIME, FIELD, DETUNING = Abscissa("time"), Abscissa("field"), Abscissa("detuning")


class Search(Protocol):
    def best(self) -> tuple[float, dict[str, float]]:
        """The least χ², and all parameters there."""

    def extents(self, least: float, rises: Values) -> Ranges:
        """For each of `rises`, the range in which its profile of χ² is that close to `least`."""


class Curves(ABC):
    """For each file a curve, which is fitted as offset + scale · curve."""

    parameters: tuple[Parameter, ...]
    """Those of the curves themselves, which all files share."""
    abscissas: tuple[Abscissa, ...]
    """One for each file."""
    held: ClassVar[Values] = {}
    """Parameters that these curves have no use for, and their values."""
    may_vanish: ClassVar[tuple[str, ...]] = ()
    """Parameters that cannot be negative, and are often 0."""
    is_relative: ClassVar[bool] = False
    """Whether values are positive and span decades, with a noise in proportion to them."""
    wider: ClassVar[str]
    """How to get curves for a wider range of the parameters."""
    advice: ClassVar[Mapping[str, str]]
    """For sources of `errors`: what to tell a user if one makes much of the variance."""

    @abstractmethod
    def __call__(self, values: Values, x: FloatArray, file: int = 0) -> FloatArray: ...

    @abstractmethod
    def errors(self, values: Values, x: FloatArray, file: int = 0) -> dict[str, FloatArray]:
        """By source, rows whose outer products add up to the covariance of the curve.

        A row means the same cause in every file.
        """

    @abstractmethod
    def limits(self, data: Sequence[Data]) -> Ranges:
        """The range that the curves cover, for each of the `parameters`."""

    @abstractmethod
    def search(self, data: Sequence[Data], fixed: Values) -> Search: ...

    def fitted(self, values: Values, x: FloatArray, file: int = 0) -> FloatArray:
        offset, scale = line_names(file)
        return values[offset] + values[scale] * self(values, x, file)

    @property
    def names(self) -> list[str]:
        lines = (name for file in range(len(self.abscissas)) for name in line_names(file))
        return [*(parameter.name for parameter in self.parameters), *lines]
