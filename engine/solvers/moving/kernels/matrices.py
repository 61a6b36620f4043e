"""The couplings at the nodes of a step, and their product with a state.

Only the part of a matrix above its diagonal is kept. Row 0 is the s′ atom's. At u = 0 there is no
other, and a matrix has only its first ROWS rows.
"""

from typing import NamedTuple

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.couplings import CouplingLaw, coupling
from frozengas.engine.kernels.jit import inner_kernel, kernel
from frozengas.engine.kernels.vectors import (
    WIDTH,
    anywhere,
    magnitude,
    repeat,
    rint,
    total,
    view,
    where,
)
from frozengas.engine.solvers.moving.nodes import NODES, Rule

ROWS = 4  # that a product takes at once


class Atoms(NamedTuple):
    motion: FloatArray  # x, y and z at t = 0, the three velocities, and the atom's number
    size: int  # the rows of `motion` are longer, to fill whole vectors
    coupled: int  # the rows of the matrix that are not zero
    u: float
    law: CouplingLaw


@kernel
def fill(
    atoms: Atoms,
    tables: Rule,
    nodes: int,
    start: float,
    step: float,
    places: FloatArray,
    matrices: FloatArray,
) -> None:
    """The couplings at each node. `places` is room for each atom's coordinates and a flag."""
    motion, blocks = atoms.motion, atoms.motion.shape[1] // WIDTH
    x, y, z = view(places[0], WIDTH), view(places[1], WIDTH), view(places[2], WIDTH)
    number = view(motion[6], WIDTH)
    for k in range(nodes):
        _advance(motion, start + step * tables.nodes[nodes, k], places)
        for i in range(atoms.coupled):
            row, strength = view(matrices[k, i], WIDTH), atoms.u if i else 1.0
            x0, y0, z0 = places[0, i], places[1, i], places[2, i]
            own = (i + 1) // WIDTH
            for j in range(own, blocks):
                row[j] = strength * coupling(x[j] - x0, y[j] - y0, z[j] - z0, atoms.law)
            if own < blocks:
                row[own] = where(number[own] > i, row[own], 0.0)
                row[blocks - 1] = where(number[blocks - 1] < atoms.size, row[blocks - 1], 0.0)
    if atoms.law[2]:
        _mend_switches(atoms, tables, nodes, start, step, places, matrices)


@inner_kernel
def _advance(motion: FloatArray, time: float, places: FloatArray) -> None:
    for axis in range(3):
        for i in range(motion.shape[1]):
            places[axis, i] = motion[axis, i] + motion[3 + axis, i] * time


