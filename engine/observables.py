"""The quantities that a job averages, and their axes."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.spec import Spec, has_close_pairs, is_exact, model_of, shape_of
from frozengas.engine.units.values import Grid, ends, expand

_SWEEP = ("u", "detuning", "time")
_CLOSEST = 1e-12  # a random neighbor is this close in one of 10³⁵ clouds
_ESTIMATE = 2.0**16  # an estimate of a probability from one realization need not lie in [0, 1]


@dataclass(frozen=True)
class Observable:
    name: str
    axes: tuple[str, ...]
    shape: tuple[int, ...]
    bound: float = 1.0
    """No value is farther from `offset` than about this."""
    scale: float = 1.0
    """Values are summed to the last bit of a number of this size."""
    offset: float = 0.0
    """Subtracted before summing, so that a small scatter around it keeps its digits."""
    grouped: bool = True
    """Whether each group of realizations keeps its own sum, for the jackknife."""


@dataclass(frozen=True)
class Declaration:
    axes: tuple[str, ...]
    ranges: Callable[[Spec], dict[str, Any] | None]
    """The last fields of its `Observable` for a job, or None if the job does not have it."""
    cure: str = ""
    """For a user who asks for it in vain: what it is, and how to get it."""


def grids(spec: Spec) -> dict[str, Grid]:
    """The job's axes. That of `radius` holds bin edges."""
    sections = (spec.sweep, spec.spectrum, spec.localization)
    pairs = (pair for section in sections if section is not None for pair in section)
    return {name: grid for name, grid in pairs if grid is not None and name != "field"}


def coordinates(spec: Spec) -> dict[str, FloatArray]:
    axes = {name: expand(grid) for name, grid in grids(spec).items()}
    if "radius" in axes:
        edges = axes["radius_edges"] = axes["radius"]
        axes["radius"] = (edges[:-1] + edges[1:]) / 2
    return axes


def shape(name: str, sizes: Mapping[str, int]) -> tuple[int, ...]:
    """Of one realization's values, from the lengths of the `grids`."""
    # The radial bins are those between the edges, one inside the first and one beyond the last.
    return tuple(sizes[axis] + (axis == "radius") for axis in OBSERVABLES[name].axes)


def observables(spec: Spec) -> list[Observable]:
    sizes = {name: len(grid) for name, grid in grids(spec).items()}
    return [
        Observable(name, declared.axes, shape(name, sizes), **ranges)
        for name, declared in OBSERVABLES.items()
        if (ranges := declared.ranges(spec)) is not None
    ]


def lacks_variance(spec: Spec) -> FloatArray:
    """The powers p ≤ −3/2, for which close neighbors give rᵖ an infinite variance."""
    if spec.localization is None or spec.localization.power is None or not has_close_pairs(spec):
        return np.empty(0)
    power = expand(spec.localization.power)
    return power[power <= -1.5]


def _room(spec: Spec) -> float:
    """How many times its bound a value of one realization may be."""
    return _ESTIMATE if spec.cloud.is_infinite or not is_exact(spec) else 1.0


def _signal(spec: Spec) -> dict[str, Any]:
    return {"bound": _room(spec)}


def _amplitude(spec: Spec, at_start: float) -> dict[str, Any] | None:
    if not model_of(spec).has_amplitude:
        return None
    return {"bound": (1 + at_start) * _room(spec), "offset": at_start, "grouped": False}


def _spectrum(spec: Spec) -> dict[str, Any] | None:
    if spec.spectrum is None:
        return None
    narrowest, widest = ends(spec.spectrum.broadening)
    # The scale is the height of the tails, or of the lowest peak.
    return {"bound": _room(spec) / narrowest, "scale": min(narrowest, 1 / widest)}


def _moment(spec: Spec) -> dict[str, Any] | None:
    if spec.localization is None or spec.localization.power is None:
        return None
    nearest, farthest = max(spec.cloud.exclusion, _CLOSEST), shape_of(spec).diameter
    typical: tuple[float, ...] = (1.0,)
    if spec.cloud.positions is not None:
        positions = np.array(spec.cloud.positions)
        nearest = float(np.linalg.norm(positions[1:] - positions[0], axis=1).min())
        typical = nearest, farthest
    powers = ends(spec.localization.power)
    bound = max(r**p for r in (nearest, farthest) for p in powers)
    scale = min(r**p for r in typical for p in powers)
    return {"bound": max(bound, scale), "scale": scale}


def _radial_signal(spec: Spec) -> dict[str, Any] | None:
    return {} if spec.localization and spec.localization.radius else None


_NO_AMPLITUDE = "a₀. Only the sparse model has one"

OBSERVABLES = {
    "signal": Declaration(_SWEEP, _signal),
    "a0_real": Declaration(_SWEEP, partial(_amplitude, at_start=1.0), _NO_AMPLITUDE),
    "a0_imag": Declaration(_SWEEP, partial(_amplitude, at_start=0.0), _NO_AMPLITUDE),
    "spectrum": Declaration(
        ("u", "detuning", "broadening", "frequency"),
        _spectrum,
        "spectrum. Run a sparse job with a [spectrum] section",
    ),
    "moment": Declaration(
        ("u", "detuning", "power", "time"),
        _moment,
        "moments. Run a sparse job with localization.power",
    ),
    "radial_signal": Declaration(
        ("u", "detuning", "radius", "time"),
        _radial_signal,
        "radial distribution. Run a sparse job with localization.radius",
    ),
}
