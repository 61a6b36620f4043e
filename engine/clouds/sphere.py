"""N atoms, uniform in a ball of volume N."""

import math

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.shape import Shape


class Sphere(Shape):
    has_limit = True

    @property
    def diameter(self) -> float:
        return math.cbrt(6 * self.cloud.count / math.pi)

    def place(self, numbers: FloatArray) -> FloatArray:
        volume, height, turn = np.ascontiguousarray(np.moveaxis(numbers, -1, 0))
        # 1 − volume is never 0, so no atom lands on the probe.
        r = self.diameter / 2 * np.cbrt(1 - volume)
        rho = 2 * r * np.sqrt(height * (1 - height))
        # One tangent, of half the azimuth, costs far less than a sine and a cosine.
        tangent = np.tan(np.pi * (turn - 0.5))
        square = tangent * tangent
        rho /= 1 + square
        return np.stack([rho * (1 - square), 2 * rho * tangent, r * (2 * height - 1)], axis=-1)
