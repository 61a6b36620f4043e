"""N atoms in a Gaussian of peak density 1: (2π)^(3/2) σx σy σz = N."""

import math

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.shape import Shape


class Gaussian(Shape):
    keys = Shape.keys | {"cloud.aspect"}
    has_limit, has_surface, is_peaked = True, False, True

    @property
    def widths(self) -> FloatArray:
        aspect = np.array(self.cloud.aspect)
        unit = math.cbrt(self.cloud.count / aspect.prod()) / math.sqrt(2 * math.pi)
        return np.asarray(aspect * unit)

    @property
    def diameter(self) -> float:
        # No normal deviate that is made from doubles exceeds 40.
        return 80 * float(np.linalg.norm(self.widths))

    def __str__(self) -> str:
        return f"{self.cloud.shape} {':'.join(f'{width:g}' for width in self.cloud.aspect)}"

    def draw(self, generator: np.random.Generator, out: FloatArray) -> None:
        generator.standard_normal(out=out)

    def place(self, numbers: FloatArray) -> FloatArray:
        return numbers * self.widths
