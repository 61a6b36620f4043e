"""Each model as one atom among neighbors that do not interact, and when that is exact."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from frozengas import analytic
from frozengas.analytic.finite import MOST_ATOMS, FiniteGas
from frozengas.engine.arrays import FloatArray
from frozengas.engine.job.job import Job, has_close_pairs

_COARSE = 0.7  # the resolution of the second quadrature


@dataclass(frozen=True)
class Pairs:
    job: Job

    @property
    def form(self) -> str:
        """As `FiniteGas` names it."""
        interaction = self.job.interaction
        return interaction.mj if self.job.model == "spin" else interaction.form

    @property
    def primed(self) -> int:
        return self.job.cloud.primed if self.job.model == "rubidium" else 1

    @property
    def neighbors(self) -> int:
        return self.job.cloud.atoms - (self.job.model == "cesium")

    @property
    def channels(self) -> int:
        """A cesium pair has two final states: it is √2 times as fast, and half of it is s′."""
        return 2 if self.job.model == "cesium" else 1

    @property
    def ceiling(self) -> float:
        """The largest signal of a realization."""
        atoms = self.job.cloud.atoms
        return atoms // 2 / atoms if self.job.model == "cesium" else min(1, atoms / self.primed)

    @property
    def rivalry(self) -> FloatArray:
        """For each u, the rate in units of v of all that disturbs the atom and its neighbors.

        Other primed atoms count threefold, as they take neighbors away.
        """
        job, u, w = self.job, self.job.u, abs(self.job.interaction.w)
        others = self.neighbors > 1
        if job.model == "cesium":
            return (1 + u + w) * others
        shared_spin = self.form == "1/2"
        return (u + shared_spin) * others + (3 + w) * (self.primed - 1) / self.neighbors

    @property
    def exact(self) -> NDArray[np.bool_]:
        """The u at which nothing does."""
        return np.asarray(self.rivalry == 0)

    @property
    def independent(self) -> bool:
        """Whether the atoms are drawn independently, as the theory of the gas assumes."""
        return has_close_pairs(self.job)

    @property
    def is_gas(self) -> bool:
        """Whether `FiniteGas` describes the cloud."""
        return self.independent and 1 <= self.neighbors <= MOST_ATOMS

    @cached_property
    def gases(self) -> tuple[FiniteGas, FiniteGas]:
        """The cloud by two quadratures, the finer one first."""
        cloud = self.job.cloud
        fine, coarse = (
            FiniteGas(
                self.neighbors,
                cloud.shape,
                form=self.form,
                aspect=cloud.aspect if cloud.shape == "gaussian" else (1, 1, 1),
                probe=self.probe,
                volume=cloud.atoms,
                resolution=resolution,
            )
            for resolution in (1.0, _COARSE)
        )
        return fine, coarse

    @property
    def probe(self) -> str:
        return self.job.cloud.probe if self.job.model in ("sparse", "spin") else "random"

    @property
    def is_thinned(self) -> bool:
        """Whether the atom meets, on average, only 2^(-3/2) of the peak density."""
        return self.job.cloud.shape == "gaussian" and self.probe == "random"

    @property
    def slope(self) -> float:
        """Of the initial rise: (√π/2)v at the mean density around the atom."""
        density = self.neighbors / self.job.cloud.atoms * (2**-1.5 if self.is_thinned else 1)
        v = analytic.v_spin(self.form) if self.job.model == "spin" else 1
        return float(analytic.initial_rise(1.0) * density * v / np.sqrt(self.channels))

    def signal(self, gas: FiniteGas, detuning: FloatArray, time: FloatArray) -> FloatArray:
        speed = np.sqrt(self.channels)
        return np.asarray(gas.signal(detuning / speed, speed * time) / self.channels)
