"""Where the p excitation is: |cₖ(t)|² from a chain and its basis, by matrix products."""

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.lapack import eigh_chain
from frozengas.engine.solvers.sparse.direct import Observed, pieces, radial_weights
from frozengas.engine.solvers.sparse.kernels import phases
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.solvers.sparse.reductions import OneByOne, chain_at


def localize(
    problem: Problem,
    cloud: FloatArray,
    reduction: OneByOne,
    chain: FloatArray,
    sites: IntArray,
    values: Observed,
) -> None:
    """Fill values[name][u, detuning] for the cloud reduced last, with sites[i] sites at u[i]."""
    radial = radial_weights(problem, cloud)
    grids = [(x, phases.grid(problem.time[x])) for x in pieces(len(problem.time), problem.atoms)]
    for i, j, u, detuning in problem.points():
        levels, vectors = eigh_chain(*chain_at(chain[:, : sites[i]], u, detuning))
        states, overlaps = reduction.to_atoms(vectors[1:]), vectors[0].copy()
        for piece, time in grids:
            table = np.empty((len(levels), 2, len(time)))
            phases.phase_table(levels, overlaps, time, table)
            parts = states @ table.reshape(len(levels), -1)
            parts *= parts
            population = parts[:, : len(time)] + parts[:, len(time) :]
            for name, matrix in radial.items():
                values[name][i, j, :, piece] = (matrix @ population)[:, : piece.stop - piece.start]
    for name in radial:
        values[name][..., problem.time == 0] = 0
