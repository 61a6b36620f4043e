"""The states that a model can reach, and the steps between them.

Every process lowers one atom and raises another, so the sum of all rungs is conserved.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.models.model import Model


class States(NamedTuple):
    """The elements ⟨intermediate|L(channel)|state⟩ = 1, and what each state means."""

    state: IntArray
    channel: IntArray
    intermediate: IntArray
    atom: IntArray  # of each channel
    step: IntArray  # of each channel, as an index into the model's `steps`
    detuned: FloatArray  # of each state, in units of Δ
    signal: FloatArray  # of each state
    start: int


def without_spins(model: Model, atoms: int, primed: int) -> States:
    """The states that say which level each atom is in, and nothing of its m_j."""
    return _two_kinds(model, atoms, primed) if model.has_primed else _one_kind(model, atoms)


def with_spins(plain: States, sites: int) -> States:
    """Each state 2^sites times, with one bit for each atom: 0 for the positive m_j.

    Each channel becomes four, for the m_j after and before. `atom` and `step` stay as they are.
    """
    count = 2**sites
    element, rest = np.divmod(np.arange(len(plain.state) * 2 * count), 2 * count)
    bits, after = np.divmod(rest, 2)
    atom = plain.atom[plain.channel[element]]
    before = (bits >> atom) & 1
    return plain._replace(
        state=plain.state[element] * count + bits,
        channel=4 * plain.channel[element] + 2 * after + before,
        intermediate=plain.intermediate[element] * count + (bits ^ ((before ^ after) << atom)),
        detuned=plain.detuned.repeat(count),
        signal=plain.signal.repeat(count),
        start=plain.start * count,
    )


def _two_kinds(model: Model, atoms: int, primed: int) -> States:
    """Two levels each. The primed atoms start up and the others down, so `primed` are up."""
    # Without m_j, H treats ups and downs alike, so a state lists the sites of whichever are fewer.
    lists_ups = primed <= atoms or model.has_doublets
    sites = _subsets(atoms + primed, primed if lists_ups else atoms)
    listed = np.count_nonzero(sites < primed, axis=1).astype(np.float64)
    up = listed if lists_ups else primed - listed  # of the primed atoms
    numbers = np.array([primed - up, up, atoms - (primed - up), primed - up])
    levels = [level for kind in model.kinds for level in kind.levels]
    atom = np.arange(atoms + primed)
    return States(
        np.repeat(np.arange(len(sites)), sites.shape[1]),
        sites.ravel(),
        _ranks_without_each(sites).ravel(),
        atom,
        (atom >= primed).astype(np.int64),
        np.array([level.detuned for level in levels]) @ numbers,
        np.array([level.is_counted for level in levels]) @ numbers / primed,
        int(up.argmax()),
    )


def _one_kind(model: Model, atoms: int) -> States:
    """A state is a number with one digit for each atom: its rung on the ladder."""
    (kind,) = model.kinds
    base = len(kind.levels)
    digit_sums = np.zeros(1, np.int8)
    for _ in range(atoms):
        digit_sums = np.add.outer(np.arange(base, dtype=np.int8), digit_sums).ravel()
    codes = np.flatnonzero(digit_sums == kind.start * atoms)
    lowered_codes = np.flatnonzero(digit_sums == kind.start * atoms - 1)
    powers = base ** np.arange(atoms)
    digits = (codes[:, None] // powers % base).astype(np.int8)
    state, atom = np.nonzero(digits)
    numbers = np.array([np.count_nonzero(digits == rung, axis=1) for rung in range(base)], float)
    return States(
        state,
        atom + atoms * (base - 1 - digits[state, atom].astype(np.int64)),  # the top step first
        np.searchsorted(lowered_codes, codes[state] - powers[atom]),
        np.tile(np.arange(atoms), base - 1),
        np.arange(base - 1)[::-1].repeat(atoms),
        np.array([level.detuned for level in kind.levels]) @ numbers,
        np.array([level.is_counted for level in kind.levels]) @ numbers / atoms,
        int(numbers[kind.start].argmax()),
    )


def _subsets(sites: int, size: int) -> IntArray:
    """Every subset as a row c₁ < c₂ < …, in the order of its rank Σᵢ C(cᵢ, i)."""
    descending = itertools.combinations(reversed(range(sites)), size)
    flat = np.fromiter(itertools.chain.from_iterable(descending), np.int64)
    return flat[::-1].reshape(-1, size).copy()


def _ranks_without_each(subsets: IntArray) -> IntArray:
    """The rank of each subset once its first, its second, … member is removed."""
    place = np.arange(subsets.shape[1])
    binomial = np.array(
        [[math.comb(c, i) for i in range(len(place) + 1)] for c in range(subsets.max() + 1)]
    )
    staying, moved_down = binomial[subsets, place + 1], binomial[subsets, place]
    before = staying.cumsum(axis=1) - staying
    after = moved_down.sum(axis=1, keepdims=True) - moved_down.cumsum(axis=1)
    ranks: IntArray = before + after
    return ranks
