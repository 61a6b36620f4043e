"""The sparse model under pulses by the dense method, and the spot check that rests on it."""

from dataclasses import replace
from functools import partial

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.kernels.couplings import couplings
from frozengas.engine.pulses import Segment
from frozengas.engine.solvers.pulsed.dense import Dense
from frozengas.engine.solvers.pulsed.planning import ACCURACY, LARGEST_DENSE_CHECK
from frozengas.engine.solvers.pulsed.schedule import Schedule
from frozengas.engine.solvers.sparse.checks import ROUNDING, SpotCheck
from frozengas.engine.solvers.sparse.direct import (
    Observed,
    eigenstates,
    hamiltonian,
    radial_weights,
)
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.solvers.sparse.reductions import PackedLanczos, chain_at

_CHECKED_TIMES = 6


def solve_directly(
    segments: list[Segment], problem: Problem, positions: FloatArray, values: Observed
) -> None:
    """Fill values[name][r] for each cloud positions[r]."""
    schedule = Schedule.of(segments, problem.time)
    for r, cloud in enumerate(positions):
        coupling, radial = couplings(cloud, *problem.interaction), radial_weights(problem, cloud)
        weights = np.vstack([np.empty((0, len(cloud) - 1)), *radial.values()])
        ends = np.cumsum([2, *map(len, radial.values())])
        for i, u in enumerate(problem.u):
            matrix = hamiltonian(coupling, float(u), 0.0)
            for j, found in enumerate(_follow(schedule, matrix, problem.detuning, weights)):
                (real, imag), *sums = np.split(found, ends[:-1])
                point = {"a0_real": real, "a0_imag": imag, "signal": 1 - real**2 - imag**2}
                for name, value in (point | dict(zip(radial, sums, strict=True))).items():
                    values[name][r, i, j] = value


def along_chain(schedule: Schedule, chain: FloatArray, u: float, swept: float) -> FloatArray:
    """Re a₀ and Im a₀ at the job's times."""
    return _follow(schedule, _chain_matrix(chain, u), np.array([swept]))[0]


def spot_check(segments: list[Segment], check: SpotCheck) -> float:
    """The largest difference of one point from the dense method, at some of its times.

    A large cloud is reduced to a chain first, anew and with its atoms in the opposite order.
    """
    problem, cloud, u, detuning = check.problem, check.cloud, check.u, check.detuning
    order = np.argsort(problem.time, kind="stable")
    some = np.unique(order[np.linspace(len(order) - 1, 0, _CHECKED_TIMES + 1)[:-1].astype(int)])
    if problem.atoms <= LARGEST_DENSE_CHECK:
        matrix = hamiltonian(couplings(cloud, *problem.interaction), u, 0.0)
    else:
        chains, lengths = np.zeros((1, 2, len(cloud))), np.zeros(1, np.int64)
        relabeled = np.vstack([cloud[:1], cloud[:0:-1]])[None]
        PackedLanczos(replace(problem, u=np.array([u]))).reduce(relabeled, chains, lengths)
        matrix = _chain_matrix(chains[0, :, : lengths[0]], u)
    real, imag = _follow(Schedule.of(segments, problem.time[some]), matrix, np.array([detuning]))[0]
    expected = {"a0_real": real, "a0_imag": imag, "signal": 1 - real**2 - imag**2}
    difference = float(np.max([np.abs(check.found[x][some] - expected[x]) for x in expected]))
    allowed = ACCURACY + ROUNDING * np.abs(matrix).sum(axis=1).max() * problem.horizon
    check.require("the difference from the dense method", difference, allowed)
    return difference


def _chain_matrix(chain: FloatArray, u: float) -> FloatArray:
    diagonal, bonds = chain_at(chain, u, 0.0)
    return np.diag(diagonal) + np.diag(bonds, 1) + np.diag(bonds, -1)


def _follow(
    schedule: Schedule, matrix: FloatArray, swept: FloatArray, weights: FloatArray | None = None
) -> list[FloatArray]:
    """At each swept detuning: Re a₀, Im a₀, and `weights` times the populations of the s atoms."""

    def measure(states: ComplexArray) -> FloatArray:
        sums = [] if weights is None or not len(weights) else weights @ np.abs(states[1:]) ** 2
        return np.vstack([states[0].real, states[0].imag, *sums])

    probe = np.eye(1, len(matrix))[0]
    dense = Dense(matrix, probe, partial(eigenstates, horizon=float(schedule.time[-1])))
    return [dense.follow(schedule, float(x), probe.astype(complex), measure) for x in swept]
