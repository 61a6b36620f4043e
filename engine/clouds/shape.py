"""What a shape of cloud states about itself. The defaults suit a bounded gas with no theory."""

from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import ClassVar

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.sections import Cloud


class Shape(ABC):
    keys: ClassVar[frozenset[str]] = frozenset({"cloud.atoms", "cloud.probe", "cloud.exclusion"})
    """Of the keys that only some shapes take, those that this one takes."""
    is_random: ClassVar[bool] = True
    has_limit: ClassVar[bool] = False
    """Whether it becomes the infinite gas as it grows."""
    has_surface: ClassVar[bool] = True
    """Whether the density ends at an edge."""
    is_peaked: ClassVar[bool] = False
    """Whether the density is 1 only at the center, and falls as a Gaussian's does."""

    def __init__(self, cloud: Cloud, primed: int = 1, is_centered: bool = False) -> None:
        """`primed` atoms come before the cloud's own. If `is_centered`, the first is at 0."""
        self.cloud, self.primed, self.is_centered = cloud, primed, is_centered

    def counted(self, given: Collection[str]) -> int | None:
        """`cloud.atoms`, if it follows from other keys. `given` are those that the job has."""
        return None

    def check(self) -> None:  # noqa: B027
        """Raise `InputError` if the keys are each valid, but make no cloud together."""

    @property
    def period(self) -> float:
        """The edge of the periodic cell, or 0 in open space."""
        return 0.0

    @property
    @abstractmethod
    def diameter(self) -> float:
        """No two atoms are farther apart."""

    @property
    def spacing(self) -> float | None:
        """The least distance of atoms that have set places, or None in a gas."""
        return None

    @property
    def crowding(self) -> float:
        """The density of a gas whose neighbors are as close as this shape's, if it is above 1."""
        return 1.0

    @property
    def is_thinned(self) -> bool:
        """Whether an atom that gives a signal meets, on average, 2^(-3/2) of the peak density."""
        return self.is_peaked and not self.is_centered

    def __str__(self) -> str:
        return self.cloud.shape

    def draw(self, generator: np.random.Generator, out: FloatArray) -> None:
        """Fill `out` with three random numbers for each atom."""
        generator.random(out=out)

    @abstractmethod
    def place(self, numbers: FloatArray) -> FloatArray:
        """Positions from the numbers of `draw`, for many clouds at once: (..., atoms, 3)."""
