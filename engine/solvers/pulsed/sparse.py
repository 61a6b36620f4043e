"""The realizations of a finite cloud of the sparse model under pulses."""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.errors import RunError
from frozengas.engine.kernels.buffers import aligned
from frozengas.engine.pulses import segments
from frozengas.engine.solvers.contract import Batch
from frozengas.engine.solvers.pulsed.chains import PulsedChains
from frozengas.engine.solvers.pulsed.direct import solve_directly, spot_check
from frozengas.engine.solvers.pulsed.planning import for_clouds, schedule_of
from frozengas.engine.solvers.sparse.direct import Values
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.solvers.sparse.reductions import REDUCTIONS
from frozengas.engine.spec import Spec, shape_of


class Clouds:
    """The bits of a realization depend on its positions alone, not on the rest of its batch."""

    def __init__(self, spec: Spec) -> None:
        self._problem, self._segments = Problem.of(spec), segments(spec)
        self._sampler = Sampler(shape_of(spec), spec.run.seed)
        self._plan = for_clouds(self._problem, schedule_of(spec))
        if self._plan.method != "syevr":
            self._reduction = REDUCTIONS[self._plan.method](self._problem)
            self._chain_solver = PulsedChains(self._problem, self._segments)

    def solve(self, realizations: range) -> Batch:
        problem, count = self._problem, len(realizations)
        positions = np.require(self._sampler.positions(realizations), float, ["C", "W"])
        values = {name: np.empty((count, *shape)) for name, shape in problem.shapes().items()}
        if self._plan.method == "syevr":
            solve_directly(self._segments, problem, positions, values)
            return Batch(values)

        chains, lengths = aligned(count, 2, problem.atoms + 1), np.empty(count, np.int64)
        self._reduction.reduce(positions, chains, lengths)
        sites = self._chain_solver.sites(chains, lengths)
        if (failed := self._chain_solver.solve(chains, sites, values)) is not None:
            index = realizations[failed // (len(problem.u) * len(problem.detuning))]
            raise RunError(
                f"The levels did not converge for realization {index}. "
                "Do two atoms coincide? Otherwise please report it."
            )
        differences = [
            self._check(index, positions[r], {name: value[r] for name, value in values.items()})
            for r, index in enumerate(realizations)
            if self._plan.check != "none" and index % self._plan.check_period == 0
        ]
        largest = {"difference": max(differences)} if differences else {}
        return Batch(values, len(differences), largest)

    def _check(self, index: int, cloud: FloatArray, values: Values) -> float:
        # Backward through the points: sweeps tend to start at u = 0, which tests the least.
        points = list(self._problem.points())
        i, j, u, detuning = points[(-1 - index // self._plan.check_period) % len(points)]
        found = {name: value[i, j] for name, value in values.items()}
        place = f"realization {index} at u = {u:g}, detuning = {detuning:g}"
        return spot_check(self._segments, self._problem, cloud, u, detuning, found, place)
