"""The quantities that a job averages, and their axes."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.clouds import SHAPES
from frozengas.engine.job.job import Job, has_close_pairs
from frozengas.engine.models import MODELS
from frozengas.engine.units.values import Grid, ends, expand

_SWEEP = ("u", "detuning", "time")
_CLOSEST = 1e-12  # a random neighbor is this close in one of 10³⁵ clouds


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


def grids(job: Job) -> dict[str, Grid]:
    """The job's axes. That of `radius` holds bin edges."""
    sections = (job.sweep, job.spectrum, job.localization)
    pairs = (pair for section in sections if section is not None for pair in section)
    return {name: grid for name, grid in pairs if grid is not None}


def coordinates(job: Job) -> dict[str, FloatArray]:
    axes = {name: expand(grid) for name, grid in grids(job).items()}
    if "radius" in axes:
        edges = axes["radius_edges"] = axes["radius"]
        axes["radius"] = (edges[:-1] + edges[1:]) / 2
    return axes


def observables(job: Job) -> list[Observable]:
    return [observable for family in _FAMILIES for observable in family(job)]


def lacks_variance(job: Job) -> FloatArray:
    """The powers p ≤ −3/2, for which close neighbors give rᵖ an infinite variance."""
    if job.localization is None or job.localization.power is None or not has_close_pairs(job):
        return np.empty(0)
    power = expand(job.localization.power)
    return power[power <= -1.5]


def _shape(job: Job, axes: tuple[str, ...]) -> tuple[int, ...]:
    # The radial bins are those between the edges, one inside the first and one beyond the last.
    sizes = grids(job)
    return tuple(len(sizes[axis]) + (axis == "radius") for axis in axes)


def _signal(job: Job) -> Iterator[Observable]:
    yield Observable("signal", _SWEEP, _shape(job, _SWEEP))


def _amplitude(job: Job) -> Iterator[Observable]:
    if MODELS[job.model].has_amplitude:
        shape = _shape(job, _SWEEP)
        yield Observable("a0_real", _SWEEP, shape, bound=2.0, offset=1.0, grouped=False)
        yield Observable("a0_imag", _SWEEP, shape, grouped=False)


def _spectrum(job: Job) -> Iterator[Observable]:
    if job.spectrum is not None:
        axes = ("u", "detuning", "broadening", "frequency")
        narrowest, widest = ends(job.spectrum.broadening)
        scale = min(narrowest, 1 / widest)  # the height of the tails, or of the lowest peak
        yield Observable("spectrum", axes, _shape(job, axes), bound=1 / narrowest, scale=scale)


def _moment(job: Job) -> Iterator[Observable]:
    if job.localization is None or job.localization.power is None:
        return
    axes = ("u", "detuning", "power", "time")
    nearest = max(job.cloud.exclusion, _CLOSEST)
    farthest = SHAPES[job.cloud.shape](job.cloud).diameter
    if job.cloud.positions is not None:
        positions = np.array(job.cloud.positions)
        nearest = float(np.linalg.norm(positions[1:] - positions[0], axis=1).min())
    powers = ends(job.localization.power)
    bound = max(r**p for r in (nearest, farthest) for p in powers)
    typical = (nearest, farthest) if job.cloud.positions is not None else (1.0,)
    scale = min(r**p for r in typical for p in powers)
    yield Observable("moment", axes, _shape(job, axes), bound=max(bound, scale), scale=scale)


def _radial_signal(job: Job) -> Iterator[Observable]:
    if job.localization is not None and job.localization.radius is not None:
        axes = ("u", "detuning", "radius", "time")
        yield Observable("radial_signal", axes, _shape(job, axes))


_FAMILIES: list[Callable[[Job], Iterator[Observable]]] = [
    _signal,
    _amplitude,
    _spectrum,
    _moment,
    _radial_signal,
]
