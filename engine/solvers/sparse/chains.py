"""From the chains of a batch to a₀(t) and the spectrum at every point."""

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.kernels.vectors import ROWS
from frozengas.engine.solvers.sparse.direct import Values
from frozengas.engine.solvers.sparse.kernels import phases, ql, truncation
from frozengas.engine.solvers.sparse.problem import Problem

_NEGLIGIBLE_PHASE = 1e-11  # a bond counts as 0 once it is below this over the horizon


class ChainSolver:
    """Holds the grids and the work arrays of one problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._u, self._detuning = np.array(problem.u, float), np.array(problem.detuning, float)
        self._horizon = problem.horizon
        self._time, self._step = phases.grid(problem.time), phases.even_step(problem.time)
        self._sums = aligned(2, len(self._time))
        self._lines, self._work = aligned(0, 2, 0), ql.workspace(0)

    def sites(self, chains: FloatArray, lengths: IntArray) -> IntArray:
        """How many sites of each chain matter at each u: few where u is small."""
        sites = np.empty((len(chains), len(self._u)), np.int64)
        truncation.sites_needed(chains, lengths, self._u, self._horizon, self._problem.bound, sites)
        return sites

    def solve(self, chains: FloatArray, sites: IntArray, values: Values) -> int | None:
        """Fill in the values. If that fails, return the flat index (realization, u, detuning)."""
        sites = np.repeat(sites, len(self._detuning))
        order = np.argsort(-sites, kind="stable")
        self._reserve(len(sites), int(sites[order[0]]))
        lines, tolerance = self._lines, _NEGLIGIBLE_PHASE / self._horizon
        failed = ql.diagonalize(
            chains, self._u, self._detuning, sites, order, tolerance, lines, self._work
        )
        if failed >= 0:
            return failed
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

    def _reserve(self, problems: int, sites: int) -> None:
        if problems > len(self._lines) or sites > self._lines.shape[2]:
            sites = max(padded(sites, 4 * ROWS), self._lines.shape[2])
            self._lines = aligned(max(problems, len(self._lines)), 2, sites)
            self._work = ql.workspace(sites)
