"""Three ways from a cloud to its chain: a tridiagonal matrix whose first site is the s′ atom.

A chain is two rows, the diagonal and the bonds, at u = 1 and Δ = 0. Since Δ enters only the
first site, and u scales everything but the first site and bond, one chain serves a whole sweep.
"""

from abc import ABC, abstractmethod

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels import lapack
from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.kernels.couplings import coupling_law, coupling_rows, row_blocks
from frozengas.engine.kernels.vectors import ROWS, WIDTH
from frozengas.engine.solvers.sparse.kernels import householder, lanczos
from frozengas.engine.solvers.sparse.kernels.packed import Packer
from frozengas.engine.solvers.sparse.problem import Problem

# u × horizon × the quantum of a packed coupling. Rounding to it moves a₀ by about a tenth of this.
_QUANTUM_PHASE = 4e-9
_BLOCKS_AT_ONCE = 16


def chain_at(chain: FloatArray, u: float, detuning: float) -> tuple[FloatArray, FloatArray]:
    """The diagonal and the bonds at one point."""
    diagonal, bonds = u * chain[0], u * chain[1, :-1]
    diagonal[0], bonds[0] = detuning, chain[1, 0]
    return diagonal, bonds


def quantum(problem: Problem) -> float:
    """The step to which Lanczos rounds the couplings between distant s atoms."""
    # Fixed positions may be a lattice, whose equal couplings all round the same way.
    phase = _QUANTUM_PHASE if problem.closest is None else _QUANTUM_PHASE / 8
    return phase / max(problem.largest_u * problem.horizon, 4)


class Householder:
    """The whole chains of several small clouds at once."""

    def __init__(self, problem: Problem) -> None:
        self._law = coupling_law(*problem.interaction)
        self._work = householder.workspace(problem.atoms + 1)

    def reduce(self, positions: FloatArray, chains: FloatArray, lengths: IntArray) -> None:
        householder.reduce_clouds(positions, self._law, chains, *self._work)
        lengths[:] = chains.shape[2]


class OneByOne(ABC):
    """A reduction that takes one cloud at a time, and keeps the basis of the last."""

    def reduce(self, positions: FloatArray, chains: FloatArray, lengths: IntArray) -> None:
        lengths[:] = [self._reduce(*pair) for pair in zip(positions, chains, strict=True)]

    @abstractmethod
    def _reduce(self, cloud: FloatArray, chain: FloatArray) -> int:
        """Fill the chain as far as needed, and return that number of sites."""

    @abstractmethod
    def to_atoms(self, states: FloatArray) -> FloatArray:
        """From amplitudes on the second and following sites (rows) to those on the s atoms."""


class Dsytrd(OneByOne):
    """The whole chain of a cloud of any size, from LAPACK."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._matrix = aligned(problem.atoms + 1, problem.atoms + 1)
        self._chain = aligned(2, problem.atoms + 1)
        self._scales: FloatArray | None = None  # until the basis is formed, which few clouds need

    def _reduce(self, cloud: FloatArray, chain: FloatArray) -> int:
        for rows in row_blocks(len(cloud)):
            self._matrix[rows] = coupling_rows(cloud, rows, *self._problem.interaction)
        self._scales = lapack.tridiagonalize(self._matrix, self._chain)
        chain[0], chain[1] = self._chain[0], np.abs(self._chain[1])
        return len(cloud)

    def to_atoms(self, states: FloatArray) -> FloatArray:
        if self._scales is not None:
            lapack.form_basis(self._matrix, self._scales)
            # The other reductions give positive bonds, and the kernels count on them.
            self._matrix[1:] *= np.cumprod(np.copysign(1, self._chain[1, :-1]))[:, None]
            self._scales = None
        basis: FloatArray = self._matrix[1 : len(states) + 1, 1:]
        return basis.T @ states


class PackedLanczos(OneByOne):
    """The start of the chain of a large cloud: as much as the problem's horizon needs."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._work = aligned(3, padded(problem.atoms, WIDTH))
        self._reserve(problem.expected_sites(problem.largest_u))
        law = coupling_law(*problem.interaction)
        self._packer = Packer(problem.atoms, law, quantum(problem)) if problem.largest_u else None

    def _reserve(self, sites: int) -> None:
        blocks = padded(min(sites + sites // 4, self._problem.atoms), ROWS) // ROWS
        self._basis = aligned(blocks, self._work.shape[1] // WIDTH, ROWS, WIDTH)

    def _reduce(self, cloud: FloatArray, chain: FloatArray) -> int:
        problem = self._problem
        start = np.zeros(self._work.shape[1])
        probe = coupling_rows(cloud, slice(0, 1), *problem.interaction)
        start[: problem.atoms] = probe[0, 1:]
        if self._packer is None:  # at u = 0 the s′ atom sees one state, and nothing else moves
            bond = np.sqrt(np.sum(start**2))
            chain[:, :2] = (0, 0), (bond, 0)
            self._basis[0, :, 0] = start.reshape(-1, WIDTH) / (bond or 1)
            return 2
        matrix = self._packer.pack(cloud[1:])
        stop = problem.largest_u, problem.horizon, problem.bound
        while True:
            self._work[0] = start
            if sites := lanczos.reduce_packed(matrix, *stop, chain, self._basis, self._work):
                return sites
            self._reserve(2 * ROWS * len(self._basis))

    def to_atoms(self, states: FloatArray) -> FloatArray:
        result = np.zeros((self._problem.atoms, states.shape[1]))
        for block in range(0, padded(len(states), ROWS) // ROWS, _BLOCKS_AT_ONCE):
            some = states[ROWS * block : ROWS * (block + _BLOCKS_AT_ONCE)]
            vectors = self._basis[block : block + _BLOCKS_AT_ONCE].swapaxes(1, 2)
            vectors = vectors.reshape(-1, self._work.shape[1])
            result += vectors[: len(some), : len(result)].T @ some
        return result


REDUCTIONS: dict[str, type[Householder | Dsytrd | PackedLanczos]] = {
    "householder": Householder,
    "dsytrd": Dsytrd,
    "lanczos": PackedLanczos,
}
