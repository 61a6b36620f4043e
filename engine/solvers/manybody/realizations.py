"""The realizations of a job, one cloud at a time, with the checks on each."""

from collections.abc import Callable
from functools import partial

import numpy as np

from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.errors import RunError
from frozengas.engine.solvers.contract import Batch
from frozengas.engine.solvers.manybody.budget import Method
from frozengas.engine.solvers.manybody.checking import Check
from frozengas.engine.solvers.manybody.planning import NAMES, choose
from frozengas.engine.solvers.manybody.sweep import Solved, solve
from frozengas.engine.solvers.manybody.system import System
from frozengas.engine.spec import Spec, model_of, shape_of


class ManyBodySolver:
    """`evolve` may stand in for `sweep.solve`, and `choice` for what `planning.choose` says."""

    def __init__(
        self,
        spec: Spec,
        evolve: Callable[..., Solved] = solve,
        choice: tuple[Method, Check | None] | None = None,
    ) -> None:
        shape, interaction = shape_of(spec), spec.interaction
        self._sampler, self._sweep = (
            Sampler(shape, spec.run.seed),
            (spec.u, spec.detuning, spec.time),
        )
        self._interaction = interaction.form, shape.period, interaction.tilt
        self._system = System(model_of(spec), spec.cloud.count, shape.primed, interaction.w)
        self._method, self._check = choice or choose(spec)
        self._evolve = evolve
        # The same physics in other rows of the tables, so that a check also tests those.
        primed, total = shape.primed, self._sampler.total
        self._relabeled = [*reversed(range(primed)), *reversed(range(primed, total))]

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
            if getattr(solved[0], name) is not None
        }
        if differences:
            largest["difference"] = max(differences)
        signal = np.stack([one.signal for one in solved])
        return Batch({"signal": signal}, len(differences), largest)

    def problem(self, realization: int, order: slice | list[int]) -> Callable[..., Solved]:
        """A function of u, Δ, the times and the method, with the atoms in the given order."""
        sampler, system = self._sampler, self._system
        pairs = system.pairs(sampler.positions([realization])[0][order], *self._interaction)
        spins = None if system.dipoles is None else sampler.spins(realization)[order]
        return partial(self._evolve, system.sector, system.strengths(pairs), system.start(spins))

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
                    f'"{NAMES[self._method]}" and "{NAMES[self._check.method]}" differ by '
                    f"{differences[-1]:.1e}, where {again.accuracy:.1e} is allowed. This is a "
                    "fault in the program or the machine: please report it, with the job."
                )
        return differences
