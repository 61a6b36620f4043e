"""The global search: χ² over the whole plane of v and u, with offset and scale solved exactly.

v and u lie along a long, narrow, curved valley. So every v of a grid gets its own search over
all u, and both searches refine several minima. Nothing depends on a starting point.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.fitting.curves import Ranges, Values
from frozengas.fitting.data import Data
from frozengas.fitting.table.surface import U_KNEE

NAMES = ("v", "u", "offset", "scale")
AlongU: TypeAlias = Callable[[FloatArray, FloatArray], Callable[[FloatArray], FloatArray]]
"""For v (rows,) and times: the function from u (rows, k) to curves (rows, k, time)."""

_V_STEP, _U_STEP = 0.12, 0.2  # of the first grids, in log v and asinh(u/knee)
_MINIMA = 3
_MOST_ROUNDS = 16
# Irregular, so that a new node does not fall on an old one.
_INSIDE = np.array([0.193, 0.407, 0.611, 0.823])
_ACROSS = (np.arange(40) + 0.487) / 40


class Valley:
    def __init__(self, along_u: AlongU, limits: Ranges, data: Data, fixed: Values) -> None:
        self._along_u, self._data, self._fixed = along_u, data, fixed
        v, u = ((fixed[name],) * 2 if name in fixed else limits[name] for name in NAMES[:2])
        self._log_v = _even(np.log(v), _V_STEP)
        self._asinh_u = _even(np.arcsinh(np.divide(u, U_KNEE)), _U_STEP)

    def best(self) -> tuple[float, dict[str, float]]:
        def floor(log_v: FloatArray) -> FloatArray:
            asinh_u, found = self._across(log_v[0], 0.0)
            found = np.concatenate([found[:3], asinh_u[None]])
            return found[:, None, np.arange(len(asinh_u)), np.argmin(found[0], axis=1)]

        log_v, found = self._explore(floor, self._log_v[None], 0.0)
        place = np.argmin(found[0, 0])
        chi2, offset, scale, asinh_u = found[:, 0, place]
        values = np.exp(log_v[0, place]), U_KNEE * np.sinh(asinh_u), offset, scale
        return float(chi2), {**dict(zip(NAMES, map(float, values), strict=True)), **self._fixed}

    def extents(self, least: float, rises: Values) -> Ranges:
        rises = {**dict.fromkeys(NAMES, 0.0), **rises}
        margin = max(rises.values())

        def reach(log_v: FloatArray) -> FloatArray:
            asinh_u, (chi2, offset, scale, *variances) = self._across(log_v[0], margin)
            rows = [chi2.min(axis=1), *_ends(asinh_u, chi2 - least, rises["u"])]
            for name, value, variance in zip(NAMES[2:], (offset, scale), variances, strict=True):
                room = rises[name] - (chi2 - least)
                half = np.sqrt(room.clip(min=0) * variance)
                rows.append(np.min(value - half, axis=1, where=room >= 0, initial=np.inf))
                rows.append(np.max(value + half, axis=1, where=room >= 0, initial=-np.inf))
            return np.stack(rows)[:, None]

        log_v, found = self._explore(reach, self._log_v[None], margin)
        lows, highs = found[1::2, 0].min(axis=1), found[2::2, 0].max(axis=1)
        ends = np.column_stack([lows, highs])
        v = np.exp(np.concatenate(_ends(log_v, found[0] - least, rises["v"])))
        pairs = v, U_KNEE * np.sinh(ends[0]), ends[1], ends[2]
        return {name: (float(a), float(b)) for name, (a, b) in zip(NAMES, pairs, strict=True)}

    def _across(self, log_v: FloatArray, margin: float) -> tuple[FloatArray, FloatArray]:
        curves = self._along_u(np.exp(log_v), self._data.x)
        line = self._fixed.get("offset"), self._fixed.get("scale")
        nodes = np.tile(self._asinh_u, (len(log_v), 1))
        return self._explore(
            lambda x: self._data.best_line(curves(U_KNEE * np.sinh(x)), *line), nodes, margin
        )

    def _explore(
        self, evaluate: Callable[[FloatArray], FloatArray], nodes: FloatArray, margin: float
    ) -> tuple[FloatArray, FloatArray]:
        """Many searches in one variable at once; `evaluate(nodes)[0]` is χ² (rows, nodes).

        Adds nodes around the lowest minima of each row until the best one is resolved, and then
        across everything within `margin` of it. Returns all nodes, ascending, and their values.
        """
        found = evaluate(nodes)
        if nodes.shape[1] == 1:
            return nodes, found

        def add(first: np.ndarray, last: np.ndarray, shares: FloatArray) -> None:
            nonlocal nodes, found
            low, high = _taken(nodes, first - 1)[..., None], _taken(nodes, last + 1)[..., None]
            new = (low + (high - low) * shares).reshape(len(nodes), -1)
            nodes, found = np.hstack([nodes, new]), np.dstack([found, evaluate(new)])
            order = np.argsort(nodes, axis=1)
            nodes, found = _taken(nodes, order), np.take_along_axis(found, order[None], axis=2)

        for _ in range(_MOST_ROUNDS):
            chi2 = found[0]
            slope = np.diff(chi2, axis=1, prepend=np.inf, append=np.inf)
            is_minimum = (slope[:, :-1] <= 0) & (slope[:, 1:] > 0)
            minima = np.argsort(np.where(is_minimum, chi2, np.inf), axis=1)[:, :_MINIMA]
            least = chi2.min(axis=1)
            rise = _taken(chi2, minima[:, :1] + np.array([-1, 1])).max(axis=1) - least
            if np.all(rise <= 0.02 * np.maximum(least / len(self._data.x), margin / 4)):
                break
            add(minima, minima, _INSIDE)
        if margin:
            add(*_outermost(found[0] <= found[0].min(axis=1, keepdims=True) + margin), _ACROSS)
        return nodes, found


def _even(ends: FloatArray, step: float) -> FloatArray:
    count = 1 if ends[0] == ends[1] else max(9, round((ends[1] - ends[0]) / step))
    return np.linspace(ends[0], ends[1], count)


def _taken(rows: FloatArray, places: np.ndarray) -> FloatArray:
    return np.take_along_axis(rows, places.clip(0, rows.shape[1] - 1), axis=1)


def _outermost(inside: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    last = inside.shape[1] - 1 - np.argmax(inside[:, ::-1], axis=1, keepdims=True)
    return np.argmax(inside, axis=1, keepdims=True), last


def _ends(nodes: FloatArray, excess: FloatArray, rise: float) -> tuple[FloatArray, FloatArray]:
    """The outermost crossings of `rise` in each row; (∞, −∞) for a row that stays above it."""
    sigmas = np.sqrt(excess.clip(min=0)) - np.sqrt(rise)  # nearly linear, unlike χ²
    ends = []
    for place, step in zip(_outermost(sigmas <= 0), (-1, 1), strict=True):
        inner, outer = _taken(sigmas, place), _taken(sigmas, place + step)
        share = np.divide(inner, inner - outer, out=np.zeros_like(inner), where=inner != outer)
        end = _taken(nodes, place) * (1 - share) + _taken(nodes, place + step) * share
        ends.append(np.where(inner <= 0, end, -step * np.inf)[:, 0])
    return ends[0], ends[1]
