"""Angular matrices, against spherical harmonics on a grid and the thesis's tables."""

import itertools
import math

import numpy as np
import pytest
from mpmath import fp

from frozengas.engine.resonance.dipoles import State, dipole_matrix, pair_average

S, P_HALF = State(25, 0, 0.5, 0.5), State(24, 1, 0.5, 0.5)
DOUBLETS = [
    State(30, orbital, j, mj)
    for orbital in range(5)
    for j in (orbital - 0.5, orbital + 0.5)
    for mj in np.arange(0.5, j + 0.1)
]
Z, WEIGHTS = np.polynomial.legendre.leggauss(6)
PHI = np.arange(11) * 2 * math.pi / 11


def spinor(state, m):
    """|l, j, m⟩ with axes (m_s, θ, φ), from the Clebsch–Gordan coefficients of a spin ½."""
    size = 2 * state.l + 1
    more, less = math.sqrt(0.5 + m / size), math.sqrt(0.5 - m / size)
    parts = np.zeros((2, len(Z), len(PHI)), complex)
    factors = (more, less) if state.j > state.l else (-less, more)
    for part, factor, ml in zip(parts, factors, (round(m - 0.5), round(m + 0.5)), strict=True):
        if abs(ml) <= state.l:
            polar = [complex(fp.spherharm(state.l, ml, math.acos(z), 0)) for z in Z]
            part += factor * np.outer(polar, np.exp(1j * ml * PHI))
    return parts


def test_matrices_are_integrals_over_the_sphere():
    sine = np.sqrt(1 - Z * Z)
    unit = [np.outer(sine, np.cos(PHI)), np.outer(sine, np.sin(PHI)), np.outer(Z, PHI * 0 + 1)]
    waves = {s: np.array([spinor(s, s.mj), spinor(s, -s.mj)]) for s in DOUBLETS}
    for before, after in itertools.product(DOUBLETS, repeat=2):
        integral = np.einsum(
            "astp,xtp,bstp,t->abx", waves[after].conj(), unit, waves[before], WEIGHTS
        )
        expected = math.sqrt(3) * integral * 2 * math.pi / len(PHI)
        np.testing.assert_allclose(dipole_matrix(before, after), expected, atol=1e-13)


@pytest.mark.parametrize(
    ("level", "table", "square"),
    [
        (P_HALF, [[[0, 0, 1], [1, 1, 0]], [[1, 1, 0], [0, 0, 1]]], 3),
        (State(34, 1, 1.5, 1.5), [[[1, 1, 0], [0, 0, 0]], [[0, 0, 0], [1, 1, 0]]], 2),
        (State(34, 1, 1.5, 0.5), [[[0, 0, 2], [1, 1, 0]], [[1, 1, 0], [0, 0, 2]]], 6),
    ],
)
def test_sizes_are_those_of_chapter_6_to_the_last_bit(level, table, square):
    expected = np.array(table, complex) / math.sqrt(square)
    assert np.array_equal(abs(dipole_matrix(S, level)), abs(expected))
    assert np.array_equal(abs(dipole_matrix(level, S)), abs(expected))


def test_pair_average_gives_the_thesis_its_ratio_of_v():
    average = pair_average(S, S._replace(n=33), P_HALF, State(34, 1, 1.5, 1.5))
    assert 3 * average == pytest.approx(0.697778, abs=1e-6)
