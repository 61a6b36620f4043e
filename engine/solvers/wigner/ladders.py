"""A model's atoms as arrays: their states, and the transitions that the dipoles make."""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.models.model import Model
from frozengas.engine.solvers.wigner.kernels.layout import Dipoles


class Ladders:
    """State 2k + m of an atom is its level k with one of two m_j; without doublets it is k."""

    def __init__(self, model: Model) -> None:
        self._model, kinds = model, model.kinds
        self.width = width = 2 if model.has_doublets else 1
        self.components = 3 if model.has_doublets else 1
        self.steps = len(kinds[0].exchanges)
        self.rungs = np.arange((self.steps + 1) * width) // width
        self.lower, self.upper = np.nonzero(self.rungs[:, None] + 1 == self.rungs)
        self.detuned = np.array([[x.detuned for x in k.levels] for k in kinds], int)[:, self.rungs]
        self.counted = np.array([[x.is_counted for x in k.levels] for k in kinds])[:, self.rungs]
        self.starts = width * np.array([kind.start for kind in kinds])
        self.mute = len(kinds)
        self.step = self.rungs[self.lower]
        self.dipoles = np.ones((len(kinds), self.components, len(self.lower)))
        """⟨lower|D|upper⟩ with the axes (kind, component, transition)."""
        if model.has_doublets:
            matrices = np.array([[k.dipole(step) for step in range(self.steps)] for k in kinds])
            self.dipoles = matrices.reshape(len(kinds), -1, 3).transpose(0, 2, 1)
        self.response = float(np.mean(np.abs(self.dipoles) ** 2) * len(self.lower) / width)
        """A coupling K turns an atom at about this many times |K|."""

    def strengths(self, u: float, w: float) -> FloatArray:
        """g with the axes (kind, step, kind, step)."""
        return self._model.strengths(u, w).reshape(2 * (len(self.starts), self.steps))

    def mean_field(self, strengths: FloatArray) -> tuple[FloatArray, Dipoles]:
        """Split g into a factor between kinds, and one between steps that the dipoles carry.

        A model has either one kind or one step, so one matrix of couplings serves every step.
        The dipoles end with a kind `mute`, which neither makes a field nor feels one.
        """
        between_kinds = (
            np.abs(strengths).max(axis=(1, 3)) if self.steps > 1 else strengths[:, 0, :, 0]
        )
        between_steps = strengths[0, :, 0] / between_kinds if self.steps > 1 else np.ones((1, 1))
        with_mute = np.concatenate([self.dipoles, np.zeros_like(self.dipoles[:1])])
        emit = with_mute[:, None] * between_steps[:, None, self.step]
        absorb = with_mute.conj()[:, None] * np.eye(self.steps)[:, None, self.step]
        parts = (np.stack([x.real, x.imag], -1).astype(np.float32, "C") for x in (emit, absorb))
        dipoles = Dipoles(self.lower.copy(), self.upper.copy(), *parts)
        return np.ascontiguousarray(between_kinds), dipoles
