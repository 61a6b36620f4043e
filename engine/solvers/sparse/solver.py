"""From the positions of a batch of realizations to their observables."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.errors import RunError
from frozengas.engine.kernels.buffers import aligned
from frozengas.engine.solvers.checking import point_of
from frozengas.engine.solvers.contract import Batch, Plan, Solve
from frozengas.engine.solvers.sparse.chains import Chains, ChainSolver
from frozengas.engine.solvers.sparse.checks import SpotCheck
from frozengas.engine.solvers.sparse.direct import Observed, solve_directly
from frozengas.engine.solvers.sparse.localization import localize
from frozengas.engine.solvers.sparse.planning import plan
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.solvers.sparse.reductions import REDUCTIONS, OneByOne
from frozengas.engine.spec import Spec, shape_of


@dataclass(frozen=True)
class Methods:
    """How the s′ atom of a cloud is followed in time. Pulses need others than these."""

    chains: Callable[[Problem], Chains] = ChainSolver
    direct: Callable[[Problem, FloatArray, Observed], None] = solve_directly
    check: Callable[[SpotCheck], float] = SpotCheck.against_syevr


STEADY = Methods()


class CloudSolver:
    """Solves one problem for batch after batch of clouds.

    The bits of a realization depend on its positions alone, not on the rest of its batch.
    """

    def __init__(
        self, problem: Problem, chosen: Plan | None = None, methods: Methods = STEADY
    ) -> None:
        self._problem, self._plan, self._methods = problem, chosen or plan(problem), methods
        batch = self._plan.batch
        self._values = {name: aligned(batch, *shape) for name, shape in problem.shapes().items()}
        if self._plan.method != "syevr":
            self._reduction = REDUCTIONS[self._plan.method](problem)
            self._chain_solver = methods.chains(problem)
            self._chains = aligned(batch, 2, problem.atoms + 1)

    def drawing_from(self, spec: Spec) -> Solve:
        sampler = Sampler(shape_of(spec), spec.run.seed)
        return lambda indices: self.solve(sampler.positions(indices), np.array(indices))

    def solve(self, positions: FloatArray, indices: IntArray) -> Batch:
        """`positions` is (count, N + 1, 3), the s′ atom first. `indices` number the realizations,
        and decide only which are checked. The next call overwrites the values."""
        count, batch, atoms = len(indices), self._plan.batch, self._problem.atoms + 1
        if positions.shape != (count, atoms, 3) or not 1 <= count <= batch:
            raise ValueError(f"expected 1 to {batch} clouds of {atoms} atoms, with an index each")
        positions = np.require(positions, float, ["C", "W"])
        values = {name: buffer[:count] for name, buffer in self._values.items()}
        if self._plan.method == "syevr":
            self._methods.direct(self._problem, positions, values)
            return Batch(values)

        due = np.flatnonzero(
            (indices % self._plan.check_period == 0) & (self._plan.check != "none")
        )
        # A reduction keeps only its last basis, so a part ends wherever that is needed.
        ends = {count, *(due + 1)} if self._plan.check == "residual" else {count}
        start, differences = 0, []
        for end in sorted(ends):
            part = {name: value[start:end] for name, value in values.items()}
            last_chain = self._solve_chains(positions[start:end], indices[start:end], part)
            for r in due[(start <= due) & (due < end)]:
                found = {name: value[r] for name, value in values.items()}
                differences.append(self._check(positions[r], int(indices[r]), found, last_chain))
            start = end
        return Batch(values, {"difference": differences})

    def _solve_chains(
        self, positions: FloatArray, indices: IntArray, values: Observed
    ) -> FloatArray:
        """Fill in the values, and return the chain of the last realization."""
        problem, reduction, count = self._problem, self._reduction, len(positions)
        chains, lengths = self._chains[:count], np.empty(count, np.int64)
        sites = np.empty((count, len(problem.u)), np.int64)
        step = 1 if problem.localized else count
        for r in range(0, count, step):
            part = slice(r, r + step)
            reduction.reduce(positions[part], chains[part], lengths[part])
            sites[part] = self._chain_solver.sites(chains[part], lengths[part])
            if problem.localized:
                assert isinstance(reduction, OneByOne)
                own = {name: value[r] for name, value in values.items()}
                localize(problem, positions[r], reduction, chains[r], sites[r], own)
        if (failed := self._chain_solver.solve(chains, sites, values)) is not None:
            r, i, j = map(int, np.unravel_index(failed, values["signal"].shape[:3]))
            raise RunError(
                f"The levels did not converge for realization {indices[r]} at u = {problem.u[i]:g},"
                f" detuning = {problem.detuning[j]:g}. Do two atoms coincide? If not, report it."
            )
        return chains[-1, :, : lengths[-1]]

    def _check(self, cloud: FloatArray, index: int, values: Observed, chain: FloatArray) -> float:
        problem = self._problem
        i, j = point_of(index // self._plan.check_period, problem.u, problem.detuning)
        found = {name: value[i, j] for name, value in values.items()}
        check = SpotCheck(problem, cloud, problem.u[i], problem.detuning[j], found, index)
        if self._plan.check == "syevr":
            return self._methods.check(check)
        assert isinstance(self._reduction, OneByOne)
        return check.by_residual(self._reduction, chain)
