"""N atoms, uniform in a periodic cube of volume N."""

import math

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.shape import Shape


class Box(Shape):
    has_limit, has_surface = True, False

    @property
    def period(self) -> float:
        return math.cbrt(self.cloud.count)

    @property
    def diameter(self) -> float:
        return math.sqrt(3) / 2 * self.period

    def place(self, numbers: FloatArray) -> FloatArray:
        return (numbers - 0.5) * self.period
