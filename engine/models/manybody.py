"""What the models beyond one excitation share: their plan, and the checks on each realization."""

from __future__ import annotations

import math
from abc import abstractmethod
from typing import TYPE_CHECKING, Protocol

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import RunError
from frozengas.engine.models.model import Batch, Model, Plan
from frozengas.engine.solvers.manybody import budget
from frozengas.engine.solvers.manybody.budget import Method
from frozengas.engine.solvers.manybody.checking import Check, choose_check
from frozengas.engine.solvers.manybody.counts import Counts
from frozengas.engine.units.values import ends

if TYPE_CHECKING:
    from frozengas.engine.clouds.sampler import Sampler
    from frozengas.engine.job.job import Job
    from frozengas.engine.sections import Cloud
    from frozengas.engine.solvers.manybody.sweep import Solved

_NAMES = {"syevr": "syevr", "propagate": "lanczos", "restart": "restarted lanczos"}
_COUNTABLE = 60  # digits of a dimension; no exact count is tried beyond them
_QUICK = 200  # states, up to which a realization takes milliseconds


class Problem(Protocol):
    """One cloud, with its initial state."""

    def __call__(
        self, u: FloatArray, detuning: FloatArray, time: FloatArray, method: Method
    ) -> Solved: ...


class ManyBody(Model):
    @staticmethod
    @abstractmethod
    def counts(cloud: Cloud) -> Counts: ...

    @staticmethod
    @abstractmethod
    def digits(cloud: Cloud) -> float:
        """log₁₀ of the dimension, for sizes at which `counts` would never finish."""

    @abstractmethod
    def problem(self, realization: int, order: slice | list[int]) -> Problem:
        """A realization, with its atoms taken in the given order."""

    @classmethod
    def plan(cls, job: Job) -> Plan:
        if (digits := cls.digits(job.cloud)) > _COUNTABLE:
            dimension = 10**digits if digits < 300 else math.inf
            return Plan(_NAMES["propagate"], "none", 1, dimension, math.inf, math.inf)
        counts, times = cls.counts(job.cloud), len(job.sweep.time)
        points = len(job.sweep.u) * len(job.sweep.detuning)
        method, check = _choose(job, counts)
        batch = 8 if counts.states * points <= _QUICK else 1
        methods = [method, check.method] if check else [method]
        return Plan(
            _NAMES[method],
            _NAMES[check.method] if check else "none",
            batch,
            dimension=counts.states,
            memory=max(budget.peak_memory(counts, times, m) for m in methods)
            + 8 * (batch + 1) * points * times,
            work=points * budget.relative_cost(counts, _span(job), method),
        )

    def __init__(self, job: Job, sampler: Sampler) -> None:
        self._sampler, self._sweep = sampler, (job.u, job.detuning, job.time)
        self._form = job.interaction.form
        self._method, self._check = _choose(job, self.counts(job.cloud))
        # The same physics in other rows of the tables, so that a check also tests those.
        primed = self.primed(job.cloud)
        self._relabeled = [*reversed(range(primed)), *reversed(range(primed, sampler.total))]

    def solve(self, realizations: range) -> Batch:
        solved, differences = [], []
        for realization in realizations:
            try:
                solved.append(self.problem(realization, slice(None))(*self._sweep, self._method))
                differences += self._differences(realization, solved[-1])
            except RunError as error:
                raise RunError(f"realization {realization}: {error}") from None
        largest = {
            name: max(getattr(one, name) for one in solved)
            for name in ("norm_drift", "energy_drift", "rounding")
        }
        if differences:
            largest["difference"] = max(differences)
        signal = np.stack([one.signal for one in solved])
        return Batch({"signal": signal}, len(differences), largest)

    def _couplings(self, realization: int, order: slice | list[int]) -> FloatArray:
        from frozengas.engine.kernels.couplings import couplings

        positions = self._sampler.positions([realization])[0][order]
        return couplings(positions, self._form, self._sampler.shape.period)

    def _differences(self, realization: int, solved: Solved) -> list[float]:
        """How far the signal is from a second solution, at the points whose turn it is."""
        if self._check is None:
            return []
        u, detuning, time = self._sweep
        differences = []
        for point in self._check.points(realization, len(u) * len(detuning)):
            i, j = divmod(point, len(detuning))
            problem = self.problem(realization, self._relabeled)
            again = problem(u[i : i + 1], detuning[j : j + 1], time, self._check.method)
            differences.append(float(np.abs(again.signal[0, 0] - solved.signal[i, j]).max()))
            if not differences[-1] <= again.accuracy:
                raise RunError(
                    f"at u = {u[i]:g} and detuning {detuning[j]:g}, the solvers "
                    f'"{_NAMES[self._method]}" and "{_NAMES[self._check.method]}" differ by '
                    f"{differences[-1]:.1e}, where {again.accuracy:.1e} is allowed. This is a "
                    "fault in the program or the machine: please report it, with the job."
                )
        return differences


def _choose(job: Job, counts: Counts) -> tuple[Method, Check | None]:
    if job.run.solver == "syevr":
        return "syevr", None
    method = budget.choose_method(counts, _span(job))
    points = len(job.sweep.u) * len(job.sweep.detuning)
    return method, choose_check(counts, _span(job), method, points)


def _span(job: Job) -> float:
    return budget.span(ends(job.sweep.time)[1], sum(ends(job.sweep.u)) / 2)
