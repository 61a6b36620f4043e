"""From the chains of a batch to a₀(t) at every point, under pulses.

A pulse changes only the first site of a chain, so the chain of the reduction serves, and so does
the bound on where to cut it, which holds whatever the diagonal does.
"""

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import WIDE
from frozengas.engine.pulses import Segment
from frozengas.engine.solvers.pulsed import costs
from frozengas.engine.solvers.pulsed.direct import along_chain
from frozengas.engine.solvers.pulsed.kernels import driving, switching
from frozengas.engine.solvers.pulsed.schedule import Schedule, own_range
from frozengas.engine.solvers.sparse.chains import Chains
from frozengas.engine.solvers.sparse.direct import Observed
from frozengas.engine.solvers.sparse.kernels import phases
from frozengas.engine.solvers.sparse.problem import Problem

_CUT = 2e-4  # the error that cutting a chain leaves in a₀ is the square of this
_NEGLIGIBLE_PHASE = 1e-8  # see `Chains.levels`
_STEPS_PER_SITE = 4e3  # beyond, the dense method is faster
_ELEMENTS_AT_ONCE = 2**16


class PulsedChains(Chains):
    """Takes the place of `ChainSolver` in a job with pulses."""

    def __init__(self, problem: Problem, segments: list[Segment]) -> None:
        super().__init__(problem, _CUT)
        self._schedule = schedule = Schedule.of(segments, problem.time)
        sites = problem.expected_sites(problem.largest_u)
        self._is_driven = costs.is_driven(schedule, self._swept, sites)
        given = [one.ramp[0] for one in schedule.segments if not one.is_swept]
        own = [] if self._is_driven else sorted(set(given))
        self._detuning = np.concatenate([own, self._swept])  # at which levels are needed
        if self._is_driven:
            self._rows = _rows(schedule.segments)
        else:
            which = [len(own) if x.is_swept else own.index(x.ramp[0]) for x in schedule.segments]
            self._which = np.array(which, np.int64)
            self._edges = np.array([0.0, *(one.stop for one in schedule.segments)])
            self._step = phases.even_step(schedule.time)

    def solve(self, chains: FloatArray, sites: IntArray, values: Observed) -> int | None:
        points = len(self._u) * len(self._detuning)
        size = points * (int(sites.max()) + len(self._schedule.time))
        some = max(_ELEMENTS_AT_ONCE // size, -(-4 * WIDE // points))  # enough to fill QL's lanes
        for r in range(0, len(chains), some):
            part = slice(r, r + some)
            a0 = self._amplitudes(chains[part], sites[part])
            real, imag, signal = (values[x][part] for x in ("a0_real", "a0_imag", "signal"))
            _hand_out(a0, self._schedule.places, real, imag, signal)
            if (failed := np.flatnonzero(np.isnan(a0[..., -1, 0]))).size:
                return r * len(self._u) * len(self._swept) + int(failed[0])
        return None

    def _amplitudes(self, chains: FloatArray, sites: IntArray) -> FloatArray:
        """With the axes (realization, u, detuning, time of the schedule, Re or Im)."""
        schedule, longest = self._schedule, int(sites.max())
        time, firsts = schedule.time, schedule.firsts
        a0 = np.empty((*sites.shape, len(self._swept), len(time), 2))
        a0[..., : firsts[0], :] = 1, 0
        if not schedule.segments:
            return a0
        each, flat = sites.ravel(), a0.reshape(-1, *a0.shape[2:])
        lines, failed = self.levels(chains, sites, self._detuning, _NEGLIGIBLE_PHASE)
        lines = lines.reshape(len(each), -1, *lines.shape[1:])
        if failed >= 0:
            flat[:] = 0
            flat[failed // len(self._detuning)] = np.nan
            return a0
        if self._is_driven:
            work, most = driving.workspace(longest), _STEPS_PER_SITE
            driving.drive(lines, each, self._swept, self._rows, firsts, time, most, flat, work)
        else:
            room = switching.workspace(
                len(self._detuning) - len(self._swept) + 1, longest, len(time)
            )
            pulse = self._detuning, self._which, self._edges, firsts
            switching.switch(lines, each, *pulse, time, self._step, flat, *room)
        # What is left has a neighbor so close to the s′ atom that no step resolves a₀.
        for r, i, j in np.argwhere(np.isnan(a0[..., 0, 0])):
            found = along_chain(schedule, chains[r, :, : sites[r, i]], self._u[i], self._swept[j])
            a0[r, i, j, schedule.places] = found.T
        return a0


@kernel
def _hand_out(
    a0: FloatArray, places: IntArray, real: FloatArray, imag: FloatArray, signal: FloatArray
) -> None:
    """From the times of the schedule to those of the job."""
    for r, i, j in np.ndindex(a0.shape[:3]):
        for n, place in enumerate(places):
            x, y = a0[r, i, j, place, 0], a0[r, i, j, place, 1]
            real[r, i, j, n], imag[r, i, j, n], signal[r, i, j, n] = x, y, 1 - x * x - y * y


def _rows(segments: list[Segment]) -> FloatArray:
    """The segments as `driving` reads them."""
    rows = np.zeros((len(segments), driving.POLYNOMIAL + max(len(one.ramp) for one in segments)))
    for row, one in zip(rows, segments, strict=True):
        rf = one.rf_amplitude, one.rf_frequency if one.rf_amplitude else 0.0
        columns = one.start, one.stop, one.is_swept, *own_range(one), *rf, *one.ramp
        row[: len(columns)] = columns
    return rows
