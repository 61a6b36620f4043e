"""The initial state of every sample.

A group starts as W = |a⟩⟨a| + |a⟩⟨b| + |b⟩⟨a|, where a is its true state and b is noise.
"""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from frozengas.engine.arrays import ComplexArray, FloatArray, IntArray
from frozengas.engine.kernels.buffers import aligned
from frozengas.engine.models.model import Model
from frozengas.engine.solvers.wigner.families import Family
from frozengas.engine.solvers.wigner.groups import Groups
from frozengas.engine.solvers.wigner.kernels.layout import LANES, Samples

_PHASES = np.array([1 + 1j, 1 - 1j, -1 + 1j, -1 - 1j]) / np.sqrt(2)
_FAINT = 1 / 128  # an amplitude that evolves linearly, to about its square
_WAVES = 3  # lanes of the linear theory, and as many again for it inside the groups alone

_Set = tuple[ComplexArray, ComplexArray, FloatArray, FloatArray, FloatArray]
"""a, b, `coupled`, `counted` and `weights`."""


def draw(groups: Groups, spins: IntArray, linear: float, generator: np.random.Generator) -> Samples:
    """`spins` are the initial m_j, and `linear` is the share of the linear theory in the signal."""
    ladders = groups.ladders
    start = _joined(
        _product(x, ladders.starts[x.kinds] + spins[x.members]) for x in groups.families
    )
    sets = []
    if linear < 1:
        sets.append(_noisy(groups, start, 1 - linear, generator))
    if linear > 0:
        sets.append(_faint(groups, start, linear, generator))
    a, b, coupled, counted, weights = map(np.array, zip(*sets, strict=True))
    states, q = aligned(*a.shape[:2], 4, LANES, dtype=np.float32), a / 2 + b
    for part, values in enumerate((a.real, a.imag, q.real, q.imag)):
        states[:, :, part] = values
    per_atom = counted / np.count_nonzero(ladders.counted[groups.kinds].any(axis=1))
    return Samples(states, coupled.astype(np.float32), per_atom.astype(np.float32), weights)


def is_noisy(quanta: IntArray) -> NDArray[np.bool_]:
    """Whether a state with so many quanta more than a gets noise, of mean square ½.

    Only the next sectors give the dipoles their quantum fluctuations. Noise on the others, which
    the textbook method adds, heats the gas and raises the signal.
    """
    return np.asarray(np.abs(quanta) == 1)


def _noisy(groups: Groups, start: FloatArray, share: float, generator: np.random.Generator) -> _Set:
    families, ladders = groups.families, groups.ladders
    own = ladders.rungs[ladders.starts]
    quanta = _joined(x.basis.sector - own[x.kinds].sum(1, keepdims=True) for x in families)
    is_next = is_noisy(quanta) & (start == 0)
    b = np.sqrt(0.5) * is_next[:, None] * generator.choice(_PHASES, (len(start), LANES))
    counted = _joined(x.summed(groups.ladders.counted) for x in families)
    a = np.repeat(start[:, None] + 0j, LANES, axis=1)
    return a, b, np.ones(LANES), counted, np.full(LANES, share / LANES)


def _faint(groups: Groups, start: FloatArray, share: float, generator: np.random.Generator) -> _Set:
    """The linear theory, with its error inside each group taken out.

    All atoms take the level of the commoner kind, and those of the rarer send faint waves of random
    phase through that vacuum. From the waves that cross between groups we subtract the same waves
    confined to their groups, and add the exact signal of the groups by themselves.
    """
    ladders, common = groups.ladders, int(2 * groups.kinds.sum() >= len(groups.kinds))
    vacuum, waves = ladders.starts[common], []
    for family in groups.families:
        basis, empty = family.basis, np.full_like(family.kinds, vacuum)
        wave = np.repeat(_product(family, empty)[:, :, None] + 0j, _WAVES, axis=2)
        flipped = basis.place[vacuum * basis.powers.sum() + (1 - 2 * vacuum) * basis.powers]
        phases = generator.choice(_PHASES, (*empty.shape, _WAVES))
        wave[:, flipped] = _FAINT * (family.kinds != common)[:, :, None] * phases
        waves.append(wave.reshape(-1, _WAVES))
    alone = LANES - 2 * _WAVES
    a = np.hstack([np.vstack(waves)] * 2 + [start[:, None]] * alone)
    reached = np.zeros_like(ladders.counted)
    reached[common, 1 - vacuum] = True
    counted = _joined(x.summed(reached) for x in groups.families)
    lanes, wave_weight = [_WAVES, _WAVES, alone], 1 / (_WAVES * _FAINT**2)
    weights = share * np.repeat([wave_weight, -wave_weight, 1 / alone], lanes)
    return a, np.zeros_like(a), np.repeat([1.0, 0.0, 0.0], lanes), counted, weights


def _product(family: Family, states: IntArray) -> FloatArray:
    """The vector of each group whose atoms are in the given states."""
    basis = family.basis
    return np.asarray(
        basis.place[states @ basis.powers, None] == np.arange(len(basis.digits)), float
    )


def _joined(arrays: Iterator[NDArray[Any]]) -> NDArray[Any]:
    return np.concatenate([array.ravel() for array in arrays])


def linear_share(model: Model, primed: int, atoms: int) -> float:
    """1 − 2√(f(1 − f)), where f is the share of primed atoms among those that a pair meets.

    A real atom's occupation scatters by √(f(1 − f)), and that dephases its neighbors. Under Wigner
    noise it scatters by ½ whatever f is, and in the linear theory not at all. The linear theory
    needs a vacuum: one state of the whole cloud, with no m_j to flip and no partner to react with.
    """
    if model.has_doublets or not model.has_primed or primed + atoms == 2:
        return 0.0
    return 1 - 2 * math.sqrt((primed - 1) * (atoms - 1)) / (primed + atoms - 2)
