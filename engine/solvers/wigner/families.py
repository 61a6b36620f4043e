"""Groups of one size, which NumPy handles together, and their Hamiltonians."""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray, IntArray
from frozengas.engine.solvers.wigner.basis import Basis
from frozengas.engine.solvers.wigner.ladders import Ladders

_basis = functools.lru_cache(maxsize=32)(Basis)


class Family:
    """`members` has the axes (group, atom), and `couplings` (atom, component, atom, component)."""

    def __init__(
        self,
        ladders: Ladders,
        couplings: FloatArray,
        kinds: IntArray,
        strengths: FloatArray,
        members: IntArray,
    ) -> None:
        self.basis = basis = _basis(ladders, members.shape[1])
        self.members, self.kinds = members, kinds[members]
        self.detuned = self.summed(ladders.detuned)
        # g D†·K·D, with the axes (group, rising atom, falling atom, transition, transition).
        dipoles = ladders.dipoles[self.kinds]
        inside = couplings[members[:, :, None], :, members[:, None]]
        terms = dipoles.conj().swapaxes(2, 3)[:, :, None] @ inside @ dipoles[:, None]
        by_transition = strengths[:, ladders.step][..., ladders.step]
        terms *= by_transition[self.kinds[:, :, None], :, self.kinds[:, None]]
        self._exchange = np.zeros((len(members), basis.elements[-1]), terms.dtype)
        flat = terms.swapaxes(2, 3).reshape(len(members), -1)
        self._exchange[:, basis.targets] = flat[:, basis.terms]

    def summed(self, values: IntArray) -> IntArray:
        """Add values (kind, state of an atom) over each group, to the axes (group, its state)."""
        total: IntArray = values[self.kinds[:, None], self.basis.digits].sum(2)
        return total

    def sectors(self, detuning: float) -> Iterator[ComplexArray]:
        """The Hamiltonians of all groups, for one sector after another."""
        packed = self._exchange.copy()
        packed[:, self.basis.diagonal] = detuning * self.detuned
        for size, start in zip(self.basis.sizes, self.basis.elements, strict=False):
            yield packed[:, start : start + size * size].reshape(-1, size, size)

    def jumps(self) -> FloatArray:
        """The size of every energy that a group can absorb at Δ = 0, with the group first."""
        levels = [np.linalg.eigvalsh(sector) for sector in self.sectors(0.0)]
        jumps = (a[:, :, None] - b[:, None] for a, b in itertools.pairwise(levels))
        return np.asarray(np.abs(np.hstack([jump.reshape(len(jump), -1) for jump in jumps])))
