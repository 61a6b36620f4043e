"""From the chains of a batch to a₀(t) and the spectrum at every point."""

from abc import ABC, abstractmethod

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.kernels.vectors import ROWS
from frozengas.engine.solvers.sparse.direct import Observed
from frozengas.engine.solvers.sparse.kernels import phases, ql, truncation
from frozengas.engine.solvers.sparse.problem import Problem

_NEGLIGIBLE_PHASE = 1e-11  # see `Chains.levels`


class Chains(ABC):
    """Follows the chains of one problem, cut where that leaves the error `bound` in the state."""

    def __init__(self, problem: Problem, bound: float) -> None:
        self._problem, self._horizon, self._bound = problem, problem.horizon, bound
        self._u, self._swept = np.array(problem.u, float), np.array(problem.detuning, float)
        self._lines, self._work = aligned(0, 2, 0), ql.workspace(0)

    def sites(self, chains: FloatArray, lengths: IntArray) -> IntArray:
        """How many sites of each chain matter at each u: few where u is small."""
        sites = np.empty((len(chains), len(self._u)), np.int64)
        truncation.sites_needed(chains, lengths, self._u, self._horizon, self._bound, sites)
        return sites

    def levels(
        self, chains: FloatArray, sites: IntArray, detuning: FloatArray, phase: float
    ) -> tuple[FloatArray, int]:
        """The levels and weights at each (chain, u, detuning), and the one that failed or -1.

        A bond counts as 0 once it turns by less than `phase` over the horizon.
        """
        each = np.repeat(sites, len(detuning))
        order = np.argsort(-each, kind="stable")
        self._reserve(len(each), int(each[order[0]]))
        lines, small = self._lines[: len(each)], phase / self._horizon
        failed = ql.diagonalize(chains, self._u, detuning, each, order, small, lines, self._work)
        return lines, failed

    def _reserve(self, problems: int, sites: int) -> None:
        if problems > len(self._lines) or sites > self._lines.shape[2]:
            sites = max(padded(sites, 4 * ROWS), self._lines.shape[2])
            self._lines = aligned(max(problems, len(self._lines)), 2, sites)
            self._work = ql.workspace(sites)

    @abstractmethod
    def solve(self, chains: FloatArray, sites: IntArray, values: Observed) -> int | None:
        """Fill in the values. If that fails, return the flat index (realization, u, detuning)."""


class ChainSolver(Chains):
    """For a constant detuning."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, problem.bound)
        self._time, self._step = phases.grid(problem.time), phases.even_step(problem.time)
        self._sums = aligned(2, len(self._time))

    def solve(self, chains: FloatArray, sites: IntArray, values: Observed) -> int | None:
        lines, failed = self.levels(chains, sites, self._swept, _NEGLIGIBLE_PHASE)
        if failed >= 0:
            return failed
        sites = np.repeat(sites, len(self._swept))
        signal, real, imag = (
            values[x].reshape(len(sites), -1) for x in ("signal", "a0_real", "a0_imag")
        )
        phases.amplitudes(lines, sites, self._time, self._step, signal, real, imag, self._sums)
        frequency, broadening = self._problem.frequency, self._problem.broadening
        if frequency is not None and broadening is not None:
            spectrum = values["spectrum"].reshape(len(sites), len(broadening), -1)
            grid = phases.grid(frequency)
            phases.spectra(
                lines, sites, grid, np.array(broadening, float), spectrum, aligned(len(grid))
            )
        return None
