"""How large each model's conserved sector is, without building it or loading Numba."""

import math
from typing import NamedTuple

MOST_STATES = 2**32 - 1  # states are numbered with 32 bits


class Counts(NamedTuple):
    states: int
    channels: int  # see `transitions`
    elements: int  # nonzero elements of all the L(c) together
    itemsize: int  # bytes in an element of H: 8 if it is real, 16 if it is complex


def rubidium(atoms: int, primed: int) -> Counts:
    """C(N + N′, N′) states."""
    states = math.comb(atoms + primed, primed)
    return Counts(states, atoms + primed, states * min(atoms, primed), itemsize=8)


def cesium(atoms: int) -> Counts:
    """Σₖ N! / (k! k! (N − 2k)!) states, with k atoms in s and k in s′."""
    states, fewer = (
        sum(math.comb(n, 2 * k) * math.comb(2 * k, k) for k in range(n // 2 + 1))
        for n in (atoms, atoms - 1)
    )
    # One atom is in p in `fewer` of the states, and in s′ in half of the others.
    return Counts(states, 2 * atoms, atoms * (states + fewer) // 2, itemsize=8)


def spin(atoms: int) -> Counts:
    """(N + 1) 2^(N + 1) states."""
    states = (atoms + 1) << (atoms + 1)
    return Counts(states, 4 * (atoms + 1), 2 * states, itemsize=16)


# The exact integers of an absurd size would take hours to compute. Their logarithms take no time.


def rubidium_digits(atoms: int, primed: int) -> float:
    """log₁₀ of the number of states, by Stirling's series: within 0.001 of it."""
    few, many = sorted((atoms, primed))
    entropy = few * math.log1p(many / few) + many * math.log1p(few / many)
    correction = (1 / (few + many) - 1 / few - 1 / many) / 12
    return (entropy + math.log((1 / few + 1 / many) / (2 * math.pi)) / 2 + correction) / math.log(
        10
    )


def cesium_digits(atoms: int) -> float:
    """log₁₀ of the number of states, by the central limit theorem."""
    return (atoms + 0.5) * math.log10(3) - math.log10(4 * math.pi * (atoms + 3 / 8)) / 2


def spin_digits(atoms: int) -> float:
    """log₁₀ of the number of states."""
    return math.log10(atoms + 1) + (atoms + 1) * math.log10(2)
