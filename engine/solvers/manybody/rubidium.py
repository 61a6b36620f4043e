"""Rubidium with many s′ atoms (thesis, Chapter 5: the rubidium system as a spin glass).

Call s′ and p "up", and p′ and s "down". Every process then swaps an up with a down:

    H = Σᵢ≠ⱼ Jᵢⱼ σᵢ⁺ σⱼ⁻ + Δ × (number of s′),

with J = K for ss′ ↔ pp′, uK for sp ↔ ps, and wK for s′p′ ↔ p′s′. The number of ups stays N′.
"""

import itertools
import math

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.errors import InputError
from frozengas.engine.solvers.manybody import counts
from frozengas.engine.solvers.manybody.budget import Method
from frozengas.engine.solvers.manybody.sweep import Sector, Solved, solve
from frozengas.engine.solvers.manybody.transitions import check_indexable, tabulate


class Rubidium:
    """`primed` atoms that start in s′, followed by `atoms` atoms that start in s."""

    def __init__(self, atoms: int, primed: int, w: float) -> None:
        if min(atoms, primed) < 1:
            raise InputError("The rubidium model needs at least one s atom and one s′ atom.")
        check_indexable(counts.rubidium(atoms, primed))
        self._sites, self._primed, self._w = atoms + primed, primed, w
        # H treats ups and downs alike, so a state lists the sites of whichever are fewer.
        sites = _subsets(atoms + primed, min(atoms, primed))
        on_primed = np.count_nonzero(sites < primed, axis=1).astype(np.float64)
        s_primes = on_primed if primed <= atoms else primed - on_primed
        self._start = int(s_primes.argmax())
        state = np.repeat(np.arange(len(sites)), sites.shape[1])
        transitions = tabulate(state, sites.ravel(), _ranks_without_each(sites).ravel())
        self._sector = Sector(transitions, s_primes, (primed - s_primes) / primed)

    def signal(
        self,
        couplings: FloatArray,
        u: FloatArray,
        detuning: FloatArray,
        time: FloatArray,
        method: Method = "propagate",
    ) -> Solved:
        """The fraction of primed atoms in p′. `couplings` is K: symmetric, with zero diagonal."""
        if couplings.shape != (self._sites, self._sites):
            raise InputError(f"Expected the couplings of {self._sites} atoms: {couplings.shape}.")
        primed, unprimed = slice(self._primed), slice(self._primed, None)
        fixed, per_u = couplings.astype(np.float64), np.zeros(couplings.shape)
        fixed[primed, primed] *= self._w
        fixed[unprimed, unprimed] = 0
        per_u[unprimed, unprimed] = couplings[unprimed, unprimed]
        return solve(self._sector, (fixed, per_u), self._start, u, detuning, time, method)


def _subsets(sites: int, size: int) -> IntArray:
    """Every subset as a row c₁ < c₂ < …, in the order of its rank Σᵢ C(cᵢ, i)."""
    descending = itertools.combinations(reversed(range(sites)), size)
    flat = np.fromiter(itertools.chain.from_iterable(descending), np.int64)
    return flat[::-1].reshape(-1, size).copy()


def _ranks_without_each(subsets: IntArray) -> IntArray:
    """The rank of each subset once its first, its second, … member is removed."""
    place = np.arange(subsets.shape[1])
    binomial = np.array(
        [[math.comb(c, i) for i in range(len(place) + 1)] for c in range(subsets.max() + 1)]
    )
    staying, moved_down = binomial[subsets, place + 1], binomial[subsets, place]
    before = staying.cumsum(axis=1) - staying
    after = moved_down.sum(axis=1, keepdims=True) - moved_down.cumsum(axis=1)
    ranks: IntArray = before + after
    return ranks
