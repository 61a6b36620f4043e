"""The Lanczos recurrence βⱼ vⱼ₊₁ = (H − αⱼ) vⱼ − βⱼ₋₁ vⱼ₋₁, in bounded memory.

The vectors are not reorthogonalized. They do lose their orthogonality, but the recurrence still
holds to rounding, and the error bound in `reach` needs nothing more.
"""

import math

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.kernels.jit import summing_kernel
from frozengas.engine.manybody.hamiltonian import Amplitudes, Hamiltonian, superpose

MAX_STEPS = 4096  # the eigenvectors of T take 8 MAX_STEPS² bytes
_BASIS_BYTES = 600_000_000  # vectors beyond this are not kept, but computed again
_RING = 64  # rows that those vectors pass through
SLAB = 2048  # states added up at once, which keeps the temporary array small


def basis_rows(vector_bytes: int) -> int:
    """How many vectors a `Lanczos` holds."""
    return _RING + max(2, min(MAX_STEPS + 1, _BASIS_BYTES // vector_bytes))


class Lanczos:
    """The vectors that grow from `start`, and the tridiagonal matrix T of their α and β."""

    def __init__(self, hamiltonian: Hamiltonian, start: Amplitudes) -> None:
        self._hamiltonian = hamiltonian
        self._rows = np.empty((basis_rows(start.nbytes), len(start)), start.dtype)
        self._rows[0] = start
        self._alpha, self._beta = np.empty(MAX_STEPS), np.empty(MAX_STEPS)
        self.kept = len(self._rows) - _RING
        self.steps = 0

    @property
    def alpha(self) -> FloatArray:
        return self._alpha[: self.steps]

    @property
    def beta(self) -> FloatArray:
        return self._beta[: self.steps]

    def extend(self, steps: int, negligible: float) -> None:
        """Go on until there are `steps` steps, or until β is no larger than `negligible`."""
        for j in range(self.steps, steps):
            self._alpha[j], self._beta[j] = self._step(j)
            self.steps = j + 1
            if self._beta[j] <= negligible:
                break

    def combine(self, coefficients: ComplexArray) -> ComplexArray:
        """Σⱼ vⱼ coefficients[j, time], with axes (state, time). Call `extend` no more after it."""
        count = len(coefficients)
        states = superpose(self._rows[: min(count, self.kept)].T, coefficients[: self.kept])
        for first in range(self.kept, count, _RING):
            block = coefficients[first : first + _RING]
            for j in range(first, first + len(block)):
                self._step(j - 1)  # the same operations as before, so the same bits
            ring = self._rows[self.kept : self.kept + len(block)]
            for i in range(0, len(states), SLAB):
                states[i : i + SLAB] += superpose(ring[:, i : i + SLAB].T, block)
        return states

    def _vector(self, j: int) -> Amplitudes:
        row: Amplitudes = self._rows[j if j < self.kept else self.kept + (j - self.kept) % _RING]
        return row

    def _step(self, j: int) -> tuple[float, float]:
        """Make vⱼ₊₁, and return αⱼ and βⱼ."""
        previous, current, following = map(self._vector, (max(j - 1, 0), j, j + 1))
        self._hamiltonian.apply(current, following)
        # α and β are real, so a complex vector is here just a real one of twice the length.
        return _orthonormalize(
            following.view(np.float64),
            current.view(np.float64),
            previous.view(np.float64),
            self._beta[j - 1] if j else 0.0,
        )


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
