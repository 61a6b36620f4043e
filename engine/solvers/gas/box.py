"""The mean of the observables over the probes of one box."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from frozengas.engine.arrays import IntArray
from frozengas.engine.errors import RunError
from frozengas.engine.kernels.buffers import padded
from frozengas.engine.solvers.gas.contour import Contour
from frozengas.engine.solvers.gas.probes import Probes
from frozengas.engine.solvers.gas.routes import MISSED
from frozengas.engine.solvers.sparse.chains import Chains
from frozengas.engine.solvers.sparse.direct import Observed
from frozengas.engine.solvers.sparse.kernels import phases
from frozengas.engine.solvers.sparse.problem import Problem

Piece = tuple[IntArray, Observed]
"""Some probes, and some of their observables, with the probes along the first axis."""

_VALUES_AT_ONCE = 2**17
_CHAINS_AT_ONCE = 32


class BoxSolver:
    """For boxes of one size at one u, with `count` probes each."""

    def __init__(
        self,
        problem: Problem,
        count: int,
        contour: Contour | None,
        chains: Callable[[Problem], Chains],
    ) -> None:
        self._problem, self._count, self._contour = problem, count, contour
        self._u = float(problem.u[0])
        self._without_spectrum = problem.without_spectrum()
        self._chains = chains(self._without_spectrum)

    def pieces(self, probes: Probes, place: str) -> Iterator[Piece]:
        """Every observable of every probe, once."""
        left = np.ones(self._count, bool)
        if self._contour:
            for which, values in self._by_contour(probes, self._contour):
                left[which] = False
                yield which, values
        yield from self._by_chains(probes, np.flatnonzero(left), place)
        yield from self._spectra(probes)

    def _by_contour(self, probes: Probes, contour: Contour) -> Iterator[Piece]:
        detuning, time = self._problem.detuning, self._problem.time
        inverse = probes.inverse(self._u, contour.omega, contour.height)
        step = max(1, _VALUES_AT_ONCE // (len(detuning) * contour.columns * 2))
        for start in range(0, self._count, step):
            a0, missed = contour.amplitudes(inverse[start : start + step], detuning)
            good = np.flatnonzero(missed.max(axis=1) <= MISSED)
            a0 = a0[good, None]
            a0[..., time == 0] = 1
            signal = 1 - a0.real**2 - a0.imag**2
            yield start + good, {"signal": signal, "a0_real": a0.real, "a0_imag": a0.imag}

    def _by_chains(self, probes: Probes, left: IntArray, place: str) -> Iterator[Piece]:
        problem = self._without_spectrum
        shapes, whole = problem.shapes(), problem.atoms + 1
        step = padded(max(1, _VALUES_AT_ONCE // math.prod(shapes["signal"])), _CHAINS_AT_ONCE)
        length = min(problem.expected_sites(self._u) * 9 // 8 + 8, whole)
        while len(left):
            which, left = left[:step], left[step:]
            while True:
                chains = probes.chains(which, length)
                sites = self._chains.sites(chains, np.full(len(which), length))
                if length == whole or sites.max() < length:
                    break
                length = min(length + length // 3, whole)
            values = {name: np.empty((len(which), *shape)) for name, shape in shapes.items()}
            if self._chains.solve(chains, sites, values) is not None:
                raise RunError(f"The levels did not converge for {place}. Please report it.")
            yield which, values

    def _spectra(self, probes: Probes) -> Iterator[Piece]:
        """Re a₀(ω + iε) = −Im 1/(z − Δ − Σ(z)), which needs no levels."""
        frequency, broadening = self._problem.frequency, self._problem.broadening
        if frequency is None or broadening is None:
            return
        omega = phases.grid(frequency)
        inverse = np.stack([probes.inverse(self._u, omega, x) for x in broadening], axis=2)
        for probe, (real, imag) in enumerate(inverse[..., : len(frequency)]):
            real = real - self._problem.detuning[:, None, None]
            yield np.array([probe]), {"spectrum": (imag / (real**2 + imag**2))[None, None]}
