"""The coupling of every two atoms, with the axes (atom, component, atom, component)."""

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import RunError
from frozengas.engine.kernels.couplings import couplings, row_blocks, separations
from frozengas.engine.sections import Interaction
from frozengas.engine.units.lab import COUPLING_CONSTANTS


def pair_couplings(
    positions: FloatArray, period: float, interaction: Interaction, has_doublets: bool
) -> FloatArray:
    """K, which has one component, or for doublets the tensor (1 − 3 r̂r̂)/(c r³)."""
    with np.errstate(all="ignore"):
        if has_doublets:
            found = _tensors(separations(positions, period, interaction.tilt))
        else:
            plain = couplings(positions, interaction.form, period, interaction.tilt)
            found = plain[:, None, :, None]
    if not np.isfinite(found.sum()):
        raise RunError("A coupling is not finite. Two atoms may be at the same place.")
    return np.ascontiguousarray(found)


def _tensors(apart: FloatArray) -> FloatArray:
    tensors = np.empty((len(apart), 3, len(apart), 3))
    for rows in row_blocks(len(apart)):
        r = apart[rows]
        square = np.einsum("ija,ija->ij", r, r)
        np.fill_diagonal(square[:, rows], np.inf)
        scale = square**-1.5 / COUPLING_CONSTANTS["isotropic"]
        for a in range(3):
            tensors[rows, a] = (-3 * scale / square * r[:, :, a])[:, :, None] * r
            tensors[rows, a, :, a] += scale
    return tensors
