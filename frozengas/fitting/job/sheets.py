"""The runs that a fit needs, and from them the signal at each density as a smooth function."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import compress

import numpy as np
from scipy.interpolate import NdBSpline, make_interp_spline

from frozengas.engine.arrays import FloatArray
from frozengas.engine.job.job import Job
from frozengas.engine.spec import has_close_pairs
from frozengas.fitting.job.experiment import Course, Experiment
from frozengas.fitting.job.offsets import Offsets
from frozengas.fitting.replicas import Replicas
from frozengas.result import Result

DEGREE = 5
"""Of the splines. A cubic would miss a fringe by 0.3% at our one node to the radian."""

_FINEST = 0.2  # in v: a gas of random neighbors washes out any narrower feature of its line
_GROWTH = 0.12  # of the step in detuning, from one node to the next in the wings
_MOST_EVEN = 400  # detunings across a scan with fringes
_TIMES_PER_OCTAVE = 8
_EARLIEST = 1 / 64  # of the last time
_MOST_PHASE = 10  # |Δ|·t, beyond which the times of one run cannot serve other densities
_MOST_TIMES = 150


class Sheet:
    """The signal at one density, by splines in the offset, the detuning and the time.

    `layers` has those axes, and a last one: the mean, and then the rows of its Monte Carlo error.
    """

    def __init__(self, axes: list[FloatArray], layers: FloatArray) -> None:
        self._is_used = [len(axis) > 1 for axis in axes]
        self._axes = list(compress(axes, self._is_used))
        self._layers = layers.reshape(*map(len, self._axes), -1)
        self._splines: dict[tuple[bool, int], NdBSpline] = {}

    def __call__(
        self, *points: FloatArray, with_errors: bool = False, degree: int = DEGREE
    ) -> FloatArray:
        """With a last axis for the layers. Outside the axes, it keeps the value at their ends."""
        values, places = (
            self._layers[..., : None if with_errors else 1],
            np.broadcast_arrays(*points),
        )
        if not self._axes:
            return np.broadcast_to(values, (*places[0].shape, len(values)))
        if (key := (with_errors, degree)) not in self._splines:
            knots, degrees = [], [min(degree, len(axis) - 1) for axis in self._axes]
            for place, (axis, k) in enumerate(zip(self._axes, degrees, strict=True)):
                ends = np.repeat(axis[[0, -1]], k + 1) if len(axis) == k + 1 else None
                spline = make_interp_spline(axis, values, k, ends, axis=place)
                values = np.moveaxis(spline.c, 0, place)
                knots.append(spline.t)
            self._splines[key] = NdBSpline(tuple(knots), values, tuple(degrees))
        used = zip(compress(places, self._is_used), self._axes, strict=True)
        return self._splines[key](np.stack([x.clip(axis[0], axis[-1]) for x, axis in used], -1))


def is_one_run(experiment: Experiment, course: Course) -> bool:
    """Whether more times and detunings in one run can stand for all other densities."""
    tuned = experiment.detuning(course, course.points(course.x)[0], 0.0)
    is_slow = course.is_scan or abs(tuned[0]) * course.duration < _MOST_PHASE
    return experiment.scales_with_density and has_close_pairs(experiment.job) and is_slow


def plan(
    experiment: Experiment,
    course: Course,
    offsets: Offsets,
    densities: FloatArray,
    pulse_offsets: Sequence[float],
    realizations: int,
) -> tuple[list[Job], Callable[[Iterator[Result]], list[Sheet]]]:
    """The jobs for one file, and the function that takes their results for its sheets."""
    moves = np.array(pulse_offsets)
    if is_one_run(experiment, course) and len(densities) > 1:
        shares = densities / densities[-1]
        detuning = _detunings(experiment, course, offsets, densities[-1], shares[0])
        time = course.duration * (shares if course.is_scan else _early_times(course, shares[0]))
        job = experiment.job_at(densities[-1], 0.0, detuning, time, realizations)

        def rescaled(results: Iterator[Result]) -> list[Sheet]:
            layers = _layers(next(results))[None]
            kept = [slice(k, k + 1) if course.is_scan else slice(None) for k in range(len(shares))]
            return [
                Sheet([moves, detuning * share, time[at] / share], layers[:, :, at])
                for share, at in zip(shares, kept, strict=True)
            ]

        return [job], rescaled

    time = np.unique(course.points(course.x)[1])
    time = time[np.unique(np.linspace(0, len(time) - 1, _MOST_TIMES).round().astype(int))]
    grids = [_detunings(experiment, course, offsets, density, 1.0) for density in densities]
    jobs = [
        experiment.job_at(density, move, grid, time, realizations)
        for density, grid in zip(densities, grids, strict=True)
        for move in moves
    ]
    return jobs, lambda results: [
        Sheet([moves, grid, time], np.stack([_layers(next(results)) for _ in moves]))
        for grid in grids
    ]


def _layers(result: Result) -> FloatArray:
    """With the axes (detuning, time, layer)."""
    replicas = Replicas.of(result)
    signals = replicas.signals()[:, 0]
    return np.moveaxis(np.concatenate([signals[:1], replicas.deviations(signals)]), 0, -1)


def _detunings(
    experiment: Experiment, course: Course, offsets: Offsets, density: float, share: float
) -> FloatArray:
    """For a run at `density` that stands for all down to a `share` of it.

    They are even where the line may have fringes, and ever sparser in the wings.
    """
    tuned = course.points(course.x)[0]
    felt = experiment.detuning(course, tuned, offsets.nodes[:, None])
    low, high = min(felt.min(), felt.min() / share), max(felt.max(), felt.max() / share)
    step = 1 / max(experiment.swept_time(course.duration), 1e-3 * course.duration)
    if high - low < 1e-6 * step:
        return np.array([low])
    even = np.zeros(1)
    if has_close_pairs(experiment.job) and not experiment.job.pulse:
        step = max(step, _FINEST * experiment.v(density))
    else:
        scan = experiment.detuning(course, tuned, 0.0)
        step = max(step, float(np.ptp(scan)) / _MOST_EVEN)
        even = step * np.arange(math.floor(scan.min() / step), math.ceil(scan.max() / step) + 1)
    reach = math.asinh(_GROWTH * max(even[0] - low, high - even[-1], 0) / step)
    wing = step / _GROWTH * np.sinh(_GROWTH * np.arange(1, reach / _GROWTH + 3))
    nodes = np.concatenate([even[0] - wing[::-1], even, even[-1] + wing])
    first, last = np.searchsorted(nodes, [low, high])
    return nodes[max(first - 2, 0) : last + 2]


def _early_times(course: Course, share: float) -> FloatArray:
    """As shares of the last time, with even steps in the logarithm."""
    octaves = math.ceil(-math.log2(share * _EARLIEST))
    return np.append(0, 2 ** np.linspace(-octaves, 0, _TIMES_PER_OCTAVE * octaves + 1))
