"""ψ(t) = Σₘ |m⟩ exp(−iλₘt) ⟨m|start⟩, from every level λₘ and eigenvector of the dense H."""

from collections.abc import Iterator

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.kernels import lapack
from frozengas.engine.manybody.hamiltonian import Hamiltonian, superpose
from frozengas.engine.manybody.transitions import Counts

_TIMES = 256  # formed at once


def evolve(hamiltonian: Hamiltonian, start: int, time: FloatArray) -> Iterator[ComplexArray]:
    """Yield exp(−iHt)|start⟩ for one batch of times after another, with axes (state, time)."""
    levels, vectors = lapack.eigh(hamiltonian.dense())
    overlaps = vectors[start, :, None].conj()
    for i in range(0, len(time), _TIMES):
        yield superpose(vectors, overlaps * np.exp(-1j * np.outer(levels, time[i : i + _TIMES])))


def memory(counts: Counts, times: int) -> int:
    """Bytes at the peak of `evolve`: three matrices, or six if LAPACK's second driver is needed."""
    return counts.states * (6 * counts.itemsize * counts.states + 64 * min(times, _TIMES) + 2048)
