"""The Lanczos recurrence βⱼ vⱼ₊₁ = (H − αⱼ) vⱼ − βⱼ₋₁ vⱼ₋₁, in bounded memory.

The vectors are not reorthogonalized. They do lose their orthogonality, but the recurrence still
holds to rounding, and the error bound in `reach` needs nothing more.
"""

import math
from typing import Any

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.kernels.jit import kernel, summing_kernel
from frozengas.engine.solvers.manybody.budget import MAX_STEPS, RING, SLAB, basis_rows
from frozengas.engine.solvers.manybody.hamiltonian import (
    Amplitudes,
    Hamiltonian,
    multiply,
    superpose,
)


class Recurrence:
    """The vectors that grow from `start`, and the tridiagonal matrix T of their α and β."""

    def __init__(self, hamiltonian: Hamiltonian, start: Amplitudes) -> None:
        self._operands = hamiltonian.operands(start)
        self._rows = np.empty((basis_rows(start.nbytes), len(start)), start.dtype)
        self._rows[0] = start
        self._alpha, self._beta = np.empty(MAX_STEPS), np.empty(MAX_STEPS)
        self.kept = len(self._rows) - RING
        self.steps = 0

    @property
    def alpha(self) -> FloatArray:
        return self._alpha[: self.steps]

    @property
    def beta(self) -> FloatArray:
        return self._beta[: self.steps]

    def extend(self, steps: int, negligible: float) -> None:
        """Go on until there are `steps` steps, or until β is no larger than `negligible`."""
        self.steps = self._advance(self.steps, steps, negligible)

    def combine(self, coefficients: ComplexArray) -> ComplexArray:
        """Σⱼ vⱼ coefficients[j, time], with axes (state, time). Call `extend` no more after it."""
        count = len(coefficients)
        states = superpose(self._rows[: min(count, self.kept)].T, coefficients[: self.kept])
        for first in range(self.kept, count, RING):
            block = coefficients[first : first + RING]
            # The same operations as before, so the same bits.
            self._advance(first - 1, first - 1 + len(block), -1.0)
            ring = self._rows[self.kept : self.kept + len(block)]
            for i in range(0, len(states), SLAB):
                states[i : i + SLAB] += superpose(ring[:, i : i + SLAB].T, block)
        return states

    def _advance(self, first: int, stop: int, negligible: float) -> int:
        arrays = self._rows, self._alpha, self._beta
        return _advance(self._operands, *arrays, self.kept, first, stop, negligible)


@kernel
def _advance(
    operands: tuple[Any, ...],
    rows: Amplitudes,
    alpha: FloatArray,
    beta: FloatArray,
    kept: int,
    first: int,
    stop: int,
    negligible: float,
) -> int:
    """Make vⱼ₊₁, αⱼ and βⱼ for first ≤ j < stop. Return the number of steps then taken."""
    width, starts, state, slot, strengths, diagonal = operands
    for j in range(first, stop):
        previous, current = rows[_row(max(j - 1, 0), kept)], rows[_row(j, kept)]
        following = rows[_row(j + 1, kept)]
        multiply(width, starts, state, slot, strengths, diagonal, current, following)
        # α and β are real, so a complex vector is here just a real one of twice the length.
        alpha[j], beta[j] = _orthonormalize(
            following.view(np.float64),
            current.view(np.float64),
            previous.view(np.float64),
            beta[j - 1] if j else 0.0,
        )
        if beta[j] <= negligible:
            return j + 1
    return stop


@kernel
def _row(j: int, kept: int) -> int:
    return j if j < kept else kept + (j - kept) % RING


@summing_kernel
def _orthonormalize(
    product: FloatArray, current: FloatArray, previous: FloatArray, previous_beta: float
) -> tuple[float, float]:
    """Turn `product`, H vⱼ, into vⱼ₊₁."""
    alpha = 0.0
    for i in range(len(product)):
        product[i] -= previous_beta * previous[i]
        alpha += product[i] * current[i]
    square = 0.0
    for i in range(len(product)):
        product[i] -= alpha * current[i]
        square += product[i] * product[i]
    beta = math.sqrt(square)
    inverse = 1 / beta if beta > 0 else 0.0
    for i in range(len(product)):
        product[i] *= inverse
    return alpha, beta
