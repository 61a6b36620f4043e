"""Levels in an electric field, each followed from zero field until one loses its identity.

At each field, a level is the eigenstate that has most of its state at zero field. That share is
its weight. It passes through narrow avoided crossings, as cesium's s states do on their way into
the neighboring manifold. It has lost its identity where its weight stays below 0.4, or where a
broad avoided crossing turns it into another state.
"""

import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from frozengas.engine.arrays import FloatArray

_LEAST_WEIGHT = 0.4  # Sodium's ns + ns resonances, which are well known, lie at about ½.
_LEAST_OVERLAP = 0.8  # squared, of a level with itself at a slightly weaker field
_STEP = 1.08
_TRIES = 3  # A crossing is narrow if the level is itself again within so many steps.
_CLOSEST = 2e-3  # the least distance of two rows, over their field
_FAR = 0.2  # Rows are far from resonance if Δ changes between them by less than this share.
# How far the spline may miss Δ between two rows: so many MHz, plus this share of Δ.
_MISS_MHZ, _MISS_SHARE = 1e-3, 5e-4


@dataclass(frozen=True)
class Levels:
    """All that is known of some states, in plain lists for JSON. Keys are the names of states."""

    fields: list[float]
    """In V/cm, from 0 to just below where the state `lost` loses its identity."""
    lost: str
    energies: dict[str, list[float]]
    """E/h in MHz at those fields."""
    weights: dict[str, list[float]]
    radial: dict[str, dict[str, float]]
    """|R| in e·a₀, from each initial state to each final one."""


class Eigenstate(NamedTuple):
    energy: float
    weight: float
    vector: FloatArray


class Follower:
    """The level of H = diag(`energies`) + F·`coupling` that is state `index` at F = 0."""

    def __init__(self, energies: FloatArray, coupling: FloatArray, index: int) -> None:
        self._origin = float(energies[index])
        self._diagonal, self._coupling = np.diag(energies - self._origin), coupling
        self._index = index
        self._known = {0.0: Eigenstate(self._origin, 1.0, np.eye(len(energies))[index])}

    def at(self, field: float) -> Eigenstate:
        from scipy.linalg import eigh

        if field not in self._known:
            # The state's spread in energy. At least ¾ of its weight lies within twice that.
            spread = field * float(np.linalg.norm(self._coupling[self._index]))
            matrix = self._diagonal + field * self._coupling
            shifts, vectors = eigh(matrix, subset_by_value=(-2 * spread, 2 * spread))
            best = np.abs(vectors[self._index]).argmax()
            energy, vector = self._origin + float(shifts[best]), vectors[:, best].copy()
            self._known[field] = Eigenstate(energy, float(vector[self._index] ** 2), vector)
        return self._known[field]


def follow(followers: Sequence[Follower], weak: float) -> tuple[list[float], int]:
    """Rising fields, from 0 through `weak`, at which all keep their identity, and who ends them."""

    def overlap(level: Follower, field: float, earlier: Sequence[float]) -> float:
        return max(float(level.at(field).vector @ level.at(f).vector) ** 2 for f in earlier)

    field, step = _rounded(weak, 3), 2.0
    fields = [0.0, field]
    losers: list[int] = []
    while len(losers) < _TRIES:
        field = _rounded(field * step, 3)
        # Two earlier fields, as one of them may lie on the flank of a narrow crossing.
        overlaps = [overlap(level, field, fields[-2:]) for level in followers]
        lost = [
            i
            for i, level in enumerate(followers)
            if level.at(field).weight <= _LEAST_WEIGHT or overlaps[i] < _LEAST_OVERLAP
        ]
        if not lost:
            fields.append(field)
            losers, step = [], float(np.clip(1 + 0.05 * (step - 1) / _angle(overlaps), _STEP, 2))
        elif step > _STEP:
            field, step = fields[-1], _STEP
        else:
            losers.append(lost[0])
    return fields, losers[0]


def refined(detuning: Callable[[float], float], fields: Sequence[float]) -> list[float]:
    """The fields, with more between them wherever a spline through Δ needs more."""
    from scipy.interpolate import CubicSpline

    rows = list(fields)
    while True:
        spline, more = CubicSpline(rows, [detuning(field) for field in rows]), []
        for low, high in itertools.pairwise(rows):
            middle, ends = _rounded((low + high) / 2, 4), (detuning(low), detuning(high))
            least = min(map(abs, ends)) if ends[0] * ends[1] > 0 else 0.0
            # Without these bounds, rows would pile up at every narrow crossing.
            is_close = high - low < 2 * _CLOSEST * max(high, fields[1])
            if is_close or abs(ends[1] - ends[0]) < _FAR * least:
                continue
            if abs(spline(middle) - detuning(middle)) > _MISS_MHZ + _MISS_SHARE * least:
                more.append(middle)
        if not more:
            return rows
        rows = sorted(rows + more)


def _angle(overlaps: Sequence[float]) -> float:
    """The most that any level has turned, in radians."""
    return float(np.sqrt(max(1 - min(overlaps), 1e-12)))


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
