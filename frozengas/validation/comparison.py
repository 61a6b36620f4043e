"""An array of a result against what it should be, and the verdict on it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from frozengas.engine.arrays import FloatArray
from frozengas.validation.evidence import against_excess, against_shortfall
from frozengas.validation.points import Points
from frozengas.validation.report import Verdict

_Index = tuple[int, ...]


def within(
    name: str,
    points: Points,
    deviation: ArrayLike,
    limit: ArrayLike,
    theory: bool = False,
    chosen: NDArray[np.bool_] | None = None,
) -> Verdict:
    """A check that holds for every sample, so that only `limit` excuses a deviation."""
    off, most = (np.broadcast_to(np.asarray(x, float), points.shape) for x in (deviation, limit))
    mask = _mask(points, chosen)
    worst = _largest(np.abs(off) / most, mask)
    size, allowed = float(off[worst]), float(most[worst])
    place = points.place(worst) if abs(size) > 1e-3 * allowed else ""
    failed = not abs(size) <= allowed
    return Verdict(name, int(mask.sum()), size, allowed, place, failed=failed, theory=theory)


def outside(values: FloatArray, low: FloatArray | float, high: FloatArray | float) -> FloatArray:
    """How far each value is above `high` (positive) or below `low` (negative)."""
    return np.asarray(np.maximum(values - high, 0) + np.minimum(values - low, 0))


@dataclass(frozen=True)
class Focus:
    """The point that shows a wrong coupling best. Theory alone must choose it, never the data."""

    index: _Index
    slope: float
    """The derivative of the expected value by ln v."""


@dataclass(frozen=True)
class Comparison:
    """The claim that at each point the true mean is within `allowance` of `expected`.

    Each realization lies between `least` and `most`. If `most` is infinite, then `least` must be 0
    and `mean_square` must bound ⟨x²⟩. All of these broadcast to the shape of `points`.
    """

    name: str
    points: Points
    mean: FloatArray
    error: FloatArray
    expected: ArrayLike
    allowance: FloatArray | float
    least: ArrayLike = 0.0
    most: ArrayLike = 1.0
    mean_square: ArrayLike = np.inf
    focus: Focus | None = None
    theory: bool = True
    chosen: NDArray[np.bool_] | None = None
    """The points that the claim is about, if not all."""

    def judge(self, level: float) -> Verdict:
        """A correct result fails with a probability of at most `level`.

        That is shared out among the points and their two sides, which is valid however strongly
        they are correlated.
        """
        deviation = self.mean - np.asarray(self.expected)
        evidence = self._evidence(deviation, ())
        margin = evidence - self._threshold(level)
        mask = _mask(self.points, self.chosen)
        failed = bool(np.any(margin[mask] >= 0))
        if failed:
            worst = _largest(margin, mask)
        elif evidence[mask].max() > 0:
            worst = _largest(evidence, mask)
        else:  # no point is suspect, so show the one that is farthest out
            unit = self.allowance + 6 * self.error
            worst = _largest(np.abs(deviation) / unit, mask)
        size, error, place = float(deviation[worst]), self.error[worst], self.points.place(worst)
        limit = self._limit(worst, 1 if size > 0 else -1, level)
        return Verdict(self.name, int(mask.sum()), size, limit, place, error, failed, self.theory)

    def resolution(self, level: float) -> float:
        """The relative error in the coupling that would take the focus 2σ past its limit."""
        if not (self.focus and self.focus.slope):
            return np.inf
        index = self.focus.index
        limit = max(self._limit(index, sign, level) for sign in (-1, 1))
        return float((limit + 2 * self.error[index]) / abs(self.focus.slope))

    def _threshold(self, level: float) -> FloatArray:
        share = np.full(self.mean.shape, 1 / _mask(self.points, self.chosen).sum())
        if self.focus:
            share /= 2
            share[self.focus.index] += 0.5
        return np.asarray(np.log(2 / (level * share)))

    def _at(self, values: ArrayLike, index: _Index) -> FloatArray:
        return np.asarray(np.broadcast_to(np.asarray(values, float), self.mean.shape)[index])

    def _evidence(self, deviation: FloatArray, index: _Index) -> FloatArray:
        """At the point `index`, or at all points if that is ()."""
        expected, allowance, least, most, error = (
            self._at(values, index)
            for values in (self.expected, self.allowance, self.least, self.most, self.error)
        )
        count, excess = self.points.result.realizations, np.abs(deviation) - allowance
        room = np.where(deviation > 0, expected - least, most - expected) + allowance
        bounded = np.isfinite(room)
        evidence = against_excess(excess, error, np.where(bounded, room, 1.0), count)
        if not bounded.all():
            unbounded = against_shortfall(excess, self._at(self.mean_square, index), count)
            evidence = np.where(bounded, evidence, unbounded)
        return np.where(excess > 0, evidence, -np.inf)

    def _limit(self, index: _Index, sign: int, level: float) -> float:
        """The smallest deviation of this sign that fails, given the same standard error."""
        allowance, expected = self._at(self.allowance, index), self._at(self.expected, index)
        end = abs(float(self._at(self.most if sign > 0 else self.least, index) - expected))
        end = min(end, 100 * abs(float(expected)) + 100)
        high, threshold = float(max(end - allowance, allowance)), self._threshold(level)[index]
        low = 1e-12 * high
        for _ in range(2):  # a coarse scan, and a fine one within its step
            sizes = np.geomspace(low, high, 200)
            fails = self._evidence(sign * (allowance + sizes), index) >= threshold
            if not fails.any():
                return np.inf
            low, high = sizes[max(fails.argmax() - 1, 0)], sizes[fails.argmax()]
        return float(allowance + high)


def _mask(points: Points, chosen: NDArray[np.bool_] | None) -> NDArray[np.bool_]:
    return np.broadcast_to(True if chosen is None else chosen, points.shape)


def _largest(values: FloatArray, mask: NDArray[np.bool_]) -> _Index:
    flat = np.argmax(np.where(mask, values, -np.inf))
    return tuple(int(i) for i in np.unravel_index(flat, mask.shape))
