"""The dense check: exponentials of the whole Hamiltonian, each from LAPACK's eigenvectors.

A step is the commutator-free Magnus method of order 4, with two exponentials. Every step is taken
whole and in two halves, and their difference sets the length of the next.
"""

import math
from collections.abc import Iterator

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.errors import RunError
from frozengas.engine.kernels import lapack
from frozengas.engine.solvers.moving.dynamics import Drive, Dynamics

_NODES = 0.5 + np.array([-1, 1]) * math.sqrt(3) / 6
_WEIGHTS = 0.25 + np.array([[1, -1], [-1, 1]]) * math.sqrt(3) / 6
_TOLERANCE = 3e-8  # of the difference, which is 15 times the error of the two halves
_ROUNDING = 50 * float(np.finfo(float).eps)


def steps(
    dynamics: Dynamics, state: ComplexArray, drive: Drive, start: float, stops: FloatArray
) -> Iterator[tuple[float, ComplexArray]]:
    """The time and the state after each step, for one detuning. Every stop ends a step."""
    flight, pairs = dynamics.flight, dynamics.pairs
    atoms = np.arange(len(flight.positions))
    step, switch = 0.01, start
    longest = 1 / (abs(drive.segment.rf_frequency) or 1e-300)
    for stop in stops:
        while start < stop:
            if start >= switch:
                switch = flight.next_switch(atoms, start)
            turning = flight.leg(pairs.first, pairs.second, start, start).turning_time()
            limit = min(stop, switch, start + turning / 2, start + longest)
            end = min(start + step, limit)
            if not (length := end - start) > 0:
                raise RunError("Two atoms collide.")
            offsets = length * np.concatenate([_NODES, _NODES / 2, (1 + _NODES) / 2])
            matrices = _hamiltonians(dynamics, drive, start, offsets)
            whole = _magnus(matrices[:2], length, state)
            halves = _magnus(matrices[4:], length / 2, _magnus(matrices[2:4], length / 2, state))
            allowed = _TOLERANCE + _ROUNDING * length * np.abs(matrices).max()
            excess = float(np.linalg.norm(halves - whole)) / allowed
            proposed = length * min(2.0, max(0.2, 0.85 * (excess + 1e-10) ** -0.2))
            step = max(step, proposed) if end == limit and excess <= 1 else proposed
            if excess <= 1:
                start, state = end, halves + (halves - whole) / 15
                yield start, state


def cross(
    dynamics: Dynamics, state: ComplexArray, drive: Drive, start: float, stops: FloatArray
) -> tuple[ComplexArray, ComplexArray]:
    """Like `Dynamics.cruise`."""
    after, found = state.copy(), np.empty((len(stops), state.shape[1]), complex)
    for column in range(state.shape[1]):
        own, reached = slice(column, column + 1), 0
        alone = Drive(drive.segment, drive.swept[own])
        for time, now in steps(dynamics, state[:, own], alone, start, stops):
            if time == stops[reached]:
                after[:, own], found[reached, own] = now, dynamics.measure(now)
                reached += 1
    return after, found


def _hamiltonians(
    dynamics: Dynamics, drive: Drive, start: float, offsets: FloatArray
) -> ComplexArray:
    blocks = dynamics.blocks(np.arange(len(dynamics.flight.positions)), start, offsets)
    size, kind = len(dynamics.detuned), np.result_type(float, *(x.matrices for x in blocks))
    matrices = np.zeros((len(offsets), size, size), kind)
    for rows, values in blocks:
        matrices[:, rows[:, :, None], rows[:, None]] = values[:, None]
    matrices[:, range(size), range(size)] = drive.at(start + offsets) * dynamics.detuned
    return matrices


def _magnus(matrices: ComplexArray, step: float, state: ComplexArray) -> ComplexArray:
    for early, late in _WEIGHTS:
        levels, vectors = lapack.eigh(early * matrices[0] + late * matrices[1])
        state = vectors @ (np.exp(-1j * step * levels)[:, None] * (vectors.conj().T @ state))
    return state
