"""Atoms on distinct random sites of a simple cubic lattice with open edges."""

import math
from collections.abc import Collection

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.shape import Shape
from frozengas.engine.errors import InputError


class Lattice(Shape):
    keys = frozenset({"cloud.atoms", "cloud.probe", "cloud.sites", "lab.spacing"})

    @property
    def sites(self) -> tuple[int, int, int]:
        if self.cloud.sites is None:
            raise InputError("cloud.sites: is missing, and a lattice needs it, as in [30, 30, 1].")
        return self.cloud.sites

    def counted(self, given: Collection[str]) -> int | None:
        """Without `atoms`, every site is filled."""
        return None if "atoms" in given else max(math.prod(self.sites) - self.primed, 1)

    def check(self) -> None:
        if (needed := self.cloud.count + self.primed) > (total := math.prod(self.sites)):
            primed = f", with the {self.primed} primed," * bool(self.primed)
            raise InputError(
                f"cloud.atoms: {needed:,} atoms{primed} do not fit on {total:,} sites. Give fewer "
                "atoms or more cloud.sites."
            )

    @property
    def spacing(self) -> float:
        """That which keeps the density at 1."""
        return math.cbrt(self.cloud.count / math.prod(self.sites))

    @property
    def diameter(self) -> float:
        return self.spacing * math.hypot(*self.sites)

    def __str__(self) -> str:
        return f"{self.cloud.shape} {' × '.join(map(str, self.sites))}"

    def draw(self, generator: np.random.Generator, out: FloatArray) -> None:
        """The three indices of each atom's site, counted from the central one."""
        middle = np.array(self.sites) // 2
        center, held = np.ravel_multi_index(tuple(middle), self.sites), int(self.is_centered)
        taken = generator.choice(math.prod(self.sites) - held, len(out) - held, replace=False)
        taken += held * (taken >= center)
        out[:held] = 0
        out[held:] = np.transpose(np.unravel_index(taken, self.sites)) - middle

    def place(self, numbers: FloatArray) -> FloatArray:
        return numbers * self.spacing
