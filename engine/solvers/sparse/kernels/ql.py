"""Levels and weights of many chains at once: implicit QL that carries only the first row.

The rotations of one chain depend on each other, so WIDE chains go side by side, each with its
own shift. A chain of m sites fills the last m rows of its lane. Levels converge at its `top`,
which then moves down; above `top` a sweep is the exact identity, so no lane affects another.
"""

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.buffers import aligned
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import (
    ROWS,
    WIDE,
    Vector,
    anywhere,
    magnitude,
    repeat,
    sqrt,
    view,
    where,
)

# Bonds far below `top` shrink with every sweep. Held above this, they never underflow to 0/0.
_FLOOR = 1e-60
_EPSILON = 2.0**-52
_SWEEPS_PER_LEVEL = 30  # LAPACK's limit; under 2 are typical


def workspace(sites: int) -> FloatArray:
    """The `work` argument of `diagonalize`, for chains of up to `sites` sites."""
    return aligned(4, sites + 1, WIDE)


@kernel
def _sweep(
    d: Vector, e: Vector, z: Vector, top: Vector, shift: Vector, stop: int, last: int
) -> None:
    """Chase the bulge from row `last` up to each lane's `top`, which is at least `stop`."""
    s, c, p = repeat(1.0, WIDE), repeat(1.0, WIDE), repeat(0.0, WIDE)
    g = d[last] - shift
    for i in range(last - 1, stop - 2, -1):
        active = top <= i
        f, b = s * e[i], c * e[i]
        square = f * f + g * g
        r = sqrt(square)
        inverse = r * (1 / square)  # the division need not wait for the root
        s, c = where(active, f * inverse, 0.0), where(active, g * inverse, 1.0)
        e[i + 1] = where(active, r + _FLOOR, g)
        g = d[i + 1] - p
        r = (d[i] - g) * s + 2 * c * b
        p = s * r
        d[i + 1] = g + p
        g = c * r - b
        z[i], z[i + 1] = c * z[i] - s * z[i + 1], s * z[i] + c * z[i + 1]


@kernel
def _converge(work: FloatArray, start: int, last: int, tolerance: float) -> bool:
    """Diagonalize the chains in rows `start` to `last`. False if one does not converge."""
    d, e, z = view(work[0], WIDE), view(work[1], WIDE), view(work[2], WIDE)
    top, norm = view(work[3], WIDE)[0], repeat(0.0, WIDE)
    for i in range(start, last + 1):
        row = magnitude(d[i]) + e[i]
        norm = where(row > norm, row, norm)
    # A sweep blurs the shift by the rounding of the largest row, so finer bonds may never shrink.
    negligible = tolerance + _EPSILON * norm
    for _ in range(_SWEEPS_PER_LEVEL * (last - start + 1)):
        # Move each top past its negligible bonds, and pick up the 2×2 block where it stops.
        upper, lower, bond = repeat(0.0, WIDE), repeat(0.0, WIDE), repeat(1.0, WIDE)
        i = start
        while i < last and anywhere((i <= top) & (top < last)):
            here = top == i
            done = here & (magnitude(e[i]) <= negligible)
            upper, lower = where(here, d[i], upper), where(here, d[i + 1], lower)
            bond = where(here, e[i], bond)
            e[i], top = where(done, 0.0, e[i]), where(done, top + 1, top)
            i += 1
        while not anywhere(top <= start):
            start += 1
        if start == last:
            return True
        half = 0.5 * (lower - upper)
        root = sqrt(half * half + bond * bond)
        wilkinson = upper - bond * bond / where(half < 0, half - root, half + root)
        _sweep(d, e, z, top, wilkinson, start, last)
    return False


@kernel
def diagonalize(
    chains: FloatArray,
    u: FloatArray,
    detuning: FloatArray,
    sites: IntArray,
    order: IntArray,
    tolerance: float,
    lines: FloatArray,
    work: FloatArray,
) -> int:
    """Put the levels of problem k in lines[k, 0], and their weights |⟨0|m⟩|² in lines[k, 1].

    k counts through (realization, u, detuning), and problem k keeps sites[k] sites. `order` lists
    the problems from the longest down, so that neighboring lanes finish together. Weightless
    levels pad the lines to a multiple of ROWS. A bond below `tolerance` counts as 0.
    Returns -1, or a problem that did not converge.
    """
    for begin in range(0, len(order), WIDE):
        group = order[begin : begin + WIDE]
        last = sites[group[0]]
        for i in range(last + 1):
            for part in range(3):
                view(work[part], WIDE)[i] = 0.0
        view(work[3], WIDE)[0] = last
        for lane, k in enumerate(group):
            r, point = divmod(k, len(u) * len(detuning))
            scale, top = u[point // len(detuning)], last + 1 - sites[k]
            for i in range(1, sites[k]):
                work[0, top + i, lane] = scale * chains[r, 0, i]
            for i in range(1, sites[k] - 1):
                work[1, top + i, lane] = abs(scale) * chains[r, 1, i] + _FLOOR
            work[0, top, lane] = detuning[point % len(detuning)]
            work[1, top, lane] = chains[r, 1, 0] + _FLOOR
            work[2, top, lane] = 1.0
            work[3, 0, lane] = top
        converged = _converge(work, 1, last, tolerance + 2 * _FLOOR)
        for lane, k in enumerate(group):
            top = last + 1 - sites[k]
            for i in range(sites[k]):
                lines[k, 0, i], lines[k, 1, i] = work[0, top + i, lane], work[2, top + i, lane] ** 2
                if not converged and work[1, top + i, lane] != 0 and i < sites[k] - 1:
                    return int(k)
            for i in range(sites[k], sites[k] + -sites[k] % ROWS):
                lines[k, 0, i] = lines[k, 1, i] = 0.0
    return -1
