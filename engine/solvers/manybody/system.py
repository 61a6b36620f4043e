"""A model with so many atoms, as a sector of states and the strengths between its channels."""

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.errors import RunError
from frozengas.engine.kernels.couplings import couplings, separations
from frozengas.engine.models.model import Model
from frozengas.engine.solvers.manybody.counts import counts
from frozengas.engine.solvers.manybody.hamiltonian import Amplitudes
from frozengas.engine.solvers.manybody.states import with_spins, without_spins
from frozengas.engine.solvers.manybody.sweep import Realization, Sector
from frozengas.engine.solvers.manybody.transitions import check_indexable, tabulate
from frozengas.engine.units.lab import COUPLING_CONSTANTS


class System:
    """`primed` atoms of the model's first kind, if it has two, followed by `atoms` of its last."""

    def __init__(self, model: Model, atoms: int, primed: int, w: float) -> None:
        check_indexable(counts(model, atoms, primed))
        states = without_spins(model, atoms, primed)
        self.dipoles: Amplitudes | None = None
        """For doublets: ⟨after|dₐ|before⟩ with the axes (channel ÷ 4, after and before, a)."""
        if model.has_doublets:
            states = with_spins(states, atoms + primed)
            dipoles = [model.kinds[kind].dipole(step) for kind, step in model.steps]
            self.dipoles = np.reshape(dipoles, (-1, 4, 3))[states.step]
        transitions = tabulate(states.state, states.channel, states.intermediate)
        self.sector = Sector(transitions, states.detuned, states.signal)
        self.atom = states.atom
        """Of each channel; for doublets, of every four."""
        steps = states.step.repeat(4 if model.has_doublets else 1)
        self._start, at = states.start, np.ix_(steps, steps)
        self._fixed, self._per_u = model.strengths(0, w)[at], model.strengths(1, 0, transfer=0)[at]

    def pairs(self, positions: FloatArray, form: str, period: float, tilt: float) -> FloatArray:
        """What couples every two atoms: K, or for doublets their separation."""
        if self.dipoles is None:
            return couplings(positions, form, period, tilt)
        return separations(positions, period, tilt)

    def realize(self, pairs: FloatArray, spins: IntArray | None = None) -> Realization:
        """Between every two channels, J is its strengths[0] + u × strengths[1]."""
        at = np.ix_(self.atom, self.atom)
        if self.dipoles is None:
            bare = pairs[at]
        else:
            tensors = _dipole_tensors(pairs)[at]
            bare = np.einsum("ipa,ijab,jqb->ipjq", self.dipoles.conj(), tensors, self.dipoles)
            bare = bare.reshape(self._fixed.shape)
        return Realization(self.sector, (bare * self._fixed, bare * self._per_u), self.start(spins))

    def weights(self, u: float) -> FloatArray:
        """g between every two channels."""
        return self._fixed + u * self._per_u

    def start(self, spins: IntArray | None = None) -> int:
        """The initial state. For doublets, `spins[i]` is 1 if atom i has the negative m_j."""
        if self.dipoles is None or spins is None:
            return self._start
        return self._start + sum(int(bit) << atom for atom, bit in enumerate(spins))


def _dipole_tensors(apart: FloatArray) -> FloatArray:
    """(1 − 3 R̂R̂) / (c R³) for every two atoms, and 0 for an atom with itself."""
    distance = np.linalg.norm(apart, axis=2)
    np.fill_diagonal(distance, np.inf)
    if not np.all(distance**3 > 0):
        raise RunError("A coupling is not finite. Two atoms may be at the same place.")
    direction = apart / distance[..., None]
    angular = np.eye(3) - 3 * direction[..., :, None] * direction[..., None, :]
    tensors: FloatArray = angular / (
        COUPLING_CONSTANTS["isotropic"] * distance[..., None, None] ** 3
    )
    return tensors
