"""The part of a many-body Hamiltonian that no cloud changes.

In every model one atom gives up a quantum and another takes it, so off the diagonal

    H = Σ J[c, c′] L†(c) L(c′).

A channel c is one transition of one atom, and L(c) makes that transition. It takes a state of
the conserved sector to one intermediate state, or to nothing. Only J depends on the cloud.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from frozengas.engine.arrays import IntArray
from frozengas.engine.errors import InputError
from frozengas.engine.solvers.manybody.counts import MOST_STATES, Counts

_TILE = 128  # intermediate states handled at once, so that their amplitudes stay in cache


class Transitions(NamedTuple):
    """The nonzero elements ⟨r|L(c)|state⟩ = 1, in tiles of `width` intermediate states r."""

    width: int
    starts: IntArray  # where each tile begins in the two arrays below, and where the last ends
    state: NDArray[np.uint32]
    slot: NDArray[np.uint32]  # c × width + the place of r in its tile


def check_indexable(counts: Counts) -> None:
    """Refuse a sector whose states cannot be numbered, before anything is allocated."""
    if counts.states > MOST_STATES:
        raise InputError("The many-body problem has more than 2³² states. Use fewer atoms.")


def tabulate(state: IntArray, channel: IntArray, intermediate: IntArray) -> Transitions:
    """Sort the elements ⟨intermediate|L(channel)|state⟩ into tiles of equal width."""
    count = int(intermediate.max(initial=0)) + 1
    tiles = -(-count // _TILE)
    width = -(-count // tiles)
    tile, place = np.divmod(intermediate, width)
    slot = (channel * width + place).astype(np.uint32)
    order = np.lexsort((slot, tile))
    starts = np.searchsorted(tile[order], np.arange(tiles + 1)).astype(np.int64)
    return Transitions(width, starts, state[order].astype(np.uint32), slot[order])
