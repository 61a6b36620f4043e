"""The realizations of a job, one cloud at a time, with the checks on each."""

from collections.abc import Callable

import numpy as np

from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.errors import RunError, naming
from frozengas.engine.solvers.checking import require
from frozengas.engine.solvers.contract import Batch, Plan
from frozengas.engine.solvers.manybody.planning import plan
from frozengas.engine.solvers.manybody.sweep import Realization, Solved, solve
from frozengas.engine.solvers.manybody.system import System
from frozengas.engine.spec import Spec, model_of, shape_of


class ManyBodySolver:
    """Pulses bring their own `evolve` and plan."""

    def __init__(
        self, spec: Spec, evolve: Callable[..., Solved] = solve, chosen: Plan | None = None
    ) -> None:
        shape, interaction = shape_of(spec), spec.interaction
        self._sampler = Sampler(shape, spec.run.seed)
        self._sweep = spec.u, spec.detuning, spec.time
        self._interaction = interaction.form, shape.period, interaction.tilt
        self._system = System(model_of(spec), spec.cloud.count, shape.primed, interaction.w)
        self._plan, self._evolve = chosen or plan(spec), evolve
        # The same physics in other rows of the tables, so that a check also tests those.
        primed, total = shape.primed, self._sampler.total
        self._relabeled = [*reversed(range(primed)), *reversed(range(primed, total))]

    def solve(self, realizations: range) -> Batch:
        solved, differences = [], []
        for realization in realizations:
            with naming(f"realization {realization}", RunError):
                cloud = self.realize(realization, slice(None))
                solved.append(self._evolve(cloud, *self._sweep, self._plan.method))
                differences += self._differences(realization, solved[-1])
        figures = {
            name: [size for one in solved if (size := getattr(one, name)) is not None]
            for name in ("norm_drift", "energy_drift", "rounding")
        }
        signal = np.stack([one.signal for one in solved])
        return Batch({"signal": signal}, figures | {"difference": differences})

    def realize(self, realization: int, order: slice | list[int]) -> Realization:
        """With the atoms in the given order."""
        sampler, system = self._sampler, self._system
        pairs = system.pairs(sampler.positions([realization])[0][order], *self._interaction)
        spins = None if system.dipoles is None else sampler.spins(realization)[order]
        return system.realize(pairs, spins)

    def _differences(self, realization: int, solved: Solved) -> list[float]:
        """How far the signal is from a second solution, at the points whose turn it is."""
        (u, detuning, time), chosen, differences = self._sweep, self._plan, []
        for point in checked_points(chosen, realization, len(u) * len(detuning)):
            i, j = divmod(point, len(detuning))
            cloud = self.realize(realization, self._relabeled)
            again = self._evolve(cloud, u[i : i + 1], detuning[j : j + 1], time, chosen.check)
            differences.append(float(np.abs(again.signal[0, 0] - solved.signal[i, j]).max()))
            place = f"at u = {u[i]:g} and detuning {detuning[j]:g}"
            what = f'{place}, the solvers "{chosen.method}" and "{chosen.check}" differ by'
            require(what, differences[-1], again.accuracy)
        return differences


def checked_points(chosen: Plan, realization: int, count: int) -> range:
    """Which of the `count` points of a realization are solved again."""
    if chosen.check == "none":
        return range(0)
    return range(-realization * count % chosen.check_period, count, chosen.check_period)
