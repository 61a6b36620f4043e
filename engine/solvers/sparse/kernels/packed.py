"""The couplings of a large cloud in 2 N² bytes, and their product with a vector.

The product is bound by memory traffic. So only the lower triangle is kept, in square tiles, as
32-bit multiples of a `quantum`: it is the absolute error of a coupling that turns a phase, so
fixed point loses far less than single precision would. The few couplings too large for 32 bits
stay exact, in a list of near pairs.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.kernels.couplings import CouplingLaw, coupling
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import (
    WIDTH,
    anywhere,
    fold,
    gather,
    magnitude,
    prefetch,
    repeat,
    rint,
    stretch,
    view,
    where,
)

_TILE = WIDTH * WIDTH
_AHEAD = 768 // _TILE  # tiles in 3 kB: the CPU's own prefetching is too timid for main memory
_LARGEST = 2.0**31 - 1


class Packed(NamedTuple):
    """A symmetric matrix with zeros on its diagonal."""

    tiles: NDArray[np.int32]
    quantum: float
    near_pairs: NDArray[np.uint32]
    near_couplings: FloatArray


class Packer:
    """Packs one cloud after another into the same memory."""

    def __init__(self, atoms: int, law: CouplingLaw, quantum: float) -> None:
        self._law, self._quantum = law, quantum
        side = padded(atoms, WIDTH) // WIDTH
        self._tiles = aligned(side * (side + 1) // 2, _TILE, dtype=np.int32)
        self._atoms = aligned(4, side * WIDTH)  # x, y, z and the atom's number
        self._atoms[3, :atoms] = np.arange(atoms)
        self._atoms[3, atoms:] = np.nan  # padding is neither before nor after any atom
        self._scratch = aligned(_TILE)
        self._reserve(8 * atoms)

    def _reserve(self, pairs: int) -> None:
        self._pairs, self._couplings = np.empty((pairs, 2), np.uint32), np.empty(pairs)

    def pack(self, positions: FloatArray) -> Packed:
        self._atoms[:3, : len(positions)] = positions.T
        while True:
            matrix = Packed(self._tiles, self._quantum, self._pairs, self._couplings)
            near = _fill(matrix, self._atoms, self._law, self._scratch)
            if near <= len(self._pairs):
                return Packed(
                    self._tiles, self._quantum, self._pairs[:near], self._couplings[:near]
                )
            self._reserve(near + near // 4)


@kernel
def _fill(matrix: Packed, atoms: FloatArray, law: CouplingLaw, scratch: FloatArray) -> int:
    """Returns the number of near pairs, even where the list is too short for them."""
    x, y, z = view(atoms[0], WIDTH), view(atoms[1], WIDTH), view(atoms[2], WIDTH)
    number, tiles, near = view(atoms[3], WIDTH), view(matrix.tiles, _TILE), 0
    for p in range(atoms.shape[1] // WIDTH):
        xp, yp, zp = stretch(x[p], _TILE), stretch(y[p], _TILE), stretch(z[p], _TILE)
        for j in range(p + 1):
            k = coupling(xp - x[j], yp - y[j], zp - z[j], law)
            k = where(number[j] < stretch(number[p], _TILE), k, 0.0)
            quanta = rint(k * (1 / matrix.quantum))
            fits = magnitude(quanta) <= _LARGEST
            tiles[p * (p + 1) // 2 + j] = where(fits, quanta, 0.0)
            if anywhere(where(fits, 0.0, 1.0) > 0):
                view(scratch, _TILE)[0] = where(fits, 0.0, k)
                for i in range(_TILE):
                    if scratch[i] != 0:
                        if near < len(matrix.near_couplings):
                            matrix.near_pairs[near, 0] = WIDTH * p + i // WIDTH
                            matrix.near_pairs[near, 1] = WIDTH * j + i % WIDTH
                            matrix.near_couplings[near] = scratch[i]
                        near += 1
    return near


@kernel
def multiply(matrix: Packed, vector: FloatArray, product: FloatArray, backward: bool) -> None:
    """product = matrix × vector. Going `backward` every other time starts on what is in cache."""
    tiles, x, y = view(matrix.tiles, _TILE), view(vector, WIDTH), view(product, WIDTH)
    side, direction = len(vector) // WIDTH, -1 if backward else 1
    for j in range(side):
        y[j] = 0.0
    for step in range(side):
        p = side - 1 - step if backward else step
        start, xp, yp = p * (p + 1) // 2, stretch(x[p], _TILE), repeat(0.0, _TILE)
        for count in range(p + 1):
            j = p * backward + direction * count
            prefetch(tiles, start + j + direction * _AHEAD)
            a = tiles[start + j]
            yp += a * x[j]
            y[j] += fold(a * xp, WIDTH)
        y[p] += gather(yp, WIDTH)
    for j in range(side):
        y[j] *= matrix.quantum
    for n, k in enumerate(matrix.near_couplings):
        row, column = matrix.near_pairs[n, 0], matrix.near_pairs[n, 1]
        product[row] += k * vector[column]
        product[column] += k * vector[row]
