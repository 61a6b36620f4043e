"""Many s′ atoms among N s atoms (thesis, Chapter 5)."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from frozengas.engine.models.manybody import ManyBody, Problem
from frozengas.engine.solvers.manybody import counts
from frozengas.engine.solvers.manybody.counts import Counts

if TYPE_CHECKING:
    from frozengas.engine.clouds.sampler import Sampler
    from frozengas.engine.job.job import Job
    from frozengas.engine.sections import Cloud


class Rubidium(ManyBody):
    keys = frozenset({"cloud.primed", "interaction.form", "interaction.w"})

    @staticmethod
    def primed(cloud: Cloud) -> int:
        return cloud.primed

    @staticmethod
    def counts(cloud: Cloud) -> Counts:
        return counts.rubidium(cloud.atoms, cloud.primed)

    @staticmethod
    def digits(cloud: Cloud) -> float:
        return counts.rubidium_digits(cloud.atoms, cloud.primed)

    def __init__(self, job: Job, sampler: Sampler) -> None:
        from frozengas.engine.solvers.manybody import rubidium

        super().__init__(job, sampler)
        self._solver = rubidium.Rubidium(job.cloud.atoms, job.cloud.primed, job.interaction.w)

    def problem(self, realization: int, order: slice | list[int]) -> Problem:
        return partial(self._solver.signal, self._couplings(realization, order))
