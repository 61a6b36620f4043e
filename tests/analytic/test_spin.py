"""Chapter 6 against the tables of the thesis."""

import numpy as np
import pytest

from frozengas import analytic

THETA, PHI = 0.9, 0.4
A, E = 1 - 3 * np.cos(THETA) ** 2, np.exp(1j * PHI)
B, C = np.cos(THETA) * np.sin(THETA) * E, (np.sin(THETA) * E) ** 2
b, c = B.conjugate(), C.conjugate()
PRINTED = {
    "3/2": np.sqrt(1.5)
    * np.array([[-B, -C, 0, 0], [-A / 3, B, 0, 0], [0, 0, b, A / 3], [0, 0, c, -b]]),
    "1/2": np.sqrt(0.5)
    * np.array(
        [
            [-2 * A / 3, 2 * B, -B, -C],
            [2 * b, 2 * A / 3, -A / 3, B],
            [b, A / 3, -2 * A / 3, 2 * B],
            [c, -b, 2 * b, 2 * A / 3],
        ]
    ),
    "exchange": np.array(
        [[A / 3, -b, -b, -c], [-B, -A / 3, -A / 3, b], [-B, -A / 3, -A / 3, b], [-C, B, B, A / 3]]
    ),
}
PAULI = [np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])]


@pytest.mark.parametrize("process", ["3/2", "1/2"])
def test_resonant_matrices_are_the_conjugates_of_the_printed_tables(process):
    found = analytic.pair_matrix(process, THETA, PHI)
    np.testing.assert_allclose(found, PRINTED[process].conj(), atol=1e-14)


def test_exchange_matrix_is_the_printed_table():
    found = analytic.pair_matrix("exchange", THETA, PHI)
    np.testing.assert_allclose(found, PRINTED["exchange"], atol=1e-14)


@pytest.mark.parametrize("process", PRINTED)
def test_pauli_coefficients_rebuild_the_strength(process):
    matrix = analytic.pair_matrix(process, THETA, PHI)
    strength = analytic.pair_strength(process, [0.1, THETA], PHI)
    q = analytic.pauli_decomposition(strength)[1]
    rebuilt = sum(q[i, j] * np.kron(PAULI[i], PAULI[j]) for i, j in np.ndindex(4, 4))
    np.testing.assert_allclose(rebuilt, matrix.conj().T @ matrix, atol=1e-14)


@pytest.mark.parametrize(("process", "commutes"), [("3/2", True), ("1/2", False)])
def test_only_three_halves_separates(process, commutes):
    first = np.kron(analytic.pair_strength(process, 0.5, 1.0), np.eye(2))
    second = np.kron(analytic.pair_strength(process, 1.3, 2.2), np.eye(2))
    swap = [0, 2, 1, 3, 4, 6, 5, 7]
    second = second[np.ix_(swap, swap)]
    assert np.allclose(first @ second, second @ first) == commutes
    assert analytic.is_separable(process) == commutes


def test_v_spin_has_the_published_values():
    assert analytic.v_spin("3/2") == pytest.approx(0.697778, abs=1e-6)
    assert analytic.v_spin("1/2") == pytest.approx(0.708882, abs=1e-6)
