"""From a first guess to a fit: a rough table from low densities up, then a fine one near the best.

Places on the scale of densities are in octaves, log₂ of cm⁻³. Tables end on half octaves and have
round numbers of realizations, so that fits of similar data share their runs.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.measurement import Measurement
from frozengas.engine.errors import InputError
from frozengas.engine.runs import preflight
from frozengas.engine.solvers import plan_of
from frozengas.engine.spec import is_random
from frozengas.engine.sums.tally import GROUPS
from frozengas.fitting import replicas
from frozengas.fitting.curves import NOISE, Values
from frozengas.fitting.estimate import Fit, fit
from frozengas.fitting.job import sheets
from frozengas.fitting.job.curves import COARSE, JobCurves
from frozengas.fitting.job.experiment import Experiment
from frozengas.fitting.job.offsets import FWHM, Offsets
from frozengas.fitting.runs import Runs
from frozengas.result import Result

_ROUGH_OCTAVES, _MOST_OCTAVES = 4, 6  # on each side of the first guess
_STRETCH = 2  # octaves in one run. More would need far detunings and late times together.
_DEARER, _CHEAP = 4, 8  # most work of a stretch: over that of the one below, and of the lowest
_FEWEST_DENSITIES, _MOST_DENSITIES = 5, 100
_MOST_ROUNDS = 10
_SMALL_SHARE = 0.1  # of the variance: what the table may add to that of the data
_PULSE_STEP = 1.2  # in the offset, times the time that is spent at the pulses' own detunings
_MOST_MOVES = 41


@dataclass(frozen=True)
class Outline:
    """Of a table. It has `steps` densities to the octave, in the stretches between its `edges`.

    At each, the pulses are run with every offset of `moves`.
    """

    edges: tuple[float, ...]
    steps: int
    moves: tuple[float, ...]
    realizations: int

    @property
    def stretches(self) -> list[FloatArray]:
        """The densities of each, without that of its lower edge."""
        return [
            2 ** np.linspace(low, high, math.ceil((high - low) * self.steps) + 1)[1:]
            for low, high in pairwise(self.edges)
        ]


class Stages:
    def __init__(
        self, experiment: Experiment, measurements: Sequence[Measurement], fixed: Values, runs: Runs
    ) -> None:
        self._experiment, self._measurements, self._fixed = experiment, measurements, fixed
        self._runs, self._offsets = runs, Offsets.of(experiment, fixed)
        job, courses = experiment.job, experiment.courses
        self._guess = math.log2(experiment.guess)
        self._most = max(job.run.realizations, GROUPS) if is_random(job) else 1
        # A realization of the infinite gas is itself an average over many atoms.
        is_small = job.cloud.is_infinite or self._most < 32 * GROUPS
        self._pilot = min(GROUPS * (1 if is_small else 4), self._most)
        is_one_run = all(sheets.is_one_run(experiment, course) for course in courses)
        self._steps = (4, 4) if is_one_run else (1, 2) if is_random(job) else (4, 8)
        held = max(course.duration - experiment.swept_time(course.duration) for course in courses)
        is_held = held > 1e-9 * courses[0].duration and len(self._offsets.nodes) > 1
        self._move = _PULSE_STEP / held / abs(experiment.slope) if is_held else 0.0
        self._watched = [x for x in ("density", "shift", "broadening") if x not in fixed][:1]
        self.results: list[Result] = []
        """Those behind the last fit."""
        self.refusal = ""
        """Why the solver does not go to a higher density, if it has said so."""

    def carry_out(self) -> Fit:
        outline, found = self._survey()
        for _ in range(_MOST_ROUNDS):
            if (better := self._improved(outline, found)) == outline:
                break
            outline, found = better, self._fit(better)
        return fit(found.curves, self._measurements, self._fixed)

    def _survey(self) -> tuple[Outline, Fit]:
        """Upward from the lowest density, as high ones may be dear, or beyond reach."""
        outline = Outline((), self._steps[0], self._moves(), self._pilot)
        if "density" in self._fixed:
            return outline, self._fit(outline)
        low = _STRETCH * math.floor((self._guess - _ROUGH_OCTAVES - 0.5) / _STRETCH)
        if (cheap := _CHEAP * self._work(low + _STRETCH)) == math.inf:
            raise InputError(self.refusal)
        edges: tuple[float, ...] = low, low + _STRETCH
        while True:
            higher = self._above(edges[-1]) if edges[-1] < self._guess + _ROUGH_OCTAVES else ()
            is_cheap = bool(higher) and self._work(higher[0]) <= cheap
            if not (is_cheap and edges[-1] < self._guess + 1):
                found = self._fit(outline := replace(outline, edges=edges))
                room = edges[-1] - math.log2(found.estimates["density"].high)
                # A poor fit may be a false minimum, with the true one higher up.
                if not higher or (room > 0.5 and not (found.warnings and is_cheap)):
                    return outline, found
            edges += higher

    def _improved(self, outline: Outline, found: Fit) -> Outline:
        """Wider if the fit touches its ends, or else more precise if its own errors matter."""
        outline = replace(outline, moves=self._moves(found, outline.moves))
        count = self._enough(found, outline.realizations)
        if "density" in self._fixed:
            return replace(outline, realizations=count)
        density, edges, steps = found.estimates["density"], outline.edges, outline.steps
        if density.low < 1.05 * outline.stretches[0][0] and edges[0] > self._guess - _MOST_OCTAVES:
            edges = (edges[0] - _STRETCH, *edges)
        if density.high > 2 ** edges[-1] / 1.05 and edges[-1] < self._guess + _MOST_OCTAVES:
            edges += self._above(edges[-1])
        if edges != outline.edges:
            return replace(outline, edges=edges)
        if density.shares.get(COARSE, 0) > _SMALL_SHARE or steps < self._steps[1]:
            steps *= 2
        if (count, steps) == (outline.realizations, outline.steps):
            return outline
        # The interval that is left when the table's noise has gone.
        places = np.log2([density.value, density.low, density.high])
        best, low, high = (
            places[0] + (places - places[0]) * (1 - density.shares.get(NOISE, 0)) ** 0.5
        )
        high = min(math.ceil(2 * max(best + 0.3, high + 0.1)) / 2, edges[-1])
        low = min(math.floor(2 * (low - 0.25 - 1 / steps)) / 2, high - 1.5)
        low = min(low, high - _FEWEST_DENSITIES / steps)
        if (high - low) * steps > _MOST_DENSITIES:
            return replace(outline, realizations=count)
        edges = (low, *np.arange(high, low, -_STRETCH)[::-1].tolist())
        return Outline(edges, steps, outline.moves, count)

    def _above(self, edge: float) -> tuple[float, ...]:
        """The next edge, if the solver goes that far."""
        if self._work(edge + _STRETCH) <= _DEARER * self._work(edge):
            return (edge + _STRETCH,)
        return next(((edge + step,) for step in (1, 0.5) if self._work(edge + step) < math.inf), ())

    def _moves(self, found: Fit | None = None, old: tuple[float, ...] = ()) -> tuple[float, ...]:
        """The offsets at which to run the pulses, so as to cover the fit. The old ones may stay."""
        origin = self._fixed.get("shift", 0.0)
        if not self._move:
            return (origin,)
        shift, tail = float(np.clip(origin, *self._offsets.limits["shift"])), 0.0
        if found:
            shift = found.estimates["shift"].value
            tail = 2.5 * found.estimates["broadening"].value / FWHM + self._move / 2
            if old[0] <= shift - tail and shift + tail <= old[-1]:
                return old
        middle = round((shift - origin) / self._move)
        half = min(max(math.ceil(tail / self._move + 0.5), 2), _MOST_MOVES // 2)
        return tuple(origin + self._move * j for j in range(middle - half, middle + half + 1))

    def _enough(self, found: Fit, count: int) -> int:
        """The realizations that make the table's error small, as far as the job allows."""
        shares = [found.estimates[name].shares.get(NOISE, 0.0) for name in self._watched]
        share = min(max(shares, default=0.0), 0.999)
        factor = share / (1 - share) / _SMALL_SHARE
        if target := self._experiment.job.run.target_error:
            error = max(float(result.signal_error.max()) for result in self.results)
            factor = min(factor, 2 * (error / target) ** 2)
        if count > self._pilot:
            factor /= 2  # a fine table is not computed again for a small gain
        return int(min(count * 4 ** round(math.log(max(factor, 1), 4)), self._most))

    def _work(self, place: float) -> float:
        """Of the runs at one density. It is infinite if they cannot be done."""
        experiment, density = self._experiment, np.array([2.0**place])
        try:
            jobs = [
                sheets.plan(experiment, course, self._offsets, density, [0.0], self._pilot)[0][0]
                for course in experiment.courses
            ]
            preflight.check_packing(jobs[0])
            return sum(plan_of(job).work for job in jobs)
        except InputError as error:
            self.refusal = f"At {density[0]:.2g} cm⁻³, {error}"
            return math.inf

    def _fit(self, outline: Outline) -> Fit:
        experiment, count = self._experiment, outline.realizations
        stretches = outline.stretches or [np.array([self._fixed["density"]])]
        plans = [
            [
                sheets.plan(experiment, course, self._offsets, x, outline.moves, count)
                for x in stretches
            ]
            for course in experiment.courses
        ]
        densities = np.concatenate(stretches)
        span = " to ".join(dict.fromkeys(f"{n:.2g}" for n in densities[[0, -1]]))
        kind = "a rough table" if count < self._most and count == self._pilot else "a table"
        jobs = [job for file in plans for jobs, _ in file for job in jobs]
        self.results = self._runs(jobs, f"{kind} for {span} cm⁻³")
        results, bias = iter(self.results), max(map(replicas.bias, self.results))
        table = [[sheet for _, read in file for sheet in read(results)] for file in plans]
        curves = JobCurves(experiment, self._offsets, densities, table, bias)
        return fit(curves, self._measurements, self._fixed, self._watched)
