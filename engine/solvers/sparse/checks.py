"""Spot checks: solve one point of one realization another way, and compare."""

from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.couplings import coupling_rows, couplings, row_blocks
from frozengas.engine.kernels.lapack import eigh_chain
from frozengas.engine.solvers.checking import require
from frozengas.engine.solvers.sparse.direct import (
    Observed,
    eigenstates,
    hamiltonian,
    observe,
    radial_weights,
)
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.solvers.sparse.reductions import OneByOne, chain_at, quantum

_AGREEMENT = 1e-8  # what the solvers promise where rounding is smaller
ROUNDING = 200 * np.finfo(float).eps  # times ‖H‖t; benchmarks/accuracy.py measures the margin
_PROBES = 3
_LEAK_SAMPLES = 256


@dataclass(frozen=True)
class SpotCheck:
    """What was `found` at one point. Each method raises RunError if that is wrong."""

    problem: Problem
    cloud: FloatArray
    u: float
    detuning: float
    found: Observed
    realization: int
    agreement: float = _AGREEMENT

    def require(self, what: str, size: float, allowed: float) -> None:
        place = f"realization {self.realization} at u = {self.u:g}, detuning = {self.detuning:g}"
        require(f"The spot check failed for {place}: {what} is", size, allowed)

    def against_syevr(self) -> float:
        """The largest difference from the direct method."""
        problem = self.problem
        matrix = hamiltonian(couplings(self.cloud, *problem.interaction), self.u, self.detuning)
        return self._compare(observe(problem, self.cloud, *eigenstates(matrix, problem.horizon)))

    def by_residual(self, reduction: OneByOne, chain: FloatArray) -> float:
        """Test each link from cloud to values, without a dense matrix of the size of the cloud.

        The chain must be the Hamiltonian in its basis, nothing may leak from its end, and
        LAPACK must get the same values from it. Returns the largest difference in those.
        """
        problem = self.problem
        self._test_basis(reduction, chain)
        levels, vectors = eigh_chain(*chain_at(chain, self.u, self.detuning))

        half = problem.horizon / 2
        time = (np.arange(_LEAK_SAMPLES) + 0.5) * half / _LEAK_SAMPLES
        at_end = np.abs(np.exp(-1j * np.outer(time, levels)) @ (vectors[0] * vectors[-1]))
        leak = abs(self.u) * chain[1, -1] * half * at_end.mean()
        self._require("the amplitude lost at the end of the chain", leak, 2 * problem.bound, half)

        if problem.localized:
            vectors = np.vstack([vectors[:1], reduction.to_atoms(vectors[1:])])
        return self._compare(observe(problem, self.cloud, levels, vectors))

    def _test_basis(self, reduction: OneByOne, chain: FloatArray) -> None:
        """K Q y = Q T y and |Q y| = |y| for random y, with K built anew, row by row."""
        problem, cloud = self.problem, self.cloud
        diagonal, bonds = chain[0, 1:, None], chain[1, 1:-1, None]
        y = np.random.default_rng(0).normal(size=(len(diagonal), _PROBES))
        y /= np.linalg.norm(y, axis=0)
        inner = np.vstack([y[:-1], np.zeros(_PROBES)])  # the last site's neighbor is cut off
        moved = diagonal * inner
        moved[1:] += bonds * inner[:-1]
        moved[:-1] += bonds * inner[1:]
        start = chain[1, 0] * np.eye(len(y), 1)
        states = reduction.to_atoms(np.hstack([inner, moved, y, start]))
        inner, moved, whole, start = np.hsplit(states, _PROBES * np.arange(1, 4))

        probe = coupling_rows(cloud, slice(0, 1), *problem.interaction)[0, 1:]
        self._require("the error of the first bond", np.abs(start[:, 0] - probe).max(), 0, 1)
        if chain[1, 0]:  # else the s′ atom is alone, and there is no basis
            overlap = np.abs(whole.T @ whole - y.T @ y).max()
            self._require("the overlap of the basis vectors", overlap, _AGREEMENT, 0)
        if problem.largest_u:
            for rows in row_blocks(problem.atoms):
                moved[rows] -= coupling_rows(cloud[1:], rows, *problem.interaction) @ inner
            rounded = quantum(problem) * problem.atoms  # the most that packing can change K by
            self._require(
                "the residual of the chain", np.linalg.norm(moved, axis=0).max(), rounded, 1
            )

    def _compare(self, expected: Observed) -> float:
        """Differences count in units of the largest value that each observable can take."""
        problem, found = self.problem, self.found
        units = {
            name: np.maximum(weights.max(axis=1, keepdims=True), 1)
            for name, weights in radial_weights(problem, self.cloud).items()
        }
        if problem.broadening is not None:
            units["spectrum"] = 1 / problem.broadening[:, None]
        differences = [(np.abs(found[x] - expected[x]) / units.get(x, 1)).max() for x in expected]
        largest = float(np.max(differences))
        self._require("the difference from LAPACK", largest, self.agreement, problem.horizon)
        return largest

    def _require(self, what: str, size: float, allowed: float, time: float) -> None:
        if not size <= allowed + ROUNDING * time:  # spares the usual case the cost of the norm
            self.require(what, size, allowed + ROUNDING * time * self._norm())

    def _norm(self) -> float:
        """At least ‖H‖. It ignores the angles: a coupling that cancels still has rounding error."""
        cloud, period = self.cloud, self.problem.period
        largest = max(
            np.abs(coupling_rows(cloud, rows, "isotropic", period)).sum(axis=1).max()
            for rows in row_blocks(len(cloud))
        )
        return float(1 + abs(self.detuning) + 3 * max(abs(self.u), 1) * largest)
