"""The dipole interaction between atoms with spin (thesis, Chapter 6).

A `process` is "3/2" or "1/2" for ss′ → pp′ with that |mⱼ| of p′ (j = 3/2), or "exchange" for
ps → sp. The p atom has j = 1/2. Matrices act on |m₁⟩ ⊗ |m₂⟩, positive mⱼ first; atom 1 is the
primed atom, or the one that starts in p. (θ, φ) is the direction between the two atoms.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import quad

from frozengas.analytic.arguments import ComplexArray, FloatArray, real

_PAULI = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
# |l = 1, m⟩ in terms of pₓ, p_y and p_z, with the phases of Condon and Shortley.
_ORBITALS = {
    1: np.array([-1, -1j, 0]) / np.sqrt(2),
    0: np.array([0, 0, 1 + 0j]),
    -1: np.array([1, -1j, 0]) / np.sqrt(2),
}


def _clebsch_gordan(j: float, m: float, spin: float) -> float:
    """⟨1, m − spin; ½, spin | j, m⟩."""
    if j == 1.5:
        return float(np.sqrt((1.5 + 2 * spin * m) / 3))
    return float(-2 * spin * np.sqrt((1.5 - 2 * spin * m) / 3))


def _dipole(j: float, size: float) -> ComplexArray:
    """⟨p; j, ±size| rₐ |s; ±½⟩/μ, with the axes (a, p, s)."""
    out = np.zeros((3, 2, 2), dtype=np.complex128)
    for row, m in enumerate((size, -size)):
        for column, spin in enumerate((0.5, -0.5)):
            if abs(m - spin) <= 1:
                orbital = _ORBITALS[round(m - spin)]
                out[:, row, column] = _clebsch_gordan(j, m, spin) * orbital.conj()
    return out


def pair_matrix(process: str, theta: ArrayLike, phi: ArrayLike = 0) -> ComplexArray:
    """M = ⟨final| r·r′ − 3(R̂·r)(R̂·r′) |initial⟩/(μμ′), on two last axes of length 4.

    >>> float(pair_matrix("3/2", theta=0.0)[1, 0].real.round(4))  # √(2/3)
    0.8165
    """
    second = _dipole(0.5, 0.5)
    firsts = {
        "3/2": _dipole(1.5, 1.5),
        "1/2": _dipole(1.5, 0.5),
        "exchange": second.conj().swapaxes(1, 2),
    }
    if process not in firsts:
        raise ValueError(f'process must be "3/2", "1/2" or "exchange", not {process!r}')
    polar, azimuth = np.broadcast_arrays(real("theta", theta), real("phi", phi))
    across = np.sin(polar)
    unit = np.stack([across * np.cos(azimuth), across * np.sin(azimuth), np.cos(polar)], axis=-1)
    tensor = np.eye(3) - 3 * unit[..., :, None] * unit[..., None, :]
    matrix = np.einsum("...ab,aik,bjl->...ijkl", tensor, firsts[process], second)
    return np.asarray(matrix.reshape(*polar.shape, 4, 4))


def pair_strength(process: str, theta: ArrayLike, phi: ArrayLike = 0) -> ComplexArray:
    """P = M†M, which takes the place of the squared angular factor.

    >>> pair_strength("3/2", theta=np.pi / 2).diagonal().real.round(4)
    array([0.1667, 1.5   , 1.5   , 0.1667])
    """
    matrix = pair_matrix(process, theta, phi)
    return np.asarray(matrix.conj().swapaxes(-1, -2) @ matrix)


def pauli_decomposition(matrix: ArrayLike) -> ComplexArray:
    """q[a, b] = Tr[Q (σₐ ⊗ σ_b)]/4, so that Q = Σ q[a, b] σₐ ⊗ σ_b. σ₀ is the identity.

    >>> float(pauli_decomposition(pair_strength("exchange", 1.0, 2.0))[0, 0].real.round(4))
    0.6667
    """
    array = np.asarray(matrix, dtype=np.complex128)
    if array.shape[-2:] != (4, 4):
        raise ValueError(f"matrix must end in two axes of length 4, not have shape {array.shape}")
    split = array.reshape(*array.shape[:-2], 2, 2, 2, 2)
    return np.asarray(np.einsum("...ijkl,aki,blj->...ab", split, _PAULI, _PAULI) / 4)


def is_separable(process: str) -> bool:
    """Whether the P of two neighbors of atom 1 commute, wherever they are.

    If so, the average factorizes over the neighbors, and Chapter 2 holds with v → `v_spin`.

    >>> [is_separable(process) for process in ("3/2", "1/2", "exchange")]
    [True, False, False]
    """
    # P has degree 4 in R̂, so these directions span all the values that it takes.
    theta, phi = np.meshgrid(np.linspace(0.3, 2.8, 5), 2 * np.pi * np.arange(9) / 9)
    p = pair_strength(process, theta.ravel(), phi.ravel()).reshape(-1, 2, 2, 2, 2)
    one_way = np.einsum("xajbk,ybmcn->xyajmckn", p, p)
    other_way = np.einsum("yambn,xbjck->xyajmckn", p, p)
    return bool(np.abs(one_way - other_way).max() < 1e-12)


def channel_couplings(process: str, theta: ArrayLike) -> FloatArray:
    """The four singular values of M: the angular factors of the pair's two-level systems."""
    return np.asarray(np.linalg.svd(pair_matrix(process, theta), compute_uv=False), np.float64)


def v_spin(process: str = "3/2") -> float:
    """v_spin/v = ⟨Tr √P⟩/4 over all directions, with v that of the isotropic coupling.

    For "3/2" the signal at u = 0 is `signal(detuning / v_spin, v_spin * time)`. For the processes
    that do not separate, it gives the initial slope only.

    >>> round(v_spin("3/2"), 6), round(v_spin("1/2"), 6)
    (0.697778, 0.708882)
    """

    def mean(cosine: float) -> float:
        return float(channel_couplings(process, np.arccos(cosine)).mean())

    return quad(mean, 0, 1, epsabs=1e-12, epsrel=1e-12, limit=200)[0]
