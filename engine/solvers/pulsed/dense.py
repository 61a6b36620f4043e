"""The dense method: LAPACK diagonalizes H + ΔD, and its cost does not depend on ‖H‖.

A constant segment takes one diagonalization. Any other is cut into short steps, in each of which
Δ = Σ Δₖ Pₖ. The mean Δ₀ is treated exactly, and the rest to first order, with its integrals over
the phases of the levels done in closed form. The matrix of a step is a smooth function of Δ₀
however large ‖H‖ is, so it is interpolated between a few values of Δ₀.

It runs no compiled kernel, so it is also their check.
"""

import functools
import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.polynomial import chebyshev

from frozengas.engine.arrays import ComplexArray, FloatArray, IntArray
from frozengas.engine.kernels import lapack
from frozengas.engine.solvers.manybody.hamiltonian import Amplitudes, superpose, turn
from frozengas.engine.solvers.pulsed.schedule import ORDERS, legendre_series, own_range, steepness
from frozengas.engine.solvers.pulsed.stepper import Stepper, Varying

TOLERANCE = 3e-6  # on an estimate of the error of the state, which errs on the safe side
_SMALL = 0.01  # the share of the tolerance for each term that is left out
_MOST_NODES = 8
_SHORTER = 0.85
_ELEMENTS_AT_ONCE = 2**17
_STEPS_AT_ONCE = 2**12
_SLACK = 2.0**-50  # times that differ by this share are the same
_TINY_ANGLE = 3e-3  # below it, the closed forms of the Bessel functions lose too many digits

Diagonalize = Callable[[Amplitudes], tuple[FloatArray, Amplitudes]]
Node = tuple[FloatArray, Amplitudes, Amplitudes]
"""At one Δ: the levels, the eigenvectors, and D between those."""


class Dense(Stepper):
    """`matrix` is H, and `detuned` the diagonal of D."""

    def __init__(
        self, matrix: Amplitudes, detuned: FloatArray, diagonalize: Diagonalize = lapack.eigh
    ) -> None:
        self._detuned = detuned

        @functools.lru_cache(3)  # the pulses of a Ramsey sequence are the same at every point
        def eigenstates(detuning: float) -> tuple[FloatArray, Amplitudes]:
            return diagonalize(matrix + np.diag(detuning * detuned))

        self._eigenstates = eigenstates

    def hold(
        self, detuning: float, state: ComplexArray, time: FloatArray
    ) -> Iterator[ComplexArray]:
        levels, vectors = self._eigenstates(detuning)
        return turn(levels, vectors, superpose(vectors.conj().T, state[:, None]), time)

    def vary(self, leg: Varying, state: ComplexArray) -> tuple[FloatArray, ComplexArray]:
        size = float(np.abs(self._detuned).max())
        steps = _Steps(leg, self._node, size, leg.share * TOLERANCE)
        now, found = leg.segment.start, []
        for goal in leg.time:
            now, state = steps.advance(now, float(goal), state)
            found.append(leg.measure(state[:, None]))
        return np.hstack(found), state

    def _node(self, detuning: float) -> Node:
        levels, vectors = self._eigenstates(detuning)
        return levels, vectors, (vectors.conj().T * self._detuned) @ vectors


