"""From the positions of a batch of realizations to their observables."""

from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.errors import RunError
from frozengas.engine.kernels.buffers import aligned
from frozengas.engine.solvers.sparse.chains import ChainSolver
from frozengas.engine.solvers.sparse.checks import SpotCheck
from frozengas.engine.solvers.sparse.direct import Values, solve_directly
from frozengas.engine.solvers.sparse.localization import localize
from frozengas.engine.solvers.sparse.planning import Approach, plan
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.solvers.sparse.reductions import REDUCTIONS, OneByOne


@dataclass(frozen=True)
class Solution:
    """The observables of each realization, and what the spot checks among them found."""

    values: Values  # overwritten by the next call
    checked: int
    largest_difference: float


class CloudSolver:
    """Solves one problem for batch after batch of clouds.

    The bits of a realization depend on its positions alone, not on the rest of its batch.
    """

    def __init__(self, problem: Problem, chosen: Approach | None = None) -> None:
        self._problem, self._plan = problem, chosen or plan(problem)
        batch = self._plan.batch
        self._values = {name: aligned(batch, *shape) for name, shape in problem.shapes().items()}
        if self._plan.method != "syevr":
            self._reduction = REDUCTIONS[self._plan.method](problem)
            self._chain_solver = ChainSolver(problem)
            self._chains = aligned(batch, 2, problem.atoms + 1)

    def solve(self, positions: FloatArray, indices: IntArray) -> Solution:
        """`positions` is (count, N + 1, 3), the s′ atom first. `indices` are the numbers of the
        realizations in the run, which decide only which of them are checked."""
        count, batch, atoms = len(indices), self._plan.batch, self._problem.atoms + 1
        if positions.shape != (count, atoms, 3) or not 1 <= count <= batch:
            raise ValueError(f"expected 1 to {batch} clouds of {atoms} atoms, with an index each")
        positions = np.require(positions, float, ["C", "W"])
        values = {name: buffer[:count] for name, buffer in self._values.items()}
        if self._plan.method == "syevr":
            solve_directly(self._problem, positions, values)
            return Solution(values, 0, 0.0)

        due = np.flatnonzero(indices % self._plan.check_period == 0)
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
        return Solution(values, len(differences), max(differences, default=0.0))

    def _solve_chains(self, positions: FloatArray, indices: IntArray, values: Values) -> FloatArray:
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
            r, point = divmod(failed, len(problem.u) * len(problem.detuning))
            raise RunError(
                f"The levels did not converge for {self._place(int(indices[r]), point)}. "
                "Do two atoms coincide? Otherwise please report it."
            )
        return chains[-1, :, : lengths[-1]]

    def _check(self, cloud: FloatArray, index: int, values: Values, chain: FloatArray) -> float:
        problem = self._problem
        # Backward through the points: sweeps tend to start at u = 0, which tests the least.
        point = (-1 - index // self._plan.check_period) % (len(problem.u) * len(problem.detuning))
        i, j = divmod(point, len(problem.detuning))
        check = SpotCheck(
            problem, cloud, problem.u[i], problem.detuning[j], self._place(index, point)
        )
        found = {name: value[i, j] for name, value in values.items()}
        if self._plan.check == "syevr":
            return check.against_syevr(found)
        assert isinstance(self._reduction, OneByOne)
        return check.by_residual(found, self._reduction, chain)

    def _place(self, index: int, point: int) -> str:
        i, j = divmod(point, len(self._problem.detuning))
        u, detuning = self._problem.u[i], self._problem.detuning[j]
        return f"realization {index} at u = {u:g}, detuning = {detuning:g}"
