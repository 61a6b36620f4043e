"""Levels and eigenvectors of a real symmetric tridiagonal matrix, with the GIL released."""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import RunError
from frozengas.engine.kernels.lapack import _call


def eigenvalues(diagonal: FloatArray, beside: FloatArray) -> FloatArray:
    """The levels in increasing order, from `dsterf`. `beside` is the off-diagonal."""
    levels, info = diagonal.copy(), np.zeros(1, np.intc)
    _call("dsterf", len(levels), levels, beside.copy(), info)
    _check("dsterf", int(info[0]))
    return levels


def eigensystem(diagonal: FloatArray, beside: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Levels and eigenvectors (columns), from `dstedc`.

    Lanczos matrices repeat levels to the last bit. Divide and conquer gains speed from that,
    where the algorithm behind `dsyevr` can fail.
    """
    n = len(diagonal)
    levels, vectors, info = diagonal.copy(), np.empty((n, n), order="F"), np.zeros(1, np.intc)
    work, integers = np.empty(1 + 4 * n + n * n), np.empty(3 + 5 * n, np.intc)
    _call(
        "dstedc", b"I", n, levels, beside.copy(), vectors, n,
        work, work.size, integers, integers.size, info,
    )  # fmt: skip
    _check("dstedc", int(info[0]))
    return levels, vectors


def _check(routine: str, info: int) -> None:
    if info != 0:
        raise RunError(f"LAPACK's {routine} could not diagonalize a Lanczos matrix (code {info}).")
