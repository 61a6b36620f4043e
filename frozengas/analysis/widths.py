"""The half widths of the line and its FWHM, with their errors."""

from collections.abc import Callable

import numpy as np
from scipy.interpolate import CubicSpline

from frozengas.analysis.averages import Averages, half_sample_error
from frozengas.analysis.choices import Choices
from frozengas.analysis.crossings import crossings, half_widths
from frozengas.analysis.table import Table
from frozengas.engine.arrays import FloatArray
from frozengas.engine.spec import shape_of

NAMES = ("half_width_above", "half_width_below", "fwhm")
_PULSED = (
    "With pulses, a half width is where the signal first falls to half of its value at Δ = 0. That "
    "measures a central fringe or band, if there is one, and not the line of the gas."
)


def widths(result: Averages, choices: Choices) -> Table:
    u, time = (choices.indices(axis, result[axis]) for axis in ("u", "time"))
    mean, error = np.full((2, len(NAMES), len(u), len(time)), np.nan)
    notes = ["At time 0 there is no signal, and so no width."]
    # Nearly every sweep starts at 0, and need not be told so.
    if (later := result.time[time] > 0).any():
        mean[..., later], error[..., later], notes = _measure(result, u, time[later])
    values = {name: (mean[row], error[row]) for row, name in enumerate(NAMES)}
    return Table({"u": result.u[u], "time": result.time[time]}, values, result.job.scales, notes)


def _measure(
    result: Averages, u: np.ndarray, time: np.ndarray
) -> tuple[FloatArray, FloatArray, list[str]]:
    at = np.ix_(u, np.arange(len(result.detuning)), time)
    detuning, resample = _through_resonance(result)
    # It is the average over clouds that lets u wash the ripples out. The fringes of pulses stay.
    smoothing = result.u[u] * (shape_of(result.job).spacing is None and not result.job.pulse)
    found = half_widths(detuning, result.time[time], resample(result.signal[at]), smoothing)
    mean, notes = np.stack([found.above, found.below, found.fwhm]), list(found.advice)
    notes += [_PULSED] * bool(result.job.pulse)
    if np.isnan(mean).all():
        return mean, mean, notes

    def measure(signal: FloatArray) -> FloatArray:
        above, below = crossings(detuning, resample(signal))
        return np.stack([above, below, above + below], axis=1)

    error = half_sample_error(result, measure, at)
    is_doubtful = np.isfinite(mean) & np.isnan(error) & (len(result.groups()[0]) > 1)
    if is_doubtful.any():
        times = result.time[time][is_doubtful.any(axis=(0, 1))]
        span = " to ".join(dict.fromkeys(f"{end:.3g}" for end in (times.min(), times.max())))
        notes.append(
            f"Some half widths at vt = {span} are left out: within its noise, the signal may stay "
            "above half height as far as the detuning goes. Widen it, to about "
            f"±{1.5 * np.abs(detuning).max():.3g} v, or raise run.realizations."
        )
        mean[is_doubtful] = np.nan
    return mean, np.where(np.isnan(mean), np.nan, error), notes


def _through_resonance(result: Averages) -> tuple[FloatArray, Callable[[FloatArray], FloatArray]]:
    """The detunings, and a map of signals onto them. No even sweep of the field hits Δ = 0.

    So the point nearest to resonance is moved there, along a spline through the line.
    """
    detuning = result.detuning
    grid, order = np.unique(detuning, return_index=True)
    if "field" not in result or not grid[0] < 0 < grid[-1]:
        return detuning, lambda signal: signal
    moved = np.where(np.arange(len(grid)) == np.abs(grid).argmin(), 0.0, grid)
    matrix = CubicSpline(grid, np.eye(len(detuning))[order])(moved)
    return moved, lambda signal: matrix @ signal
