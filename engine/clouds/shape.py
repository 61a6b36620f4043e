"""What a shape of cloud provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from frozengas.engine.arrays import FloatArray

if TYPE_CHECKING:
    from frozengas.engine.sections import Cloud


class Shape(ABC):
    keys: ClassVar[frozenset[str]] = frozenset({"cloud.atoms", "cloud.probe", "cloud.exclusion"})
    """Of the keys that only some shapes take, those that this one takes."""

    def __init__(self, cloud: Cloud) -> None:
        self.cloud = cloud

    @property
    def period(self) -> float:
        """The edge of the periodic cell, or 0 in open space."""
        return 0.0

    @property
    @abstractmethod
    def diameter(self) -> float:
        """No two atoms are farther apart."""

    def check(self) -> None:  # noqa: B027
        """Raise `InputError` if the keys are each valid, but make no cloud together."""

    def draw(self, generator: np.random.Generator, out: FloatArray) -> None:
        """Fill `out` with three random numbers for each atom."""
        generator.random(out=out)

    @abstractmethod
    def place(self, numbers: FloatArray) -> FloatArray:
        """Positions from the numbers of `draw`, for many clouds at once: (..., atoms, 3)."""
