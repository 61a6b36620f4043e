"""The mean field: the couplings between groups, times the dipoles of all atoms."""

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import singles
from frozengas.engine.solvers.wigner.kernels.layout import LANES, PANEL, Singles

_COMPLEX = 2 * LANES


@kernel
def pack(
    couplings: FloatArray,
    order: IntArray,
    groups: IntArray,
    kinds: IntArray,
    strengths: FloatArray,
    panels: Singles,
) -> FloatArray:
    """Lay the couplings between groups out as (panel, column, row of the panel).

    `couplings` has the axes (atom, component, atom, component) and the cloud's own numbering, of
    which `order` is ours. Returns the sum of the squares in each atom's rows.
    """
    components = couplings.shape[1]
    squares = np.zeros(len(order))
    for i in range(len(order)):
        for a in range(components):
            panel, row = divmod(i * components + a, PANEL)
            for j in range(len(order)):
                strength = strengths[kinds[i], kinds[j]] if groups[i] != groups[j] else 0.0
                for b in range(components):
                    value = strength * couplings[order[i], a, order[j], b]
                    panels[panel, j * components + b, row] = value
                    squares[i] += value * value
    return squares


@kernel
def multiply(panels: Singles, sources: Singles, felt: Singles) -> None:
    """felt = couplings × sources, for each step. Both have the axes (step, row)."""
    k, x, y = singles(panels, 1), singles(sources, _COMPLEX), singles(felt, _COMPLEX)
    count, columns, _ = panels.shape
    for panel in range(count):
        for step in range(len(sources)):
            first, at = step * count * PANEL, panel * columns * PANEL
            y0 = y1 = y2 = y3 = y4 = y5 = 0 * x[0]
            for column in range(first, first + columns):
                source = x[column]
                y0, y1, y2 = y0 + k[at] * source, y1 + k[at + 1] * source, y2 + k[at + 2] * source
                y3, y4 = y3 + k[at + 3] * source, y4 + k[at + 4] * source
                y5, at = y5 + k[at + 5] * source, at + PANEL
            row = first + panel * PANEL
            y[row], y[row + 1], y[row + 2] = y0, y1, y2
            y[row + 3], y[row + 4], y[row + 5] = y3, y4, y5
