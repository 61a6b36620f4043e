"""Half widths of a line: the first Δ on each side of resonance where S(Δ) = S(0)/2."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.phrases import rounded_down

_LARGEST_STEP = 0.5  # as a share of the half width
_RIPPLE_STEP = math.pi / 2  # step × time, for four points on each ripple of period 2π/t
_RIPPLES_FADE = 3.0  # beyond this u × time, ripples are below about 0.5% of the height
_NO_SIGNAL = 1e-12
_SAMPLES = 4  # per interval, in the search for a dip below half height between two grid points


class Fault(IntEnum):
    """Why a half width is NaN."""

    NONE = 0
    NO_RESONANCE = 1
    NO_SIGNAL = 2
    NOT_REACHED = 3
    COARSE = 4
    RIPPLES = 5


@dataclass(frozen=True)
class HalfWidths:
    """Positive half widths of shape (..., time), and the `Fault` of each.

    `advice` has one sentence for each kind of fault that occurs, with its cure.
    """

    above: FloatArray
    below: FloatArray
    above_fault: IntArray
    below_fault: IntArray
    advice: tuple[str, ...]

    @property
    def fwhm(self) -> FloatArray:
        return self.above + self.below


def half_widths(
    detuning: FloatArray, time: FloatArray, signal: FloatArray, u: ArrayLike = 0.0
) -> HalfWidths:
    """The half widths of `signal` (..., detuning, time), or NaN where the grid cannot tell.

    `u` broadcasts against the leading axes. It says when the ripples of the line have faded, so
    that a coarser grid will do. Leave it at 0 for fixed positions, whose ripples never fade.
    """
    above, below = crossings(detuning, signal)
    widths = np.stack([above, below])
    faults = np.zeros(widths.shape, dtype=np.int64)
    resonance = _resonance(detuning)
    if resonance is None:
        faults[:] = Fault.NO_RESONANCE
    else:
        grid = np.unique(detuning) - detuning[resonance]
        steps = np.stack([_step_at(grid, above), _step_at(-grid[::-1], below)])
        has_ripples = np.abs(np.asarray(u))[..., None] * time < _RIPPLES_FADE
        # Later lines win, so the most basic fault is the one that is reported.
        faults[has_ripples & (steps * time > _RIPPLE_STEP)] = Fault.RIPPLES
        faults[steps > _LARGEST_STEP * widths] = Fault.COARSE
        faults[np.isnan(widths)] = Fault.NOT_REACHED
        faults[:, ~(signal[..., resonance, :] > _NO_SIGNAL)] = Fault.NO_SIGNAL
    advice = tuple(
        _advice(Fault(fault), faults == fault, widths, detuning, time)
        for fault in np.unique(faults[faults != Fault.NONE])
    )
    widths[faults != Fault.NONE] = np.nan
    return HalfWidths(widths[0], widths[1], faults[0], faults[1], advice)


def crossings(detuning: FloatArray, signal: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The half widths above and below resonance of a cubic spline, with no check of the grid.

    This is for the replicas of a jackknife, once `half_widths` has accepted their mean.
    """
    shape = (*signal.shape[:-2], signal.shape[-1])
    resonance = _resonance(detuning)
    grid, order = np.unique(detuning, return_index=True)
    if resonance is None or len(grid) < 2:
        return np.full(shape, np.nan), np.full(shape, np.nan)
    grid = grid - detuning[resonance]
    lines = np.moveaxis(signal, -2, 0).reshape(len(detuning), -1)
    usable = (lines[resonance] > _NO_SIGNAL) & np.isfinite(lines).all(axis=0)
    excess = lines[order][:, usable] / lines[resonance, usable] - 0.5
    widths = np.full((2, len(usable)), np.nan)
    widths[0, usable] = _first_zero(grid, excess)
    widths[1, usable] = _first_zero(-grid[::-1], excess[::-1])
    return widths[0].reshape(shape), widths[1].reshape(shape)


def _resonance(detuning: FloatArray) -> int | None:
    """The index of Δ = 0, which an even grid may miss by rounding."""
    distance = np.abs(detuning)
    return int(np.argmin(distance)) if distance.min() <= 1e-12 * distance.max() else None


def _first_zero(grid: FloatArray, excess: FloatArray) -> FloatArray:
    """The first positive zero of the spline through each column of `excess`, or NaN."""
    start = int(np.searchsorted(grid, 0.0))
    if start == len(grid) - 1 or not excess.size:
        return np.full(excess.shape[1], np.nan)
    cubics = CubicSpline(grid, excess).c[:, start:]
    steps = np.diff(grid[start:])
    samples = np.arange(1, _SAMPLES + 1) / _SAMPLES
    is_low = np.stack([_cubic(cubics, share * steps[:, None]) <= 0 for share in samples], axis=1)
    is_low = is_low.reshape(-1, excess.shape[1])
    interval, sample = np.divmod(np.argmax(is_low, axis=0), _SAMPLES)
    cubic = cubics[:, interval, np.arange(excess.shape[1])]
    bracket = steps[interval] / _SAMPLES
    low = sample * bracket
    for _ in range(40):
        bracket = bracket / 2
        low = low + bracket * (_cubic(cubic, low + bracket) > 0)
    return np.where(is_low.any(axis=0), grid[start + interval] + low, np.nan)


def _cubic(c: FloatArray, x: FloatArray) -> FloatArray:
    value: FloatArray = ((c[0] * x + c[1]) * x + c[2]) * x + c[3]
    return value


def _step_at(grid: FloatArray, width: FloatArray) -> FloatArray:
    """The larger of the steps across a crossing and just before, where another could hide."""
    steps = np.diff(grid[grid >= 0], prepend=0.0)
    across = np.searchsorted(grid[grid >= 0], width).clip(max=len(steps) - 1)
    step: FloatArray = np.maximum(steps[across], steps[(across - 1).clip(min=0)])
    return step


def _advice(
    fault: Fault, where: np.ndarray, widths: FloatArray, detuning: FloatArray, time: FloatArray
) -> str:
    times = np.broadcast_to(time, where.shape)[where]
    first, last = times.min(), times.max()
    sides = " and ".join(s for s, w in zip(("above", "below"), where, strict=True) if w.any())
    span = (
        f"vt = {first:.3g}" if first == last else f"times between vt = {first:.3g} and {last:.3g}"
    )
    place = f"No half width {sides} resonance at {span}"
    match fault:
        case Fault.NO_RESONANCE:
            return "No half widths: the sweep lacks the signal at resonance. Add detuning 0 to it."
        case Fault.NO_SIGNAL:
            return f"No half widths at {span}: there is no signal at resonance."
        case Fault.NOT_REACHED:
            # The half width is 2.85/t at short times, and at least 2 at long ones.
            reach = max(2 * np.abs(detuning).max(), 4 / first if first > 0 else 0, 4)
            return (
                f"{place}: the signal stays above half height as far as the detuning goes "
                f"({detuning.min():.3g} to {detuning.max():.3g} v). Widen it, to about "
                f"±{reach:.3g} v."
            )
        case Fault.COARSE:
            return (
                f"{place}: the detuning grid is too coarse for the line. Refine it to steps of "
                f"{rounded_down(0.3 * widths[where].min(), 2):.2g} v or less."
            )
        case _:
            step = rounded_down(_RIPPLE_STEP / last, 2)
            return (
                f"{place}: at small u the line has ripples of period 2π/t, which the detuning grid "
                f"does not resolve. Refine it to steps of {step:.2g} v or less, out to "
                f"{1.5 * widths[where].max():.2g} v from resonance."
            )
