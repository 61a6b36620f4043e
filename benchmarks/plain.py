"""The peers of speed.py: the simulation as one would write it without frozengas."""

import numpy as np
import scipy.linalg

ALIGNED = 16 * np.pi**1.5 / (9 * np.sqrt(3))


def sphere(atoms, generator):
    """The s′ atom at the origin, then `atoms` points in a ball of density 1."""
    direction = generator.normal(size=(atoms, 3))
    radius = (3 * atoms / (4 * np.pi) * generator.random(atoms)) ** (1 / 3)
    scale = radius / np.linalg.norm(direction, axis=1)
    return np.vstack([np.zeros(3), direction * scale[:, None]])


def with_scipy(matrix, time):
    levels, vectors = scipy.linalg.eigh(matrix, driver="evr")
    return np.exp(-1j * np.outer(time, levels)) @ vectors[0] ** 2


def with_quspin(matrix, time):
    """QuSpin gets the finished matrix, which spares it the cost of building operators."""
    from quspin.operators import hamiltonian
    from quspin.tools.evolution import ED_state_vs_time

    levels, vectors = hamiltonian([matrix], [], dtype=np.float64).eigh()
    start = np.zeros(len(matrix))
    start[0] = 1
    return ED_state_vs_time(start, levels, vectors, time)[0]


def signal(positions, u, detuning, time, amplitude=with_scipy):
    """1 − |a₀|² of one cloud, with the axes (u, detuning, time)."""
    x, y, z = (axis[:, None] - axis for axis in positions.T)
    square = x * x + y * y + z * z
    np.fill_diagonal(square, np.inf)
    couplings = (1 - 3 * z * z / square) / (ALIGNED * square * np.sqrt(square))
    result = np.empty((len(u), len(detuning), len(time)))
    for i, j in np.ndindex(result.shape[:2]):
        matrix = couplings.copy()
        matrix[1:, 1:] *= u[i]
        matrix[0, 0] = detuning[j]
        result[i, j] = 1 - np.abs(amplitude(matrix, time)) ** 2
    return result
