"""Cesium (thesis, Chapter 5: the spin glass model for the cesium system).

Each atom is a ladder s < p < s′, with the steps down A = |p⟩⟨s′| and B = |s⟩⟨p|:

    H = Σᵢ≠ⱼ Kᵢⱼ (Aᵢ†Bⱼ + Bᵢ†Aⱼ + u Aᵢ†Aⱼ + w Bᵢ†Bⱼ) − Δ × (number of s′).

The terms are pp → s′s, its reverse, ps′ ↔ s′p and ps ↔ sp. There are always as many s as s′.
"""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError
from frozengas.engine.solvers.manybody import counts
from frozengas.engine.solvers.manybody.budget import Method
from frozengas.engine.solvers.manybody.sweep import Sector, Solved, solve
from frozengas.engine.solvers.manybody.transitions import check_indexable, tabulate

_S, _P, _S_PRIME = 0, 1, 2  # a state is a number in base 3, with one such digit for each atom


class Cesium:
    """`atoms` atoms that all start in p."""

    def __init__(self, atoms: int, w: float) -> None:
        if atoms < 1:
            raise InputError("The cesium model needs at least one atom.")
        check_indexable(counts.cesium(atoms))
        self._atoms, self._w = atoms, w
        digit_sums = np.zeros(1, np.int8)
        for _ in range(atoms):
            digit_sums = np.add.outer(np.arange(3, dtype=np.int8), digit_sums).ravel()
        codes = np.flatnonzero(digit_sums == _P * atoms)
        lowered_codes = np.flatnonzero(digit_sums == _P * atoms - 1)
        powers = 3 ** np.arange(atoms)
        digits = (codes[:, None] // powers % 3).astype(np.int8)
        state, atom = np.nonzero(digits != _S)
        channel = atom + atoms * (digits[state, atom] == _P)  # every A, then every B
        intermediate = np.searchsorted(lowered_codes, codes[state] - powers[atom])
        s_primes = np.count_nonzero(digits == _S_PRIME, axis=1).astype(np.float64)
        self._start = int(s_primes.argmin())
        self._sector = Sector(tabulate(state, channel, intermediate), -s_primes, s_primes / atoms)

    def signal(
        self,
        couplings: FloatArray,
        u: FloatArray,
        detuning: FloatArray,
        time: FloatArray,
        method: Method = "propagate",
    ) -> Solved:
        """The fraction of all atoms in s′. `couplings` is K: symmetric, with zero diagonal."""
        if couplings.shape != (self._atoms, self._atoms):
            raise InputError(f"Expected the couplings of {self._atoms} atoms: {couplings.shape}.")
        fixed = np.kron([[0.0, 1.0], [1.0, self._w]], couplings)
        per_u = np.kron([[1.0, 0.0], [0.0, 0.0]], couplings)
        return solve(self._sector, (fixed, per_u), self._start, u, detuning, time, method)
