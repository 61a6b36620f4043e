"""The wrappers of LAPACK, with integers of either width."""

import ctypes

import numpy as np
import pytest

from frozengas.engine.kernels import lapack


def symmetric(n):
    matrix = np.random.default_rng(n).normal(size=(n, n))
    return matrix + matrix.T


@pytest.mark.parametrize("n", [1, 2, 70])
def test_a_uniform_chain_has_the_levels_of_standing_waves(n):
    expected = 2 * np.cos(np.pi * np.arange(n, 0, -1) / (n + 1))
    assert lapack.chain_levels(np.zeros(n), np.ones(n - 1)) == pytest.approx(expected, abs=1e-13)


@pytest.mark.parametrize(("n", "count"), [(2, 1), (40, 40), (150, 37)])
def test_rows_of_eigenvectors_are_those_of_numpy(n, count):
    matrix = symmetric(n)
    levels, vectors = np.linalg.eigh(matrix)
    found, rows = lapack.eigh_rows(np.triu(matrix), count)
    assert found == pytest.approx(levels, abs=1e-12)
    assert rows**2 == pytest.approx(vectors[:count] ** 2, abs=1e-11)


@pytest.mark.parametrize("integer", [ctypes.c_int32, ctypes.c_int64])
def test_integers_are_as_wide_as_the_library_writes_them(monkeypatch, integer):
    """A stand-in library: each routine reads and writes integers of its own width."""

    def ilaver(*version):
        for address in version:
            integer.from_address(address).value = 3

    seen = []

    def dsterf(n, diagonal, bonds, info):
        seen.append((n._obj.value, ctypes.sizeof(n._obj)))
        integer.from_address(info).value = 1 << (8 * ctypes.sizeof(integer) - 2)

    routines = {"ilaver": ilaver, "dsterf": dsterf}
    monkeypatch.setattr(lapack, "_routine", lambda name, arguments: routines[name])
    monkeypatch.setattr(lapack, "_integer", lapack._integer.__wrapped__)
    with pytest.raises(lapack.RunError, match=str(1 << (8 * ctypes.sizeof(integer) - 2))):
        lapack.chain_levels(np.zeros(3), np.ones(2))
    assert seen == [(3, ctypes.sizeof(integer))]
