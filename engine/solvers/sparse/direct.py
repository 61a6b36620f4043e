"""The direct method: build each Hamiltonian, diagonalize it with `dsyevr`, sum in NumPy.

It runs none of the compiled kernels, so it is also their check.
"""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.couplings import couplings, radii
from frozengas.engine.kernels.lapack import eigh
from frozengas.engine.solvers.sparse.problem import Problem, is_stiff

Observed = dict[str, FloatArray]

_ELEMENTS_AT_ONCE = 2**16
_LOW = 0.01  # levels below this share of the largest are solved again


def pieces(length: int, rows: int) -> list[slice]:
    """Slices of a long axis that keep a table with this many rows to a modest size."""
    step = max(32, _ELEMENTS_AT_ONCE // rows)
    return [slice(start, min(start + step, length)) for start in range(0, length, step)]


def hamiltonian(coupling: FloatArray, u: float, detuning: float) -> FloatArray:
    """H₀₀ = Δ, H₀ₖ = K₀ₖ, Hₖₗ = u Kₖₗ."""
    matrix = coupling.copy()
    matrix[1:, 1:] *= u
    matrix[0, 0] = detuning
    return matrix


def eigenstates(matrix: FloatArray, horizon: float) -> tuple[FloatArray, FloatArray]:
    """Levels and eigenvectors (columns), with phases that are right up to the time `horizon`.

    `dsyevr` errs by ε‖H‖ in every level, and a very close pair makes ‖H‖ huge. But its vectors
    do set the pair's states apart, so the others are found again among themselves.
    """
    levels, vectors = eigh(matrix)
    low = np.arange(len(levels))
    while is_stiff(norm := np.abs(levels[low]).max(), horizon):
        low = low[np.abs(levels[low]) < _LOW * norm]
        if len(low) == 0:
            break
        basis = vectors[:, low]
        levels[low], turn = eigh(basis.T @ (matrix @ basis))
        vectors[:, low] = basis @ turn
    return levels, vectors


def radial_weights(problem: Problem, cloud: FloatArray) -> Observed:
    """For each observable of localization, the matrix that takes |cₖ|² to it."""
    weights: Observed = {}
    if problem.power is not None:
        weights["moment"] = radii(cloud, problem.period) ** problem.power[:, None]
    if problem.radius_edges is not None:
        bins = np.searchsorted(problem.radius_edges, radii(cloud, problem.period), side="right")
        weights["radial_signal"] = 1.0 * (bins == np.arange(len(problem.radius_edges) + 1)[:, None])
    return weights


def observe(
    problem: Problem, cloud: FloatArray, levels: FloatArray, vectors: FloatArray
) -> Observed:
    """The observables at one point. Only localization reads past row 0 of the eigenvectors."""
    values = {name: np.empty(shape[2:]) for name, shape in problem.shapes().items()}
    weights, radial = vectors[0] ** 2, radial_weights(problem, cloud)
    for piece in pieces(len(problem.time), len(vectors) if radial else len(levels)):
        time = problem.time[piece]
        angle = np.outer(levels, time)
        cos, sin = np.cos(angle), np.sin(angle)
        real, imag = np.where(time == 0, 1.0, weights @ cos), 0.0 - weights @ sin
        values["a0_real"][piece], values["a0_imag"][piece] = real, imag
        values["signal"][piece] = 1 - real**2 - imag**2
        if radial:
            population = sum((vectors[1:] @ (vectors[0, :, None] * x)) ** 2 for x in (cos, sin))
            for name, matrix in radial.items():
                values[name][:, piece] = matrix @ np.where(time == 0, 0.0, population)
    if problem.frequency is not None and problem.broadening is not None:
        for piece in pieces(len(problem.frequency), len(levels)):
            square = (problem.frequency[piece] - levels[:, None]) ** 2
            for row, epsilon in zip(values["spectrum"], problem.broadening, strict=True):
                row[piece] = epsilon * (weights @ (1 / (square + epsilon**2)))
    return values


def solve_directly(problem: Problem, positions: FloatArray, values: Observed) -> None:
    """Fill values[name][r] for each cloud positions[r]."""
    for r, cloud in enumerate(positions):
        coupling = couplings(cloud, *problem.interaction)
        for i, j, u, detuning in problem.points():
            matrix = hamiltonian(coupling, u, detuning)
            point = observe(problem, cloud, *eigenstates(matrix, problem.horizon))
            for name, value in point.items():
                values[name][r, i, j] = value