class _Steps:
    """The steps through one segment. `size` is ‖D‖."""

    def __init__(
        self, leg: Varying, node: Callable[[float], Node], size: float, tolerance: float
    ) -> None:
        segment, swept = leg.segment, leg.swept
        self._segment, self._swept, self._size = segment, swept, size
        low, high = own_range(segment)
        self._center = (low + high) / 2 + segment.is_swept * swept
        self._radius = (high - low) / 2 or 1.0
        duration = segment.stop - segment.start
        self._rate = tolerance / duration  # the error allowed per time
        self._steepness = [steepness(segment, k) for k in range(ORDERS + 1)]

        length = duration
        while max(self._term(0, _MOST_NODES, length), self._term(ORDERS, 0, length)) > 1:
            length *= _SHORTER
        for place in (-1, 0, 1):
            levels, _, detuned = node(self._center + place * self._radius)
            gaps, squares = np.abs(levels[:, None] - levels), np.abs(detuned) ** 2
            while self._second_order(gaps, squares, length) > self._rate:
                length *= _SHORTER
        self._longest = length
        count = next(n for n in range(1, _MOST_NODES + 1) if self._term(0, n, length) <= 1)
        places = chebyshev.chebpts1(count)
        self._nodes = [node(self._center + place * self._radius) for place in places]
        self._to_series = np.linalg.inv(chebyshev.chebvander(places, count - 1))
        terms = [(k, n) for k, n in np.ndindex(ORDERS, count) if self._term(k, n, length) > 1]
        self._orders, self._degrees = np.array(terms or [(0, 0)]).T
        self._length, self._matrices = 0.0, np.empty((0, 0), complex)

    def advance(self, now: float, goal: float, state: ComplexArray) -> tuple[float, ComplexArray]:
        """The time reached, which is `goal` within rounding, and the state then."""
        if goal - now <= 2 * _SLACK * goal:
            return now, state
        count, size = math.ceil((goal - now) / self._longest), len(state)
        if abs(count * self._length - (goal - now)) > _SLACK * goal:
            self._tabulate((goal - now) / count)
        length, chunk = self._length, max(1, _ELEMENTS_AT_ONCE // size**2)
        for first in range(0, count, _STEPS_AT_ONCE):
            factors = self._factors(np.arange(first, min(first + _STEPS_AT_ONCE, count)), now)
            for i in range(0, len(factors), chunk):
                for step in superpose(factors[i : i + chunk], self._matrices):
                    state = step.reshape(size, size) @ state
        return now + count * length, state

    def _factors(self, steps: IntArray, now: float) -> FloatArray:
        """Δₖ Tₙ(Δ₀) for each step and term, with 1 in place of the Δₖ of k = 0."""
        series = legendre_series(
            self._segment, self._swept, now + steps * self._length, self._length
        )
        place = (series[:, 0] - self._center) / self._radius
        series[:, 0] = 1
        shapes = chebyshev.chebvander(place, len(self._nodes) - 1)
        return np.asarray(series[:, self._orders] * shapes[:, self._degrees])

    def _tabulate(self, length: float) -> None:
        """The matrix of each term, for steps of this length."""
        size = len(self._nodes[0][0])
        self._length, self._matrices = length, np.zeros((len(self._orders), size**2), complex)
        for weights, (levels, vectors, detuned) in zip(self._to_series.T, self._nodes, strict=True):
            half = np.exp(-0.5j * length * levels)
            kick = -1j * length * half[:, None] * detuned * half
            bessel = _bessel((levels[:, None] - levels) * (length / 2))
            for k in range(self._orders.max() + 1):
                inner = 1j**k * bessel[k] * kick if k else np.diag(half**2)
                matrix = superpose(vectors, superpose(vectors.conj(), inner.T).T).ravel()
                for term in np.flatnonzero(self._orders == k):
                    self._matrices[term] += weights[self._degrees[term]] * matrix

    def _term(self, order: int, degree: int, length: float) -> float:
        """How far the term Δₖ Tₙ(Δ₀) can move the state, over what may be left out."""
        odd = math.prod(range(1, 2 * order, 2))
        in_time = self._size * self._steepness[order] * (length / 2) ** order / odd / 2
        in_mean = 2 * (self._radius * self._size * length / 2) ** degree / math.factorial(degree)
        return (in_time if order else 1 / length) * in_mean / (_SMALL * self._rate)

    def _second_order(self, gaps: FloatArray, squares: FloatArray, length: float) -> float:
        """The error per time from the squared slope of Δ. Gaps near 4/length are the worst."""
        angle = gaps * length + 1e-300
        shift = (squares * np.minimum(angle / 100, 0.2 / angle)).sum(axis=1).max()
        return float(self._steepness[1] ** 2 * length**3 * shift)


def _bessel(x: FloatArray) -> list[FloatArray]:
    """The spherical Bessel functions jₖ(x), for k below ORDERS."""
    tiny = np.abs(x) < _TINY_ANGLE
    inverse = 1 / np.where(tiny, 1.0, x)
    found = [np.cos(x) * inverse, np.sin(x) * inverse]
    for k in range(ORDERS - 1):
        found.append((2 * k + 1) * inverse * found[-1] - found[-2])
    leading = np.ones_like(x)
    for k, values in enumerate(found[1:]):
        np.copyto(values, leading, where=tiny)
        leading *= x / (2 * k + 3)
    return found[1:]
