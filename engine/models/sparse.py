"""One s′ atom among N s atoms (thesis, Chapter 7)."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds import SHAPES
from frozengas.engine.models.model import Batch, Model, Plan
from frozengas.engine.solvers.sparse.planning import plan
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.units.values import Grid, expand

if TYPE_CHECKING:
    from frozengas.engine.clouds.sampler import Sampler
    from frozengas.engine.job.job import Job


class Sparse(Model):
    keys = frozenset({"cloud.probe", "interaction.form", "spectrum", "localization"})
    has_amplitude = True

    @classmethod
    def plan(cls, job: Job) -> Plan:
        chosen = plan(_problem(job))
        return Plan(
            chosen.method,
            chosen.check,
            chosen.batch,
            dimension=job.cloud.atoms + 1,
            memory=chosen.memory,
            work=chosen.cost,
        )

    def __init__(self, job: Job, sampler: Sampler) -> None:
        from frozengas.engine.solvers.sparse.solver import Solver

        self._sampler = sampler
        self._solver = Solver(_problem(job))

    def solve(self, realizations: range) -> Batch:
        solution = self._solver.solve(self._sampler.positions(realizations), np.array(realizations))
        largest = {"difference": solution.largest_difference} if solution.checked else {}
        return Batch(solution.values, solution.checked, largest)


def _problem(job: Job) -> Problem:
    def optional(grid: Grid | None) -> FloatArray | None:
        return None if grid is None else expand(grid)

    spectrum, localization = job.spectrum, job.localization
    return Problem(
        atoms=job.cloud.atoms,
        form=job.interaction.form,  # type: ignore[arg-type]
        period=SHAPES[job.cloud.shape](job.cloud).period,
        u=job.u,
        detuning=job.detuning,
        time=job.time,
        solver=job.run.solver,  # type: ignore[arg-type]
        frequency=optional(spectrum.frequency if spectrum else None),
        broadening=optional(spectrum.broadening if spectrum else None),
        power=optional(localization.power if localization else None),
        radius_edges=optional(localization.radius if localization else None),
        **_spacing(job),
    )


def _spacing(job: Job) -> dict[str, float]:
    """What the method depends on, of fixed positions. They may be in any unit."""
    if job.cloud.positions is None:
        return {}
    from scipy.spatial import KDTree

    positions = np.array(job.cloud.positions)
    nearest = np.asarray(KDTree(positions).query(positions, k=2)[0])[:, 1]
    # In a gas, half of the atoms have no neighbor in a ball of volume ln 2/n.
    density = math.log(2) / (4 / 3 * math.pi) * min(float(np.median(nearest)), 1.0) ** -3
    return {"closest": float(nearest.min()), "density": max(density, 1.0)}