@inner_kernel
def _mend_switches(
    atoms: Atoms,
    tables: Rule,
    nodes: int,
    start: float,
    step: float,
    places: FloatArray,
    matrices: FloatArray,
) -> None:
    """Find the pairs whose nearest image changes within the step, and `_project` them."""
    motion, inverse = atoms.motion, 1 / atoms.law[2]
    _advance(motion, start, places)
    flags = view(places[3], WIDTH)
    for i in range(atoms.coupled):
        for block in range((i + 1) // WIDTH, motion.shape[1] // WIDTH):
            changes = repeat(0.0, WIDTH)
            for axis in range(3):
                apart = (view(places[axis], WIDTH)[block] - places[axis, i]) * inverse
                flown = (view(motion[3 + axis], WIDTH)[block] - motion[3 + axis, i]) * step
                changes += magnitude(rint(apart + flown * inverse) - rint(apart))
            if anywhere(changes > 0):
                flags[block] = changes
                for j in range(block * WIDTH, (block + 1) * WIDTH):
                    if places[3, j] and i < j < atoms.size:
                        _project(atoms, tables, nodes, step, places, i, j, matrices)


@inner_kernel
def _project(
    atoms: Atoms,
    tables: Rule,
    nodes: int,
    step: float,
    places: FloatArray,
    i: int,
    j: int,
    matrices: FloatArray,
) -> None:
    """Replace a coupling that jumps by the polynomial with the same Legendre moments.

    What is left over integrates to zero against any polynomial state, so the step keeps its order.
    """
    motion, period = atoms.motion, atoms.law[2]
    apart = places[0, j] - places[0, i], places[1, j] - places[1, i], places[2, j] - places[2, i]
    flown = (
        (motion[3, j] - motion[3, i]) * step,
        (motion[4, j] - motion[4, i]) * step,
        (motion[5, j] - motion[5, i]) * step,
    )
    for k in range(nodes):
        matrices[k, i, j] = 0.0
    low = 0.0
    while low < 1:
        high = 1.0
        for axis in range(3):
            edge = (np.rint(apart[axis] / period) + np.copysign(0.5, flown[axis])) * period
            switch = (edge - apart[axis]) / flown[axis]
            if low < switch < high:
                high = switch
        at = low + (high - low) * view(tables.nodes[NODES], NODES)[0]
        x, y, z = apart[0] + flown[0] * at, apart[1] + flown[1] * at, apart[2] + flown[2] * at
        term = coupling(x, y, z, atoms.law) * view(tables.weights[NODES], NODES)[0]
        before = term * 0.0
        for p in range(nodes):
            moment = (2 * p + 1) * (high - low) * total(term) * (atoms.u if i else 1.0)
            for k in range(nodes):
                matrices[k, i, j] += tables.basis[nodes, k, p] * moment
            term, before = (2 * p + 1) / (p + 1) * (2 * at - 1) * term - p / (p + 1) * before, term
        low = high


@inner_kernel
def multiply(matrix: FloatArray, state: FloatArray, out: FloatArray) -> None:
    """out = (matrix + its transpose) × state, for the real and for the imaginary row of each."""
    blocks = state.shape[1] // WIDTH
    real, imag = view(state[0], WIDTH), view(state[1], WIDTH)
    out_real, out_imag = view(out[0], WIDTH), view(out[1], WIDTH)
    for j in range(blocks):
        out_real[j] = out_imag[j] = 0.0
    for i in range(0, len(matrix), ROWS):
        row0, row1 = view(matrix[i], WIDTH), view(matrix[i + 1], WIDTH)
        row2, row3 = view(matrix[i + 2], WIDTH), view(matrix[i + 3], WIDTH)
        a0, a1, a2, a3 = state[0, i], state[0, i + 1], state[0, i + 2], state[0, i + 3]
        b0, b1, b2, b3 = state[1, i], state[1, i + 1], state[1, i + 2], state[1, i + 3]
        p0 = p1 = p2 = p3 = q0 = q1 = q2 = q3 = repeat(0.0, WIDTH)
        for j in range(i // WIDTH, blocks):
            k0, k1, k2, k3, x, y = row0[j], row1[j], row2[j], row3[j], real[j], imag[j]
            p0, p1, p2, p3 = p0 + k0 * x, p1 + k1 * x, p2 + k2 * x, p3 + k3 * x
            q0, q1, q2, q3 = q0 + k0 * y, q1 + k1 * y, q2 + k2 * y, q3 + k3 * y
            out_real[j] = out_real[j] + k0 * a0 + k1 * a1 + k2 * a2 + k3 * a3
            out_imag[j] = out_imag[j] + k0 * b0 + k1 * b1 + k2 * b2 + k3 * b3
        out[0, i] += total(p0)
        out[0, i + 1] += total(p1)
        out[0, i + 2] += total(p2)
        out[0, i + 3] += total(p3)
        out[1, i] += total(q0)
        out[1, i + 1] += total(q1)
        out[1, i + 2] += total(q2)
        out[1, i + 3] += total(q3)


@kernel
def multiply_all(matrices: FloatArray, states: FloatArray, out: FloatArray) -> None:
    """`multiply` for states with the axes (node, column, real and imaginary, atom)."""
    for k in range(len(states)):
        for column in range(states.shape[1]):
            multiply(matrices[k], states[k, column], out[k, column])
