"""The signal against detuning, at times on the grid or between its points."""

import numpy as np

from frozengas.analysis.averages import Averages
from frozengas.analysis.choices import Choices, find
from frozengas.analysis.table import Table
from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError
from frozengas.engine.spec import shape_of

_NODES = 4
_LARGEST_PHASE = 1.0  # of an oscillation in one time step; a cubic is then good to 2% of it
_RESONANT_FREQUENCY = 4.0  # in v: what stands for the Rabi frequency of the mean at Δ = 0


def lineshape(result: Averages, choices: Choices) -> Table:
    u, detuning = (choices.indices(axis, result[axis]) for axis in ("u", "detuning"))
    times = choices.numbers("time")
    if times is None:
        times = result.time.max(keepdims=True)
    mean, error = np.empty((2, len(u), len(times), len(detuning)))
    notes = []
    for slot, time in enumerate(times):
        if (place := find(result.time, time)) is not None:
            times[slot] = result.time[place]
            line = result.signal[..., place], result.signal_error[..., place]
        else:
            line = _between(result, time, choices)
            notes.append(_note(time, np.isnan(line[0][0, detuning]), result.detuning[detuning]))
        mean[:, slot], error[:, slot] = (part[np.ix_(u, detuning)] for part in line)
    axes = {"u": result.u[u], "time": times, "detuning": result.detuning[detuning]}
    return Table(axes, {"signal": (mean, error)}, result.job.scales, notes)


def _between(result: Averages, time: float, choices: Choices) -> tuple[FloatArray, FloatArray]:
    """By a cubic through the nearest times, and NaN where they are too far apart for one."""
    grid, order = np.unique(result.time, return_index=True)
    place = f"time: the result has no {choices.shown('time', time)}"
    if not grid[0] < time < grid[-1]:
        first, last = (choices.shown("time", end) for end in grid[[0, -1]])
        raise InputError(f"{place}. Its times run from {first} to {last}.")
    if len(grid) < _NODES or shape_of(result.job).spacing is not None or result.job.pulse:
        cause = "has too few times" if len(grid) < _NODES else "may oscillate at any frequency"
        raise InputError(f"{place}, and it {cause} to interpolate. Add that time to sweep.time.")
    start = np.clip(np.searchsorted(grid, time) - _NODES // 2, 0, len(grid) - _NODES)
    nodes, places = grid[start : start + _NODES], order[start : start + _NODES]
    weights = [
        np.prod([(time - other) / (node - other) for other in nodes if other != node])
        for node in nodes
    ]
    mean, error = result.jackknife(lambda signal: signal[..., places] @ weights)
    is_coarse = np.diff(nodes).max() > _longest_step(result.detuning)
    mean[:, is_coarse] = error[:, is_coarse] = np.nan
    return mean, error


def _longest_step(detuning: FloatArray) -> FloatArray:
    return _LARGEST_PHASE / np.hypot(detuning, _RESONANT_FREQUENCY)


def _note(time: float, is_missing: np.ndarray, detuning: FloatArray) -> str:
    note = f"vt = {time:.5g} lies between the result's times, and is interpolated."
    if not is_missing.any():
        return note
    return (
        f"{note} For |Δ| ≥ {np.abs(detuning[is_missing]).min():.3g} v they are too far apart, and "
        "the signal is NaN. Add that time to sweep.time, or refine it to steps below "
        f"{0.95 * _longest_step(detuning).min():.2g}."
    )
