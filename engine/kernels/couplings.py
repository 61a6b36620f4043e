"""Dipole-dipole couplings K(r), in units of v at density 1."""

import math

import numpy as np

from frozengas.engine.arrays import FloatArray

_ALIGNED = 9 * math.sqrt(3) / (16 * math.pi**1.5)
_ISOTROPIC = 3 / (4 * math.pi**1.5)

# Both forms are K = (a + b cos²θ) / r³. These are (a, b).
FORMS = {"aligned": (_ALIGNED, -3 * _ALIGNED), "isotropic": (-_ISOTROPIC, 0.0)}


def separations(positions: FloatArray, period: float) -> FloatArray:
    """rᵢ − rⱼ for every pair; to the nearest image in a periodic box (period > 0)."""
    difference: FloatArray = positions[:, None] - positions[None]
    if period:
        difference -= period * np.rint(difference / period)
    return difference


def couplings(positions: FloatArray, form: str, period: float) -> FloatArray:
    """K(rᵢ − rⱼ) for every pair, with zeros on the diagonal."""
    a, b = FORMS[form]
    difference = separations(positions, period)
    square = np.einsum("ijk,ijk->ij", difference, difference)
    np.fill_diagonal(square, np.inf)
    matrix: FloatArray = (a + b * difference[..., 2] ** 2 / square) / square**1.5
    return matrix
