"""Householder reduction of small Hamiltonians to chains, one realization in each vector lane.

The matrix is its lower triangle, in panels of ROWS rows. A panel is stored column by column up
to the end of its diagonal block, so one WIDE vector holds ROWS elements of WIDTH realizations.
The atoms are numbered backward: the reduction starts from the last row, which is the s′ atom,
and the part still to be reduced is always the start of the array.
"""

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.kernels.couplings import CouplingLaw, coupling
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import (
    FEW_REGISTERS,
    ROWS,
    WIDE,
    WIDTH,
    fold,
    repeat,
    sqrt,
    view,
    where,
)

_NEGLIGIBLE = 1e-280  # a squared length whose inverse is still far from overflow


def workspace(size: int) -> tuple[FloatArray, FloatArray]:
    """The `matrix` and `work` arguments of `reduce_clouds`, for `size` atoms in all."""
    rows = padded(size, ROWS)
    return aligned(rows * (rows + ROWS) // 2, WIDTH), aligned(6, rows, WIDTH)


@kernel
def _panel_start(panel: int) -> int:
    return ROWS * panel * (panel + 1) // 2


@kernel
def _element(row: int, column: int) -> int:
    return (_panel_start(row // ROWS) + column) * ROWS + row % ROWS


@kernel
def _fill(matrix: FloatArray, work: FloatArray, size: int, law: CouplingLaw) -> None:
    """Couplings between the atoms whose coordinates are work[0], work[1] and work[2]."""
    panels, elements = view(matrix, WIDE), view(matrix, WIDTH)
    x, y, z = view(work[0], WIDTH), view(work[1], WIDTH), view(work[2], WIDTH)
    xs, ys, zs = view(work[0], WIDE), view(work[1], WIDE), view(work[2], WIDE)
    rows = work.shape[1]
    for p in range(rows // ROWS):
        start = _panel_start(p)
        for j in range(ROWS * (p + 1)):
            panels[start + j] = coupling(xs[p] - x[j], ys[p] - y[j], zs[p] - z[j], law)
    for i in range(size):
        elements[_element(i, i)] = 0.0
    for i in range(size, rows):  # padding
        for j in range(rows):
            elements[_element(i, j)] = 0.0
            if j >= rows - ROWS:
                elements[_element(j, i)] = 0.0


@kernel
def _update_and_multiply(matrix: FloatArray, work: FloatArray, size: int) -> None:
    """A −= v wᵀ + w vᵀ, then y = A x, in one pass over the first `size` rows."""
    panels = view(matrix, WIDE)
    v, w, x, y = (
        view(work[0], WIDTH),
        view(work[1], WIDTH),
        view(work[2], WIDTH),
        view(work[3], WIDTH),
    )
    vs, ws, xs, ys = (
        view(work[0], WIDE),
        view(work[1], WIDE),
        view(work[2], WIDE),
        view(work[3], WIDE),
    )
    for p in range((size + ROWS - 1) // ROWS):
        start = _panel_start(p)
        vp, wp, yp = vs[p], ws[p], repeat(0.0, WIDE)
        if FEW_REGISTERS:  # so the panel is updated first, and read again from the nearest cache
            for j in range(ROWS * (p + 1)):
                panels[start + j] = panels[start + j] - vp * w[j] - wp * v[j]
        xp = xs[p]
        for j in range(ROWS * p):
            a = panels[start + j]
            if not FEW_REGISTERS:
                a = panels[start + j] = a - vp * w[j] - wp * v[j]
            yp += a * x[j]
            y[j] += fold(a * xp, WIDTH)
        for j in range(ROWS * p, ROWS * (p + 1)):  # the diagonal block holds both triangles
            a = panels[start + j]
            if not FEW_REGISTERS:
                a = panels[start + j] = a - vp * w[j] - wp * v[j]
            yp += a * x[j]
        ys[p] = yp


@kernel
def _reduce(matrix: FloatArray, work: FloatArray, size: int) -> None:
    """Leave the diagonal in work[4] and the off-diagonal in work[5], the s′ atom first.

    Each reflection is 1 − τ x xᵀ. Its update of the matrix waits in (v, w) for the next pass.
    """
    elements = view(matrix, WIDTH)
    v, w, x, y = (
        view(work[0], WIDTH),
        view(work[1], WIDTH),
        view(work[2], WIDTH),
        view(work[3], WIDTH),
    )
    diagonal, off_diagonal = view(work[4], WIDTH), view(work[5], WIDTH)
    for j in range(work.shape[1]):
        v[j] = w[j] = x[j] = 0.0
    for k in range(size - 1, -1, -1):
        row, vk, wk = _element(k, 0), v[k], w[k]
        square = repeat(0.0, WIDTH)
        for j in range(k):
            xj = elements[row + ROWS * j] - vk * w[j] - wk * v[j]
            square += xj * xj
            x[j] = xj
        x[k] = 0.0
        length = sqrt(square)
        diagonal[size - 1 - k] = elements[row + ROWS * k] - 2 * vk * wk
        off_diagonal[size - 1 - k] = length
        if k == 0:
            break
        signed = where(x[k - 1] < 0, 0 - length, length)
        x[k - 1] += signed
        tau = where(square > _NEGLIGIBLE, 1 / (signed * x[k - 1]), 0.0)

        _update_and_multiply(matrix, work, k)

        overlap = repeat(0.0, WIDTH)
        for j in range(k):
            overlap += x[j] * y[j]
        overlap *= 0.5 * tau
        for j in range(k):
            v[j], w[j] = x[j], tau * (y[j] - overlap * x[j])
        v[k] = w[k] = 0.0


@kernel
def reduce_clouds(
    positions: FloatArray,
    law: CouplingLaw,
    chains: FloatArray,
    matrix: FloatArray,
    work: FloatArray,
) -> None:
    """Fill chains[r] with the diagonal and the off-diagonal for positions[r], at u = 1, Δ = 0."""
    count, size, _ = positions.shape
    for start in range(0, count, WIDTH):
        for lane in range(WIDTH):
            r = min(start + lane, count - 1)  # spare lanes repeat the last realization
            for i in range(size):
                for axis in range(3):
                    work[axis, size - 1 - i, lane] = positions[r, i, axis]
        _fill(matrix, work, size, law)
        _reduce(matrix, work, size)
        for lane in range(min(WIDTH, count - start)):
            for i in range(size):
                chains[start + lane, 0, i] = work[4, i, lane]
                chains[start + lane, 1, i] = work[5, i, lane]
