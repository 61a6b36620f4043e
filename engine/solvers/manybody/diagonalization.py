"""ψ(t) = Σₘ |m⟩ exp(−iλₘt) ⟨m|start⟩, from every level λₘ and eigenvector of the dense H."""

from collections.abc import Iterator

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.kernels import lapack
from frozengas.engine.solvers.manybody.budget import DENSE_BATCH
from frozengas.engine.solvers.manybody.hamiltonian import Hamiltonian, Start, superpose


def evolve(hamiltonian: Hamiltonian, start: Start, time: FloatArray) -> Iterator[ComplexArray]:
    """Yield exp(−iHt)|start⟩ for one batch of times after another, with axes (state, time)."""
    levels, vectors = lapack.eigh(hamiltonian.dense())
    overlaps = vectors[start].conj() if isinstance(start, int) else vectors.conj().T @ start
    for i in range(0, len(time), DENSE_BATCH):
        phases = np.exp(-1j * np.outer(levels, time[i : i + DENSE_BATCH]))
        yield superpose(vectors, overlaps[:, None] * phases)
