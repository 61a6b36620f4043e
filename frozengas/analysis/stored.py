"""The arrays of a result file, as tables."""

from collections.abc import Iterable

import numpy as np

from frozengas.analysis.averages import Averages
from frozengas.analysis.choices import Choices
from frozengas.analysis.table import Table
from frozengas.engine.errors import InputError
from frozengas.engine.observables import OBSERVABLES


def require(result: Averages, name: str) -> None:
    if name not in result:
        raise InputError(f"this result has no {OBSERVABLES[name].cure}.")


def signal(result: Averages, choices: Choices) -> Table:
    return _stored(result, choices, ["signal"])


def amplitude(result: Averages, choices: Choices) -> Table:
    return _stored(result, choices, ["a0_real", "a0_imag", "survival"])


def spectrum(result: Averages, choices: Choices) -> Table:
    return _stored(result, choices, ["spectrum"])


def moments(result: Averages, choices: Choices) -> Table:
    return _stored(result, choices, ["moment"])


def radial(result: Averages, choices: Choices) -> Table:
    """With bins inside the first edge and beyond the last, so that all add up to the signal."""
    require(result, "radial_signal")
    edges = np.concatenate([[0.0], result.radius_edges, [np.inf]])
    bins = np.arange(int(edges[1] == 0), len(edges) - 1)
    u, detuning, time = (choices.indices(a, result[a]) for a in ("u", "detuning", "time"))
    inner, outer = edges[bins], edges[bins + 1]
    mean, error = (
        np.concatenate(
            [
                result[f"radial_inside{suffix}"][:, :, None],
                result[f"radial_signal{suffix}"],
                result[f"radial_beyond{suffix}"][:, :, None],
            ],
            axis=2,
        )[np.ix_(u, detuning, bins, time)]
        for suffix in ("", "_error")
    )
    axes = {
        "u": result.u[u],
        "detuning": result.detuning[detuning],
        "radius": (inner + outer) / 2,
        "time": result.time[time],
    }
    bounds = {"radius_inner": inner, "radius_outer": outer}
    return Table(axes, {"radial_signal": (mean, error)}, result.job.scales, bounds=bounds)


def _stored(result: Averages, choices: Choices, names: Iterable[str]) -> Table:
    first, *_ = names = list(names)
    require(result, first)
    places = {axis: choices.indices(axis, result[axis]) for axis in result.axes(first)}
    at = np.ix_(*places.values())
    return Table(
        {axis: result[axis][chosen] for axis, chosen in places.items()},
        {name: (result[name][at], result[f"{name}_error"][at]) for name in names},
        result.job.scales,
    )
