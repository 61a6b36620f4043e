"""The angular part of an alkali atom's dipole, between doublets ±|m_j|."""

import functools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from frozengas.engine.arrays import ComplexArray

_DIRECTIONS = 2048


class State(NamedTuple):
    """A doublet: `mj` is |m_j|."""

    n: float
    l: float  # noqa: E741
    j: float
    mj: float


def dipole_matrix(before: State, after: State) -> ComplexArray:
    """√3 ⟨after|r̂|before⟩, with axes (m_j after, m_j before, xyz). Index 0 is the positive m_j.

    Each element is rounded once from its exact square, so it is the same on every machine.

    >>> dipole_matrix(State(33, 0, 0.5, 0.5), State(34, 1, 1.5, 1.5))[0, 0].round(4).tolist()
    [(-0.7071+0j), 0.7071j, 0j]
    """
    matrix = np.zeros((2, 2, 3), dtype=np.complex128)
    if abs(after.l - before.l) != 1:
        return matrix
    # From here on, angular momenta are doubled, and so are whole numbers.
    j, k = round(2 * before.j), round(2 * after.j)
    reduced = (-1) ** ((j + 1) // 2) * (j + 1) * (k + 1) * _three_j(k, j, -1, 1)
    for row, end in enumerate((round(2 * after.mj), -round(2 * after.mj))):
        for column, start in enumerate((round(2 * before.mj), -round(2 * before.mj))):
            square = 3 * (-1) ** ((k - end) // 2) * reduced * _three_j(k, j, -end, start)
            if not square:
                continue
            # x = (r₋ − r₊)/√2 and y = i(r₋ + r₊)/√2, where r₊ raises m_j.
            axes = (0, 0, 1) if end == start else ((start - end) // 2, 1j, 0)
            size = 1 / math.sqrt(float((1 if end == start else 2) / abs(square)))
            matrix[row, column] += np.multiply(axes, math.copysign(size, square))
    return matrix


@functools.cache
def pair_average(a: State, b: State, c: State, d: State) -> float:
    """⟨σ⟩ of a + b → c + d: the mean singular value of the pair's coupling over all directions,
    at unit distance and for unit radial integrals.

    >>> s, p, p_prime = State(25, 0, 0.5, 0.5), State(24, 1, 0.5, 0.5), State(34, 1, 1.5, 1.5)
    >>> round(pair_average(s, s._replace(n=33), p, p_prime), 5)
    0.23259
    """
    matrix = _coupling(a, b, c, d)
    if a == b:  # either atom may be the one that goes to c
        matrix = np.concatenate([matrix, _coupling(a, b, d, c)], axis=1) / math.sqrt(2)
    # Rounded, so that v, and with it the right to resume, does not hang on LAPACK's last bits.
    return round(float(np.linalg.svd(matrix, compute_uv=False).mean()), 7)


def _coupling(a: State, b: State, c: State, d: State) -> ComplexArray:
    """A 4 × 4 matrix for each cos θ. Its singular values do not depend on φ or the sign of z."""
    z = (np.arange(_DIRECTIONS) + 0.5) / _DIRECTIONS
    direction = np.stack([np.sqrt(1 - z * z), np.zeros_like(z), z], axis=1)
    tensor = np.eye(3) - 3 * direction[:, :, None] * direction[:, None, :]
    both = np.einsum("pqx,rsy->xyprqs", dipole_matrix(a, c), dipole_matrix(b, d)) / 3
    matrix: ComplexArray = (tensor.reshape(-1, 9) @ both.reshape(9, 16)).reshape(-1, 4, 4)
    return matrix


def _three_j(j1: int, j3: int, m1: int, m3: int) -> Fraction:
    """x·|x| for the 3j symbol x = (j1 1 j3; m1 m2 m3), by Racah's sum. Arguments are doubled."""
    m2 = -m1 - m3
    if abs(m2) > 2 or abs(j1 - j3) > 2:
        return Fraction(0)

    def factorials(*doubled: int) -> int:
        return math.prod(math.factorial(value // 2) for value in doubled)

    total = Fraction(0)
    for t in (0, 2, 4):
        terms = (t, j3 - 2 + m1 + t, j3 - j1 - m2 + t, j1 + 2 - j3 - t, j1 - m1 - t, 2 + m2 - t)
        if min(terms) >= 0:
            total += Fraction((-1) ** (t // 2), factorials(*terms))
    triangle = Fraction(factorials(j1 + 2 - j3, j1 - 2 + j3, 2 - j1 + j3), factorials(j1 + j3 + 4))
    weight = factorials(j1 + m1, j1 - m1, 2 + m2, 2 - m2, j3 + m3, j3 - m3)
    sign = -1 if (j1 - 2 - m3) // 2 % 2 else 1
    return sign * triangle * weight * total * abs(total)
