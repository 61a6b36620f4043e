"""Which atoms form a group."""

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.jit import kernel


@kernel
def join(bonds: FloatArray, largest: int) -> IntArray:
    """A label for each atom's group. `bonds` holds the squared couplings, and is used up.

    The two groups with the largest sum of bonds between them are joined, again and again, as long
    as the result has at most `largest` atoms.
    """
    count = len(bonds)
    labels, sizes = np.arange(count), np.ones(count, np.int64)
    partners, best = np.empty(count, np.int64), np.empty(count)
    for i in range(count):
        partners[i], best[i] = _partner(bonds, sizes, i, largest)
    while True:
        i = 0
        for k in range(count):
            if best[k] > best[i]:
                i = k
        if best[i] < 0:
            return labels
        j = partners[i]
        if sizes[j] and sizes[i] + sizes[j] <= largest:
            sizes[i], sizes[j], best[j] = sizes[i] + sizes[j], 0, -1.0
            for k in range(count):
                bonds[i, k] += bonds[j, k]
                bonds[k, i] = bonds[i, k]
                if labels[k] == j:
                    labels[k] = i
        partners[i], best[i] = _partner(bonds, sizes, i, largest)


@kernel
def _partner(bonds: FloatArray, sizes: IntArray, i: int, largest: int) -> tuple[int, float]:
    partner, best = 0, -1.0
    for k in range(len(sizes)):
        if bonds[i, k] > best and k != i and 0 < sizes[k] <= largest - sizes[i]:
            partner, best = k, bonds[i, k]
    return partner, best
