"""One box, diagonalized once, in which atom after atom is the s′ atom.

Let K be the couplings of all the atoms, with levels λₘ and eigenvectors Vₘ. The weights Vₘ(j)² of
one atom j fix all that it feels of the others, at any u: its chain, or equally its self-energy

    Σ(z) = z h/(z + u² h),    h(z) = Σₘ Vₘ(j)² λₘ²/(z − uλₘ).
"""

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels import lapack
from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.kernels.couplings import CouplingLaw
from frozengas.engine.kernels.vectors import WIDE, WIDTH
from frozengas.engine.solvers.gas import kernels

_FREQUENCIES_AT_ONCE = 128


def stratified(cloud: FloatArray, count: int, law: CouplingLaw) -> FloatArray:
    """The same atoms, led by `count` that are evenly spread from weak to strong neighbors.

    Half of the variance of a probe's signal comes from its summed coupling. The first atom, whose
    rank is random, is always chosen, so that every atom has the same chance.
    """
    squares = _upper_triangle(cloud, law)
    squares *= squares
    ranks = np.argsort(np.argsort(squares.sum(axis=0) + squares.sum(axis=1), kind="stable"))
    is_spare = (ranks - ranks[0]) % (len(cloud) // count) > 0
    return cloud[np.argsort(is_spare, kind="stable")]


def _upper_triangle(cloud: FloatArray, law: CouplingLaw) -> FloatArray:
    atoms = len(cloud)
    axes, matrix = aligned(3, padded(atoms, WIDTH)), aligned(atoms, atoms)
    axes[:, :atoms] = cloud.T
    kernels.fill_couplings(axes, law, matrix, aligned(axes.shape[1]))
    return matrix


class Probes:
    def __init__(self, cloud: FloatArray, count: int, law: CouplingLaw) -> None:
        self._levels, rows = lapack.eigh_rows(_upper_triangle(cloud, law), count)
        self._weights = rows**2

    def chains(self, which: IntArray, sites: int) -> FloatArray:
        """The first sites of the chains of some probes, as `sparse.reductions` would give them."""
        chains, work = np.zeros((len(which), 2, sites)), aligned(sites, 2, WIDE)
        weights = aligned(len(self._levels), WIDE)
        for start in range(0, len(which), WIDE):
            some = which[start : start + WIDE]
            weights[:, : len(some)] = self._weights[some].T
            kernels.build_chains(self._levels, weights, work)
            chains[start : start + WIDE, 0, 1:] = work[1:, 0, : len(some)].T
            chains[start : start + WIDE, 1, :-1] = np.sqrt(work[1:, 1, : len(some)].T)
        return chains

    def inverse(self, u: float, omega: FloatArray, height: float) -> FloatArray:
        """z − Σ(z) at z = ω + i height, with axes (probe, real and imaginary part, ω)."""
        strengths, levels = self._weights * self._levels**2, u * self._levels
        sums = np.empty((len(strengths), 2, len(omega)))
        for start in range(0, len(omega), _FREQUENCIES_AT_ONCE):
            some = omega[start : start + _FREQUENCIES_AT_ONCE]
            poles = np.empty((len(levels), 2, len(some)))
            kernels.fill_poles(levels, some, height, poles)
            product = strengths @ poles.reshape(len(levels), -1)
            sums[:, :, start : start + len(some)] = product.reshape(len(sums), 2, -1)
        kernels.dress(sums, omega, height, u)
        return sums
