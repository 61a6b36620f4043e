"""The arrays of a result file, as tables."""

from collections.abc import Callable

import numpy as np

from frozengas.analysis.averages import Averages
from frozengas.analysis.choices import Choices
from frozengas.analysis.table import Table
from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.errors import InputError
from frozengas.engine.observables import OBSERVABLES


def require(result: Averages, name: str) -> None:
    if name not in result:
        raise InputError(f"this result has no {OBSERVABLES[name].cure}.")


def places(result: Averages, choices: Choices, name: str) -> dict[str, IntArray]:
    """The chosen places on each axis of an array."""
    require(result, name)
    return {axis: choices.indices(axis, result[axis]) for axis in result.axes(name)}


def table(*names: str) -> Callable[[Averages, Choices], Table]:
    """Of arrays that have the same axes."""

    def build(result: Averages, choices: Choices) -> Table:
        chosen = places(result, choices, names[0])
        axes, at = {axis: result[axis][x] for axis, x in chosen.items()}, np.ix_(*chosen.values())
        values = {name: (result[name][at], result[f"{name}_error"][at]) for name in names}
        return Table(axes, values, result.job.scales)

    return build


def radial_bins(result: Averages, suffix: str = "") -> FloatArray:
    """With those inside the first edge and beyond the last, so that all add up to the signal."""
    inside, beyond = (result[f"radial_{end}{suffix}"][:, :, None] for end in ("inside", "beyond"))
    return np.concatenate([inside, result[f"radial_signal{suffix}"], beyond], axis=2)


def radial(result: Averages, choices: Choices) -> Table:
    require(result, "radial_signal")
    edges = np.concatenate([[0.0], result.radius_edges, [np.inf]])
    bins = np.arange(int(edges[1] == 0), len(edges) - 1)
    u, detuning, time = (choices.indices(a, result[a]) for a in ("u", "detuning", "time"))
    inner, outer = edges[bins], edges[bins + 1]
    mean, error = (radial_bins(result, x)[np.ix_(u, detuning, bins, time)] for x in ("", "_error"))
    axes = {"u": result.u[u], "detuning": result.detuning[detuning]}
    axes |= {"radius": (inner + outer) / 2, "time": result.time[time]}
    bounds = {"radius_inner": inner, "radius_outer": outer}
    return Table(axes, {"radial_signal": (mean, error)}, result.job.scales, bounds=bounds)
