"""One s′ atom among s atoms, with two m_j values on every atom (thesis, Chapter 6).

Let dᵢ be the part of atom i's dipole that gives up the quantum: s′ → p′ for atom 0, and p → s for
the others. In units of μ′ and μ,

    H = Σᵢ≠ⱼ gᵢⱼ dᵢ† · (1 − 3 R̂R̂) · dⱼ / (c R³) + Δ |s′⟩⟨s′|,    c = 4π^(3/2)/3,

with R = rᵢ − rⱼ, g = 1 for ss′ ↔ pp′ and g = u for sp ↔ ps. A state names the atom that holds the
quantum, and has one bit for each atom: 0 for the positive m_j, 1 for the negative.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.solvers.manybody import counts
from frozengas.engine.solvers.manybody.budget import Method
from frozengas.engine.solvers.manybody.sweep import Sector, Solved, solve
from frozengas.engine.solvers.manybody.transitions import check_indexable, tabulate

_ISOTROPIC = 4 * math.pi**1.5 / 3

# Chapter 6's table of Clebsch–Gordan decompositions: ⟨pₐ, m_s|j, m_j⟩ with axes (m_j, m_s, a),
# where a is x, y, z. It is also ⟨s, m_s|xₐ|j, m_j⟩ / μ, as the dipole leaves the spin alone.
_P = np.array([[[0, 0, -1], [-1, -1j, 0]], [[-1, 1j, 0], [0, 0, 1]]]) / math.sqrt(3)
_P_PRIME = {
    "3/2": np.array([[[-1, -1j, 0], [0, 0, 0]], [[0, 0, 0], [1, -1j, 0]]]) / math.sqrt(2),
    "1/2": np.array([[[0, 0, 2], [-1, -1j, 0]], [[1, -1j, 0], [0, 0, 2]]]) / math.sqrt(6),
}


class Spin:
    """The s′ atom, followed by `atoms` s atoms. `mj` is |m_j| of p′, "3/2" or "1/2"."""

    def __init__(self, atoms: int, mj: str) -> None:
        if atoms < 1:
            raise InputError("The spin model needs at least one s atom.")
        if mj not in _P_PRIME:
            raise InputError(f'Unknown resonance mj = "{mj}". Use "3/2" or "1/2".')
        check_indexable(counts.spin(atoms))
        self._sites = sites = atoms + 1
        # ⟨m_j after|dₐ|m_j before⟩ with axes (atom, after and before, a): four channels an atom.
        dipoles = [_P_PRIME[mj].conj()] + [_P.transpose(1, 0, 2)] * atoms
        self._dipoles = np.reshape(dipoles, (sites, 4, 3))
        state, after = np.divmod(np.arange(2 * counts.spin(atoms).states), 2)
        holder, bits = np.divmod(state, 2**sites)
        before = (bits >> holder) & 1
        intermediate = bits ^ ((before ^ after) << holder)
        transitions = tabulate(state, 4 * holder + 2 * after + before, intermediate)
        in_s_prime = (holder[::2] == 0).astype(np.float64)
        self._sector = Sector(transitions, in_s_prime, 1 - in_s_prime)

    def signal(
        self,
        separations: FloatArray,
        initial: ArrayLike,
        u: FloatArray,
        detuning: FloatArray,
        time: FloatArray,
        method: Method = "propagate",
    ) -> Solved:
        """The probability of p′.

        `separations[i, j]` is rᵢ − rⱼ, and `initial[i]` is 0 if atom i starts with m_j = +½, or 1.
        """
        sites, bits = self._sites, np.asarray(initial)
        if separations.shape != (sites, sites, 3):
            raise InputError(f"Expected the separations of {sites} atoms: {separations.shape}.")
        if bits.shape != (sites,) or np.any((bits != 0) & (bits != 1)):
            raise InputError(f"The initial m_j must be {sites} bits, one for each atom.")
        start = sum(int(bit) << atom for atom, bit in enumerate(bits))
        tensors = _dipole_tensors(separations)
        fixed = np.einsum("ipa,ijab,jqb->ipjq", self._dipoles.conj(), tensors, self._dipoles)
        fixed = fixed.reshape(4 * sites, 4 * sites)
        per_u = np.zeros_like(fixed)
        per_u[4:, 4:] = fixed[4:, 4:]
        fixed[4:, 4:] = 0
        return solve(self._sector, (fixed, per_u), start, u, detuning, time, method)


def _dipole_tensors(separations: FloatArray) -> FloatArray:
    """(1 − 3 R̂R̂) / (c R³) for every two atoms, and 0 for an atom with itself."""
    distance = np.linalg.norm(separations, axis=2)
    np.fill_diagonal(distance, np.inf)
    if not np.all(distance**3 > 0):
        raise RunError("A coupling is not finite. Two atoms may be at the same place.")
    direction = separations / distance[..., None]
    angular = np.eye(3) - 3 * direction[..., :, None] * direction[..., None, :]
    tensors: FloatArray = angular / (_ISOTROPIC * distance[..., None, None] ** 3)
    return tensors
