"""Each kernel against its plain twin in NumPy or SciPy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import eigh_tridiagonal, hessenberg

from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.kernels.couplings import coupling_law, couplings
from frozengas.engine.kernels.vectors import ROWS, WIDTH
from frozengas.engine.solvers.sparse.kernels import householder, lanczos, phases, ql, truncation
from frozengas.engine.solvers.sparse.kernels.packed import Packer, multiply

C = {"aligned": 16 * np.pi**1.5 / (9 * np.sqrt(3)), "isotropic": 4 * np.pi**1.5 / 3}
LAWS = [("aligned", 0.0), ("isotropic", 0.0), ("aligned", 2.5)]
ROUNDING = 1e-13


def cloud(atoms, seed=0):
    return np.random.default_rng(seed).uniform(0, np.cbrt(atoms), (atoms, 3))


def plain_couplings(positions, form, period):
    r = positions[:, None] - positions
    if period:
        r = (r + period / 2) % period - period / 2
    length = np.linalg.norm(r, axis=-1) + np.diag(np.full(len(r), np.inf))
    angular = 1 - 3 * (r[..., 2] / length) ** 2 if form == "aligned" else -1
    return angular / (C[form] * length**3)


def plain_amplitude(diagonal, bonds, time):
    levels, vectors = eigh_tridiagonal(diagonal, bonds)
    return np.exp(-1j * np.outer(time, levels)) @ vectors[0] ** 2


def resolvent(matrix, z=0.3 + 0.2j):
    """⟨0|(z − H)⁻¹|0⟩, which a chain shares with its Hamiltonian."""
    return np.linalg.inv(z * np.eye(len(matrix)) - matrix)[0, 0]


def dense(diagonal, bonds):
    return np.diag(diagonal) + np.diag(bonds, 1) + np.diag(bonds, -1)


@pytest.mark.parametrize(("form", "period"), LAWS)
def test_couplings(form, period):
    positions = cloud(150)  # more than one block of rows
    expected = plain_couplings(positions, form, period)
    np.testing.assert_allclose(couplings(positions, form, period), expected, 1e-11, ROUNDING)


@pytest.mark.parametrize(("form", "period"), LAWS)
@pytest.mark.parametrize("size", [2, 3, 4, 5, 8, 9, 30])
def test_householder(size, form, period):
    positions = np.array([cloud(size, seed) for seed in range(WIDTH + 3)])
    chains = np.empty((len(positions), 2, size))
    law = coupling_law(form, period)
    householder.reduce_clouds(positions, law, chains, *householder.workspace(size))
    for one, (diagonal, bonds) in zip(positions, chains, strict=True):
        matrix = plain_couplings(one, form, period)
        allowed = 100 * ROUNDING * np.abs(matrix).max()
        assert abs(resolvent(dense(diagonal, bonds[:-1])) - resolvent(matrix)) < allowed
        twin = hessenberg(matrix)  # later sites are ill-conditioned, though harmlessly
        np.testing.assert_allclose(diagonal[:3], np.diag(twin)[:3], 0, allowed)
        np.testing.assert_allclose(bonds[:-1][:2], np.abs(np.diag(twin, 1))[:2], 0, allowed)


@pytest.mark.parametrize("backward", [False, True])
@pytest.mark.parametrize(("atoms", "quantum"), [(1, 1e-10), (43, 1e-10), (64, 1e-11), (43, 1e-15)])
def test_packed_product(atoms, quantum, backward):
    """At the finest quantum every pair is near, and the list of them has to grow."""
    positions = cloud(atoms)
    matrix = Packer(atoms, coupling_law("aligned", 0), quantum).pack(positions)
    vector, product = aligned(2, padded(atoms, WIDTH))
    for column, expected in enumerate(plain_couplings(positions, "aligned", 0)):
        vector[:] = np.arange(len(vector)) == column
        multiply(matrix, vector, product, backward)
        np.testing.assert_allclose(product[:atoms], expected, 1e-12, quantum / 2 + 1e-15)
        assert not product[atoms:].any()


def test_lanczos_keeps_its_basis_orthogonal_beside_a_close_pair():
    atoms, positions = 64, cloud(65)
    positions[9] = positions[5] + [0, 0, 0.02]
    couplings = plain_couplings(positions, "aligned", 0)
    matrix = Packer(atoms, coupling_law("aligned", 0), 1e-15).pack(positions[1:])
    chain, work = np.zeros((2, atoms + 1)), aligned(3, atoms)
    basis = aligned(atoms // ROWS, atoms // WIDTH, ROWS, WIDTH)

    work[0] = couplings[0, 1:]
    assert lanczos.reduce_packed(matrix, 1.0, 1e3, 1e-5, chain, basis[:2], work) == 0
    work[0] = couplings[0, 1:]
    assert lanczos.reduce_packed(matrix, 1.0, 1e3, 1e-5, chain, basis, work) == atoms + 1
    q = basis.swapaxes(1, 2).reshape(atoms, atoms)
    np.testing.assert_allclose(q @ q.T, np.eye(atoms), 0, ROUNDING)
    expected = q @ couplings[1:, 1:] @ q.T
    np.testing.assert_allclose(dense(chain[0, 1:], chain[1, 1:-1]), expected, 0, 1e-9)


@settings(max_examples=60)
@given(
    seed=st.integers(0, 10**6),
    length=st.integers(2, 24),
    zeros=st.sampled_from([0, 0.3, 1]),
    decades=st.sampled_from([0, 2, 8]),
)
def test_ql(seed, length, zeros, decades):
    """Chains of mixed lengths in one call, with broken bonds, equal levels and huge rows."""
    random = np.random.default_rng(seed)
    chains = random.normal(size=(7, 2, length)) * 10 ** random.uniform(-decades, decades, length)
    chains[random.random(chains.shape) < zeros] = 0
    chains[:, 1] = np.abs(chains[:, 1])
    u, detuning = np.array([0, 1e-9, 3.0]), np.array([0, -1.5])
    sites = random.integers(2, length + 1, 42)
    order, lines = np.argsort(-sites), aligned(42, 2, padded(length, ROWS)) + np.nan
    assert ql.diagonalize(chains, u, detuning, sites, order, 0.0, lines, ql.workspace(length)) < 0
    for k, (r, i, j) in enumerate(np.ndindex(7, 3, 2)):
        diagonal, bonds = u[i] * chains[r, :, : sites[k]]
        diagonal[0], bonds[0] = detuning[j], chains[r, 1, 0]
        matrix = dense(diagonal, bonds[:-1])
        levels, weights = lines[k, :, : padded(sites[k], ROWS)]
        allowed = ROUNDING * (1 + np.abs(matrix).max())
        expected = np.linalg.eigvalsh(matrix)
        np.testing.assert_allclose(np.sort(levels[: sites[k]]), expected, 0, allowed)
        assert abs(np.sum(weights / (1j - levels)) - resolvent(matrix, 1j)) < allowed


def test_ql_names_the_chain_that_does_not_converge():
    chains, one = np.ones((3, 2, 4)), np.ones(1)
    chains[1, 1, 1] = np.nan
    sites, order, lines = np.full(3, 4), np.arange(3), aligned(3, 2, 4)
    assert ql.diagonalize(chains, one, one, sites, order, 0.0, lines, ql.workspace(4)) == 1


@pytest.fixture
def lines():
    """Ten levels, padded to whole vectors."""
    random, lines = np.random.default_rng(3), aligned(1, 2, 12)
    lines[0, 0, :10] = [0, 1e-7, -300, np.pi / (WIDTH * 0.05), *random.normal(size=6)]
    lines[0, 1, :10] = random.dirichlet(np.ones(10))
    return lines


@pytest.mark.parametrize(
    ("time", "is_even"),
    [
        (np.linspace(0, 15, 301), True),
        (np.linspace(2, 40, 20_001), True),
        (np.linspace(15, 0, 31), True),
        (np.linspace(0, 15, 301) + 1e-9 * (np.arange(301) == 77), False),
        (np.geomspace(1e-6, 30, 37), False),
        (np.array([2.5]), False),
    ],
)
def test_amplitudes(lines, time, is_even):
    grid, step = phases.grid(time), phases.even_step(time)
    assert bool(step) == is_even
    signal, real, imag = np.empty((3, 1, len(time)))
    phases.amplitudes(lines, np.array([10]), grid, step, signal, real, imag, aligned(2, len(grid)))
    expected = np.exp(-1j * np.outer(time, lines[0, 0])) @ lines[0, 1]
    np.testing.assert_allclose(real[0] + 1j * imag[0], expected, 0, 2e-12)
    np.testing.assert_allclose(signal[0], 1 - np.abs(expected) ** 2, 0, 2e-12)


def test_spectra(lines):
    frequency, broadening = np.linspace(-3, 3, 13), np.array([1e-3, 0.5])
    grid, spectrum = phases.grid(frequency), np.empty((1, 2, 13))
    phases.spectra(lines, np.array([10]), grid, broadening, spectrum, aligned(len(grid)))
    z = frequency + 1j * broadening[:, None]
    expected = (1j / (z[..., None] - lines[0, 0]) @ lines[0, 1]).real
    np.testing.assert_allclose(spectrum[0], expected, ROUNDING)


def test_phase_table(lines):
    (levels, weights), time = lines[0], phases.grid(np.linspace(0, 1, 50))
    table = np.empty((12, 2, len(time)))
    phases.phase_table(levels, weights, time, table)
    expected = weights[:, None] * np.exp(-1j * np.outer(levels, time))
    np.testing.assert_allclose(table[:, 0] + 1j * table[:, 1], expected, 0, ROUNDING)


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    horizon=st.floats(0.01, 25),
    disorder=st.sampled_from([0, 0.3, 2]),
    bound=st.sampled_from([1e-2, 1e-5]),
)
def test_a_cut_chain_is_within_its_bound(seed, horizon, disorder, bound):
    random = np.random.default_rng(seed)
    diagonal, bonds = disorder * random.normal(size=(2, 120))
    diagonal[0], bonds = 0, np.exp(bonds / 2)
    sites = np.empty((1, 1), np.int64)
    truncation.sites_needed(
        np.array([[diagonal, bonds]]), np.array([120]), np.ones(1), horizon, bound, sites
    )
    m, time = sites.item(), np.linspace(0, horizon, 20)
    whole = plain_amplitude(diagonal, bonds[:-1], time)

    def error(m):
        return np.abs(plain_amplitude(diagonal[:m], bonds[: m - 1], time) - whole).max()

    assert error(m) <= bound**2
    if disorder == 0 and horizon > 5:  # in a clean chain the bound is nearly reached
        assert error(m - 6) > bound**2
