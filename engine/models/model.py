"""What a model states. It is data, from which each solver builds what it needs.

Each atom is a ladder of levels, and step k lowers it from level k + 1 to level k. With L for such
a step, every model has

    H = Σᵢ≠ⱼ g Kᵢⱼ L†(i) L(j) + Δ × Σᵢ (the `detuned` of atom i's level),

summed over the steps of both atoms. g is the `exchange`, u or w, if both make the same step, and
otherwise 1. Where the levels are doublets, L is a vector and K the tensor (1 − 3 r̂r̂)/(c r³).
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.resonance.dipoles import State, dipole_matrix


@dataclass(frozen=True)
class Level:
    name: str
    role: Literal["a", "b", "c", "d"]
    """Its part in the resonance a + b → c + d, or a + a → c + d."""
    detuned: float = 0.0
    """Its energy, in units of Δ."""
    state: State | None = None
    """The quantum numbers of a doublet ±|m_j|, or None for a level without m_j."""

    @property
    def is_counted(self) -> bool:
        """The signal is the share of this kind's atoms that are in this level."""
        return self.role == "d"


@dataclass(frozen=True)
class Kind:
    """A kind of atom."""

    levels: tuple[Level, ...]
    """From the foot of the ladder to its top."""
    start: int
    exchanges: tuple[Literal["u", "w"], ...]
    """For each step, its strength between two atoms that both make it."""

    def dipole(self, step: int) -> ComplexArray:
        """Of a step between doublets, with the axes (m_j after, m_j before, xyz)."""
        after, before = (level.state for level in self.levels[step : step + 2])
        assert before is not None
        assert after is not None
        return dipole_matrix(before, after)


@dataclass(frozen=True)
class Model:
    kinds: tuple[Kind, ...]
    """One, or two with the primed kind first, as in a cloud."""
    signal: str
    """What the signal is, as a plot labels it."""
    keys: frozenset[str]
    """Of the keys and sections that only some models take, those that this one takes."""
    later_keys: frozenset[str] = frozenset()
    """Those of `keys` that older releases refuse for it. A result stores one only if it is used."""
    has_amplitude: bool = False
    """Whether there is a single excitation, whose amplitude a₀ is averaged too."""

    @property
    def has_primed(self) -> bool:
        """Whether the resonance is a + b, and not a + a."""
        return len(self.kinds) == 2

    @property
    def has_doublets(self) -> bool:
        """The initial m_j are then random, so that even a fixed cloud has realizations."""
        return self.kinds[0].levels[0].state is not None

    @property
    def steps(self) -> list[tuple[int, int]]:
        """The kind and the step, for every step of every kind."""
        return [(k, s) for k, kind in enumerate(self.kinds) for s in range(len(kind.exchanges))]

    def strengths(self, u: float, w: float, transfer: float = 1.0) -> FloatArray:
        """g between every two of the `steps`."""
        own = [{"u": u, "w": w}[self.kinds[kind].exchanges[step]] for kind, step in self.steps]
        return np.where(np.eye(len(own), dtype=bool), own, transfer)

    def exchanges(self, first: float, second: float) -> dict[str, float]:
        """u and w, from the strength of a ↔ c with itself and that of b ↔ d with itself."""
        u_is_first = self.kinds[-1].exchanges[0] == "u"
        return {"u": first, "w": second} if u_is_first else {"u": second, "w": first}

    def with_states(self, states: Sequence[State]) -> "Model":
        """The same ladders with doublets, whose quantum numbers are those of a, b, c and d."""
        by_role = dict(zip("abcd", states, strict=True))
        kinds = (
            replace(kind, levels=tuple(replace(x, state=by_role[x.role]) for x in kind.levels))
            for kind in self.kinds
        )
        return replace(self, kinds=tuple(kinds))
