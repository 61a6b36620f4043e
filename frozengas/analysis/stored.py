"""The arrays of a result file, as tables."""

from collections.abc import Iterable

import numpy as np

from frozengas.analysis.choices import Choices
from frozengas.analysis.table import Table
from frozengas.engine.errors import InputError
from frozengas.result import Result

_CURES = {
    "a0_real": "a₀. Only the sparse model has one",
    "spectrum": "spectrum. Run a sparse job with a [spectrum] section",
    "moment": "moments. Run a sparse job with localization.power",
    "radial_signal": "radial distribution. Run a sparse job with localization.radius",
}


def require(result: Result, name: str) -> None:
    if name not in result:
        raise InputError(f"this result has no {_CURES[name]}.")


def signal(result: Result, choices: Choices) -> Table:
    return _stored(result, choices, ["signal"])


def amplitude(result: Result, choices: Choices) -> Table:
    return _stored(result, choices, ["a0_real", "a0_imag", "survival"])


def spectrum(result: Result, choices: Choices) -> Table:
    return _stored(result, choices, ["spectrum"])


def moments(result: Result, choices: Choices) -> Table:
    return _stored(result, choices, ["moment"])


def radial(result: Result, choices: Choices) -> Table:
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


def _stored(result: Result, choices: Choices, names: Iterable[str]) -> Table:
    first, *_ = names = list(names)
    require(result, first)
    places = {axis: choices.indices(axis, result[axis]) for axis in result.axes(first)}
    at = np.ix_(*places.values())
    return Table(
        {axis: result[axis][chosen] for axis, chosen in places.items()},
        {name: (result[name][at], result[f"{name}_error"][at]) for name in names},
        result.job.scales,
    )
