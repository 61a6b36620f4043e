"""The method for many states: it needs H only as a product with a vector.

A constant segment is one Lanczos propagation. In any other, a step is two exponentials, at
detunings chosen so that the error is of fourth order (Blanes and Moan's commutator-free scheme).
Each exponential is a short Lanczos run, to which the distance of a close pair's levels hardly
matters. The segment is solved with more and more steps, until two solutions agree.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.solvers.manybody import propagation
from frozengas.engine.solvers.manybody.hamiltonian import Hamiltonian, multiply
from frozengas.engine.solvers.pulsed.dense import Dense
from frozengas.engine.solvers.pulsed.schedule import legendre_series, steepness
from frozengas.engine.solvers.pulsed.stepper import Stepper, Varying

TOLERANCE = 3e-6  # on the distance of two states; the better one is up to 7 times nearer the truth
_MORE = 1.7
_IN_EXPONENTIALS = 0.05  # their share of the tolerance
_MOST_VECTORS = 60
_PLACES = np.array([0.37, 0.71, 1.0])  # in an exponential, where its residual is sampled
_ROUNDING = 32 * float(np.finfo(float).eps)


class Krylov(Stepper):
    """`hamiltonian` is H + D. `Dense` gets a segment that needs over `most_steps` per time."""

    def __init__(self, hamiltonian: Hamiltonian, most_steps: float = math.inf) -> None:
        self._hamiltonian, self._most_steps = hamiltonian, most_steps
        self._detuned = hamiltonian.diagonal
        self._operands = hamiltonian.operands(np.empty(0, complex))[:-1]
        self._norm = hamiltonian.norm_bound()
        self._needed = 1  # vectors, in the last exponential

    def hold(
        self, detuning: float, state: ComplexArray, time: FloatArray
    ) -> Iterator[ComplexArray]:
        hamiltonian = replace(self._hamiltonian, diagonal=detuning * self._detuned)
        is_real = np.isrealobj(hamiltonian.strengths) and not state.imag.any()
        return propagation.evolve(hamiltonian, state.real if is_real else state, time)

    def vary(self, leg: Varying, state: ComplexArray) -> tuple[FloatArray, ComplexArray]:
        segment, duration = leg.segment, leg.segment.stop - leg.segment.start
        tolerance = leg.share * TOLERANCE + _ROUNDING * self._norm * duration
        rate = max(abs(segment.rf_frequency), math.sqrt(steepness(segment, 1)), 1)
        first = steps = math.ceil(2 * rate * duration) + 2
        earlier = None
        while steps <= max(self._most_steps * duration, 8 * first):
            found, last = self._solve(leg, state, steps, tolerance)
            if earlier is not None:
                apart = max(np.abs(found - earlier[0]).max(), np.linalg.norm(last - earlier[1]))
                if apart <= tolerance:
                    return found, last
            earlier, fewer, steps = (found, last), steps, math.ceil(_MORE * steps)
            # Steps in time with a close pair's oscillation drive it. Two grids must not share that.
            while math.gcd(steps, fewer) > 1:
                steps += 1
        matrix = replace(self._hamiltonian, diagonal=0 * self._detuned).dense()
        return Dense(matrix, self._detuned).vary(leg, state)

    def _solve(
        self, leg: Varying, state: ComplexArray, steps: int, tolerance: float
    ) -> tuple[FloatArray, ComplexArray]:
        """In so many equal steps. A time between two of them is reached by a step aside."""
        segment, swept, time, measure, _ = leg
        length = (segment.stop - segment.start) / steps
        allowed = _IN_EXPONENTIALS * tolerance / steps
        starts = segment.start + length * np.arange(steps)
        firsts = np.append(np.searchsorted(time[:-1], starts), len(time) - 1)
        rows, self._needed = np.empty((_MOST_VECTORS + 1, len(state)), complex), 1

        def step(state: ComplexArray, series: FloatArray, length: float) -> ComplexArray:
            for detuning in (series[0] - 2 / 3 * series[1], series[0] + 2 / 3 * series[1]):
                state = self._exponential(rows, state, detuning, length / 2, allowed)
            return state

        found = []
        for i, series in enumerate(legendre_series(segment, swept, starts, length)):
            for rest in time[firsts[i] : firsts[i + 1]] - starts[i]:
                (aside,) = legendre_series(segment, swept, starts[i : i + 1], rest)
                found.append(measure(step(state, aside, rest)[:, None]))
            state = step(state, series, length)
        return np.hstack([*found, measure(state[:, None])]), state

    def _exponential(
        self, rows: ComplexArray, state: ComplexArray, detuning: float, time: float, allowed: float
    ) -> ComplexArray:
        """exp(−i(H + ΔD)t) state. The error is at most the integral of the residual."""
        diagonal, small = detuning * self._detuned, np.zeros((len(rows),) * 2)
        rows[0] = state
        for m in range(1, len(rows)):
            basis, new = rows[:m], rows[m]
            multiply(*self._operands, diagonal, rows[m - 1], new)  # type: ignore[call-arg]
            for _ in range(2):  # a close pair leaves too much of the basis in it after one pass
                overlaps = (basis @ new.conj()).conj()
                new -= overlaps @ basis
                small[m - 1, m - 1] += overlaps[-1].real
            small[m, m - 1] = beta = math.sqrt(np.vdot(new, new).real)
            if m >= self._needed - 1 or beta * time <= allowed or m == len(state):
                levels, vectors = np.linalg.eigh(small[:m, :m])
                found = (vectors * vectors[0]) @ np.exp(np.outer(levels, -1j * time * _PLACES))
                if beta * time * (np.abs(found[-1]).max() - _ROUNDING) <= allowed:
                    self._needed = m
                    result: ComplexArray = found[:, -1] @ basis
                    return result / math.sqrt(np.vdot(result, result).real)
            new *= 1 / beta
        for _ in range(2):
            state = self._exponential(rows, state, detuning, time / 2, allowed / 2)
        return state
