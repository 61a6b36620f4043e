"""exp(−iTt) e₁ for a Lanczos matrix T: the state in the basis of the Lanczos vectors.

A Taylor series on the m elements of that small vector costs m‖T‖t, and the eigenvectors of T cost
m² or more. The series wins on an ordinary cloud, and the eigenvectors when a pair is very close.
"""

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.lapack import eigh_chain
from frozengas.engine.solvers.manybody.hamiltonian import superpose

_ANGLE = 3.0  # the largest ‖T‖ × step; cancellation in the series costs a factor exp of this
_LAST_TERM = 1e-16
_BREAK_EVEN = 16  # steps for each row of T, at which the two ways cost the same
_UNDERFLOW = 1e-100  # smaller elements are set to 0: subnormal numbers are very slow


class Coefficients:
    """To be asked for `count` times up to `duration`, in increasing order."""

    def __init__(self, alpha: FloatArray, beside: FloatArray, duration: float, count: int) -> None:
        self._alpha, self._beside = alpha, np.pad(beside, 1)
        self._norm = float((np.abs(alpha) + self._beside[1:] + self._beside[:-1]).max())
        self._now, self._parts = 0.0, np.zeros((2, len(alpha)))
        self._parts[0, 0] = 1
        series = self._norm * duration / _ANGLE + count / 4 < _BREAK_EVEN * len(alpha)
        # T repeats levels to the last bit, on which divide and conquer gains and `dsyevr` can fail.
        self._eigensystem = None if series else eigh_chain(alpha, beside)

    def at(self, time: FloatArray) -> ComplexArray:
        """The coefficients, with axes (step, time)."""
        if self._eigensystem is not None:
            levels, vectors = self._eigensystem
            return superpose(vectors, vectors[0, :, None] * np.exp(-1j * np.outer(levels, time)))
        intervals = np.diff(time, prepend=self._now)
        self._now = float(time[-1])
        return _follow(self._alpha, self._beside, self._norm, intervals, self._parts)


@kernel
def _follow(
    alpha: FloatArray, beside: FloatArray, norm: float, intervals: FloatArray, parts: FloatArray
) -> ComplexArray:
    """Advance `parts`, the real and the imaginary part, and record it after each interval."""
    size = len(alpha)
    recorded = np.empty((size, len(intervals)), np.complex128)
    term, following = np.zeros((2, size + 2)), np.zeros((2, size + 2))  # with a 0 at each end
    for k, interval in enumerate(intervals):
        steps = int(norm * interval / _ANGLE) + 1
        for _ in range(steps):
            for part in range(2):
                for i in range(size):
                    term[part, i + 1] = parts[part, i] if abs(parts[part, i]) > _UNDERFLOW else 0.0
            order, bound = 0, 1.0
            while bound > _LAST_TERM:
                order += 1
                factor = interval / (steps * order)
                _add_term(alpha, beside, factor, term[1], following[0], parts[0])
                _add_term(alpha, beside, -factor, term[0], following[1], parts[1])
                term, following = following, term
                bound *= norm * factor
        for i in range(size):
            recorded[i, k] = complex(parts[0, i], parts[1, i])
    return recorded


@kernel
def _add_term(
    alpha: FloatArray,
    beside: FloatArray,
    factor: float,
    term: FloatArray,
    following: FloatArray,
    total: FloatArray,
) -> None:
    """following = factor × T term, which is also added to `total`."""
    for i in range(len(alpha)):
        row = beside[i] * term[i] + alpha[i] * term[i + 1] + beside[i + 1] * term[i + 2]
        following[i + 1] = factor * row
        total[i] += factor * row
