"""How large each model's conserved sector is, without building it or loading Numba."""

import math
from typing import NamedTuple

from frozengas.engine.models.model import Model

MOST_STATES = 2**32 - 1  # states are numbered with 32 bits
_COUNTABLE = 60  # digits of a dimension; no exact count is tried beyond them


class Counts(NamedTuple):
    states: int
    channels: int  # see `transitions`
    elements: int  # nonzero elements of all the L(c) together
    itemsize: int  # bytes in an element of H: 8 if it is real, 16 if it is complex


def counts(model: Model, atoms: int, primed: int) -> Counts:
    sites = atoms + primed
    if model.has_primed:
        states, channels = math.comb(sites, primed), sites
        elements = states * (primed if model.has_doublets else min(atoms, primed))
    else:
        # Σₖ N! / (k! k! (N − 2k)!), with k atoms at each end of the ladder.
        states, fewer = (
            sum(math.comb(n, 2 * k) * math.comb(2 * k, k) for k in range(n // 2 + 1))
            for n in (atoms, atoms - 1)
        )
        # One atom is in the middle in `fewer` of the states, and at the top in half of the others.
        channels, elements = 2 * atoms, atoms * (states + fewer) // 2
    if model.has_doublets:
        return Counts(states << sites, 4 * channels, 2 * elements << sites, itemsize=16)
    return Counts(states, channels, elements, itemsize=8)


def uncountable(model: Model, atoms: int, primed: int) -> float | None:
    """About the number of states, if there are too many for `counts`."""
    if (size := digits(model, atoms, primed)) <= _COUNTABLE:
        return None
    return 10**size if size < 300 else math.inf


def digits(model: Model, atoms: int, primed: int) -> float:
    """log₁₀ of the number of states, for sizes at which `counts` would take hours."""
    spins = (atoms + primed) * math.log10(2) * model.has_doublets
    if not model.has_primed:  # by the central limit theorem
        return spins + (atoms + 0.5) * math.log10(3) - math.log10(4 * math.pi * (atoms + 3 / 8)) / 2
    few, many = sorted((atoms, primed))  # by Stirling's series
    entropy = few * math.log1p(many / few) + many * math.log1p(few / many)
    correction = (1 / (few + many) - 1 / few - 1 / many) / 12
    width = math.log((1 / few + 1 / many) / (2 * math.pi)) / 2
    return spins + (entropy + width + correction) / math.log(10)
