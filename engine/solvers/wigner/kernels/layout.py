"""The arrays that the kernels share.

A sample of a group is the operator W = |p⟩⟨q| + |q⟩⟨p|. Each basis state holds four vectors of
`LANES` samples: Re p, Im p, Re q and Im q. Other complex numbers are two such vectors in a row.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frozengas.engine.arrays import FloatArray, IntArray

Singles = NDArray[np.float32]

LANES = 8
PANEL = 6  # rows of the coupling matrix whose sums stay in registers


class Tables(NamedTuple):
    """Where things are. Atoms are numbered group by group, and states sector by sector."""

    states: IntArray
    """The first state of each sector, and the end of the last."""
    elements: IntArray
    """The first element of each sector's matrix, and the end of the last."""
    fibers: NDArray[np.uint32]
    """Axes (state of one atom, column). The states in a column differ in that atom alone."""
    columns: NDArray[np.uint64]
    """The first column of each atom, and the end of the last."""
    kinds: IntArray
    """The row of `Dipoles` that each atom takes."""
    detuned: IntArray
    """The energy of each state, in units of Δ."""


class Dipoles(NamedTuple):
    """How the transitions of one atom make fields and feel them."""

    lower: IntArray
    upper: IntArray
    emit: Singles
    """Axes (kind, step, component, transition, real or imaginary)."""
    absorb: Singles


class Samples(NamedTuple):
    """Sets of `LANES` samples. The first axis of each array is the set."""

    states: Singles
    coupled: Singles
    """For each lane, 1 if it feels the mean field, or 0."""
    counted: Singles
    """What each basis state adds to the signal."""
    weights: FloatArray
    """The signal of the cloud is the sum of those of the lanes, times these."""
