"""Which theory fits a job, if any does. Nothing else matches the two.

Every theory here sees a model as one atom among neighbors that do not interact with each other.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from frozengas import analytic
from frozengas.analytic.finite import MOST_ATOMS, FiniteGas
from frozengas.analytic.spin import channel_couplings
from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.shape import Shape
from frozengas.engine.job.job import Job
from frozengas.engine.models.model import Model
from frozengas.engine.spec import has_close_pairs, is_moving, model_of, shape_of, transfer_of
from frozengas.predictions.large import LargeGas

GasTheory: TypeAlias = FiniteGas | LargeGas

_COARSE = 0.7  # the resolution of the second quadrature
_GASES = ("sphere", "gaussian", "box")  # the shapes that `FiniteGas` knows
# l, j and |m_j| of the levels p′, s′, s and p in the thesis's Chapter 6.
_DOUBLETS: dict[object, str] = {
    ((1, 1.5, size), (0, 0.5, 0.5), (0, 0.5, 0.5), (1, 0.5, 0.5)): form
    for form, size in (("3/2", 1.5), ("1/2", 0.5))
}


@dataclass(frozen=True)
class Theory:
    job: Job

    @cached_property
    def model(self) -> Model:
        return model_of(self.job)

    @cached_property
    def shape(self) -> Shape:
        return shape_of(self.job)

    @property
    def obstacle(self) -> str | None:
        """What rules out every theory of frozen atoms, as in "no theory is known for pulses"."""
        job, shape = self.job, self.shape
        is_turned = job.interaction.tilt and self.form != "isotropic" and not job.cloud.is_infinite
        for is_met, what in (
            (job.pulse, "pulses"),
            (is_moving(job), "moving atoms"),
            (shape.is_random and job.cloud.shape not in _GASES, f'the shape "{job.cloud.shape}"'),
            (not self.form, "these levels"),
            (is_turned and shape.is_random and not self._is_round, "a tilted field in this cloud"),
        ):
            if is_met:
                return what
        return None

    @property
    def _is_round(self) -> bool:
        return not self.shape.period and len(set(self._aspect)) == 1

    @property
    def _aspect(self) -> tuple[float, float, float]:
        return self.job.cloud.aspect if "cloud.aspect" in self.shape.keys else (1, 1, 1)

    @property
    def form(self) -> str:
        """As `FiniteGas` names it, or "" for doublets that it does not know."""
        if not self.model.has_doublets:
            return self.job.interaction.form
        levels = (level.state for kind in self.model.kinds for level in kind.levels)
        return _DOUBLETS.get(tuple(state[1:] for state in levels if state), "")

    @property
    def primed(self) -> int:
        """The atoms that are followed at once. Where all atoms are alike, one stands for all."""
        return self.shape.primed or 1

    @property
    def neighbors(self) -> float:
        cloud = self.job.cloud
        return math.inf if cloud.is_infinite else cloud.count - (not self.model.has_primed)

    @property
    def channels(self) -> int:
        """Two like atoms have two final states: they are √2 times as fast, and one gives signal."""
        return 1 if self.model.has_primed else 2

    @property
    def ceiling(self) -> float:
        """The largest signal of a cloud."""
        cloud = self.job.cloud
        if cloud.is_infinite:
            return min(1 / self.channels, 1 / (cloud.ratio or 1))
        atoms = cloud.count
        return min(1, atoms / self.primed) if self.model.has_primed else atoms // 2 / atoms

    @property
    def rivalry(self) -> FloatArray:
        """For each u, the rate in units of v of all that disturbs the atom and its neighbors.

        Other primed atoms count threefold, as they take neighbors away.
        """
        job, u, w = self.job, self.job.u, abs(self.job.interaction.w)
        others = self.neighbors > 1
        if not self.model.has_primed:
            return (1 + u + w) * others
        shared_spin = self.form == "1/2"
        ratio = job.cloud.ratio or (self.primed - 1) / self.neighbors
        return (u + shared_spin) * others + (3 + w) * ratio

    @property
    def exact(self) -> NDArray[np.bool_]:
        """The u at which nothing does."""
        return np.asarray((self.rivalry == 0) & (self.obstacle is None))

    @property
    def is_solvable(self) -> bool:
        """Whether u = 0 would be exact, however many neighbors there are."""
        is_lone = self.model.has_primed and self.primed == 1 and not self.job.cloud.ratio
        return is_lone and self.form != "1/2" and not self.obstacle

    @property
    def independent(self) -> bool:
        """Whether frozen atoms are drawn independently, as the theory of the gas assumes."""
        return has_close_pairs(self.job) and not self.obstacle

    @property
    def is_gas(self) -> bool:
        """Whether `gas` describes the cloud."""
        return self.independent and (
            self.job.cloud.is_infinite or 1 <= self.neighbors <= MOST_ATOMS
        )

    @property
    def is_thesis_gas(self) -> bool:
        """Whether N → ∞ leads to the uniform gas of the thesis, with its one excitation."""
        return self.model.has_amplitude and self.independent and not self.shape.is_thinned

    @property
    def probe(self) -> str:
        return "center" if self.shape.is_centered else "random"

    def gas(self, resolution: float = 1.0) -> GasTheory:
        cloud = self.job.cloud
        if cloud.is_infinite:
            return LargeGas(self.strength, self.shape.is_thinned, resolution)
        return FiniteGas(
            int(self.neighbors),
            cloud.shape,
            form=self.form,
            aspect=self._aspect,
            probe=self.probe,
            volume=cloud.count,
            resolution=resolution,
        )

    @cached_property
    def gases(self) -> tuple[GasTheory, GasTheory]:
        """The cloud by two quadratures, the finer one first."""
        return self.gas(), self.gas(_COARSE)

    @property
    def strength(self) -> float:
        """The coupling of an isolated pair, averaged over directions and m_j, in units of v."""
        if not self.model.has_doublets:
            return 1.0
        transfer = transfer_of(self.job)
        return 3 * transfer.pair_average if transfer else float(analytic.v_spin(self.form))

    @property
    def slope(self) -> float:
        """Of the initial rise: (√π/2)v at the mean density around the atom."""
        density = 1 if self.job.cloud.is_infinite else self.neighbors / self.job.cloud.count
        density *= 2**-1.5 if self.shape.is_thinned else 1
        return float(analytic.initial_rise(1.0) * density * self.strength / np.sqrt(self.channels))

    def signal(self, gas: GasTheory, detuning: FloatArray, time: FloatArray) -> FloatArray:
        speed = np.sqrt(self.channels)
        return np.asarray(gas.signal(detuning / speed, speed * time) / self.channels)

    def couplings(self, atom: int) -> FloatArray:
        """In a fixed cloud, |K| from `atom` to every atom (0 to itself), by spin channel."""
        positions, tilt = np.array(self.job.cloud.positions), np.radians(self.job.interaction.tilt)
        apart = positions - positions[atom]
        r = np.linalg.norm(apart, axis=1)
        r[atom] = np.inf
        cosine = np.clip(apart @ [np.sin(tilt), 0, np.cos(tilt)] / r, -1, 1)
        if self.model.has_doublets:
            factor = channel_couplings(self.form, np.arccos(cosine))
        else:
            factor = np.abs(1 - 3 * cosine**2 * (self.form == "aligned"))[:, None]
        scale = analytic.coupling_scale(self.job.interaction.form)
        return np.asarray(factor / (scale * r[:, None] ** 3))
