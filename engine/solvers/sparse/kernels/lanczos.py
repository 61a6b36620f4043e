"""Lanczos reduction of one large Hamiltonian to a chain, stopped once the rest cannot matter.

The basis spans the s atoms and starts from their couplings to the s′ atom. It is stored in
blocks: basis[b, j, i] is piece j of vector ROWS·b + i, so one WIDE load serves ROWS vectors.
"""

import math

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import (
    ROWS,
    WIDE,
    WIDTH,
    fold,
    gather,
    prefetch,
    repeat,
    stretch,
    total,
    view,
)
from frozengas.engine.solvers.sparse.kernels.packed import Packed, multiply
from frozengas.engine.solvers.sparse.kernels.truncation import can_cut, first_reach, next_reach

_AHEAD = 1024 // WIDE  # vectors in 8 kB


@kernel
def _dot(left: FloatArray, right: FloatArray) -> float:
    x, y, sums = view(left, WIDTH), view(right, WIDTH), repeat(0.0, WIDTH)
    for j in range(len(left) // WIDTH):
        sums += x[j] * y[j]
    return float(total(sums))


@kernel
def _subtract(vector: FloatArray, factor: float, other: FloatArray) -> None:
    for j in range(len(vector)):
        vector[j] -= factor * other[j]


@kernel
def _project_out(basis: FloatArray, blocks: int, vector: FloatArray, backward: bool) -> None:
    """Gram–Schmidt by blocks. One block is subtracted while the next comes from memory."""
    w, pieces = view(vector, WIDTH), len(vector) // WIDTH
    previous, shares = view(basis[0], WIDE), repeat(0.0, WIDE)
    for step in range(blocks):
        block = view(basis[blocks - 1 - step if backward else step], WIDE)
        overlaps = repeat(0.0, WIDE)
        for j in range(pieces):
            prefetch(block, j + _AHEAD)
            overlaps += block[j] * w[j]
            w[j] -= fold(previous[j] * shares, WIDTH)
        previous, shares = block, stretch(gather(overlaps, ROWS), WIDE)
    for j in range(pieces):
        w[j] -= fold(previous[j] * shares, WIDTH)


@kernel
def reduce_packed(
    matrix: Packed,
    u: float,
    horizon: float,
    bound: float,
    chain: FloatArray,
    basis: FloatArray,
    work: FloatArray,
) -> int:
    """Extend `chain` until it may be cut (see `truncation`) for this u, and so for any smaller.

    work[0] holds the couplings of the s′ atom. Returns the sites, or 0 if `basis` is too short.
    """
    w, q, old = work[0], work[1], work[2]
    q[:] = 0.0
    chain[1, 0] = beta = math.sqrt(_dot(w, w))
    reach = first_reach(beta, horizon)
    for site in range(1, chain.shape[1]):
        block, row = divmod(site - 1, ROWS)
        if block == len(basis):
            return 0
        q, old = old, q
        stored, scale = view(basis[block], WIDTH), 1 / beta if beta else 0.0
        for j in range(len(w) // WIDTH):
            if row == 0:
                view(basis[block], WIDE)[j] = 0.0
            stored[ROWS * j + row] = view(q, WIDTH)[j] = scale * view(w, WIDTH)[j]

        multiply(matrix, q, w, site % 2 == 0)
        _subtract(w, beta, old)
        chain[0, site] = _dot(q, w)
        _subtract(w, chain[0, site], q)
        # Close pairs give far outlying levels, which would return as copies every few steps.
        beta = math.sqrt(_dot(w, w))
        for _ in range(4):
            _project_out(basis, block + 1, w, site % 2 == 0)
            _subtract(w, _dot(q, w), q)
            before, beta = beta, math.sqrt(_dot(w, w))
            if beta >= 0.7 * before:  # else so much canceled that its rounding error counts
                break
        chain[1, site] = beta

        phase = u * horizon * beta
        if can_cut(reach, phase, bound) or not np.isfinite(beta):
            return site + 1
        reach = next_reach(reach, phase)
    return int(chain.shape[1])
