"""The infinite gas, as a solver meets it: a uniform gas at each realization's local density."""

import math

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.box import Box
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.clouds.shape import Shape
from frozengas.engine.sections import Cloud
from frozengas.engine.streams import Streams

_TRIAL_ATOMS = 500


class Gas:
    def __init__(self, shape: Shape, seed: int) -> None:
        self._shape, self._seed, self._streams = shape, seed, Streams(seed)

    def density(self, realization: int) -> float:
        """Over that of the peak. In a large Gaussian, its −ln follows the Gamma(3/2) law."""
        if not self._shape.is_thinned:
            return 1.0
        place = self._streams.open(realization, Streams.DENSITY).standard_normal(3)
        return math.exp(-float(place @ place) / 2)

    def box(
        self, realization: int, atoms: int, primed: int = 1, density: float | None = None
    ) -> tuple[FloatArray, float]:
        """A periodic box at that density, or at one given: its positions and its edge."""
        stretch = (density or self.density(realization)) ** (-1 / 3)
        box = self._box(atoms, primed, stretch)
        return Sampler(box, self._seed).positions([realization])[0] * stretch, box.period * stretch

    def check_packing(self) -> None:
        """Refuse an exclusion radius at which the gas jams."""
        atoms = math.ceil(_TRIAL_ATOMS / (1 + (self._shape.cloud.ratio or 0)))
        Sampler(self._box(atoms, _TRIAL_ATOMS - atoms), self._seed).check_packing()

    def _box(self, atoms: int, primed: int, stretch: float = 1.0) -> Box:
        cloud = Cloud(atoms=atoms, exclusion=self._shape.cloud.exclusion / stretch)
        return Box(cloud, primed)
