"""One s′ atom among N s atoms, with two m_j values on every atom (thesis, Chapter 6)."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from frozengas.engine.models.manybody import ManyBody, Problem
from frozengas.engine.solvers.manybody import counts
from frozengas.engine.solvers.manybody.counts import Counts
from frozengas.engine.streams import Streams

if TYPE_CHECKING:
    from frozengas.engine.clouds.sampler import Sampler
    from frozengas.engine.job.job import Job
    from frozengas.engine.sections import Cloud


class Spin(ManyBody):
    keys = frozenset({"cloud.probe", "interaction.mj"})
    form = "isotropic"
    draws_states = True

    @staticmethod
    def counts(cloud: Cloud) -> Counts:
        return counts.spin(cloud.atoms)

    @staticmethod
    def digits(cloud: Cloud) -> float:
        return counts.spin_digits(cloud.atoms)

    def __init__(self, job: Job, sampler: Sampler) -> None:
        from frozengas.engine.solvers.manybody import spin

        super().__init__(job, sampler)
        self._solver = spin.Spin(job.cloud.atoms, job.interaction.mj)

    def problem(self, realization: int, order: slice | list[int]) -> Problem:
        from frozengas.engine.kernels.couplings import separations

        sampler = self._sampler
        positions = sampler.positions([realization])[0][order]
        initial = sampler.streams.open(realization, Streams.STATES).integers(2, size=sampler.total)
        apart = separations(positions, sampler.shape.period)
        return partial(self._solver.signal, apart, initial[order])
