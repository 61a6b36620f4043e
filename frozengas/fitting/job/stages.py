"""From a first guess to a fit: a rough table over all densities, then a fine one near the best.

Tables begin and end at powers of 2 in cm⁻³, so that fits of similar data share their runs.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from frozengas.engine.datafiles.measurement import Measurement
from frozengas.engine.errors import InputError
from frozengas.engine.runs import preflight
from frozengas.engine.solvers import plan_of
from frozengas.engine.spec import is_random
from frozengas.fitting import replicas
from frozengas.fitting.curves import NOISE, Values
from frozengas.fitting.estimate import Fit, fit
from frozengas.fitting.job import sheets
from frozengas.fitting.job.curves import COARSE, JobCurves
from frozengas.fitting.job.experiment import Experiment
from frozengas.fitting.job.offsets import FWHM, Offsets
from frozengas.fitting.job.sheets import Table
from frozengas.fitting.runs import Runs
from frozengas.result import Result

_ROUGH_OCTAVES, _MOST_OCTAVES = 4, 6  # on each side of the first guess
_MOST_ROUNDS = 8
_PILOT = (64, 128)  # realizations, for a small job and for any other
_SMALL_SHARE = 0.06  # of the density's variance: what the table may add to it
_MOST_JOBS = 8  # a table of many runs gets the realizations of so many jobs
_SPARE_SECONDS = 100.0  # of one core, for more realizations where the job names no number
_PULSE_STEP = 1.5  # in the offset, times the time that is spent at the pulses' own detunings
_MOST_MOVES = 41


class Stages:
    """Positions on the scale of densities are in octaves: log₂ of cm⁻³."""

    def __init__(
        self, experiment: Experiment, measurements: Sequence[Measurement], fixed: Values, runs: Runs
    ) -> None:
        self._experiment, self._measurements, self._fixed = experiment, measurements, fixed
        self._runs, self._offsets = runs, Offsets.of(experiment, fixed)
        job, courses = experiment.job, experiment.courses
        self._is_one_run = all(sheets.is_one_run(experiment, course) for course in courses)
        self._most = max(job.run.realizations, 32) if is_random(job) else 1
        self._pilot = min(_PILOT[self._most > 8 * _PILOT[0]], self._most)
        self._guess, self._ceiling = math.log2(experiment.guess), math.inf
        held = max(course.duration - experiment.swept_time(course.duration) for course in courses)
        is_held = held > 1e-9 * courses[0].duration and len(self._offsets.nodes) > 1
        self._move = _PULSE_STEP / held / abs(experiment.slope) if is_held else 0.0
        self.results: list[Result] = []
        """Those behind the last fit."""
        self.refusal = ""
        """Why the table ends below the density that was asked of it, if it does."""

    @property
    def highest(self) -> float:
        """The density that the solver was found to reach."""
        return float(2**self._ceiling)

    def carry_out(self) -> Fit:
        found = self._survey()
        center = math.log2(found.estimates["density"].value)
        high: float
        if self._is_one_run:
            high = math.ceil(min(math.log2(found.estimates["density"].high), center + 0.5) + 0.25)
            low, steps = high - 3.0, 6
        else:
            low, high, steps = round(2 * center) / 2 - 1, round(2 * center) / 2 + 1, 2
        steps *= 1 if is_random(self._experiment.job) else 2
        table = self._table(low, high, steps, self._moves(found), self._pilot)
        is_pilot = not self._is_one_run  # many runs are dear, so their range is settled first
        if not is_pilot:
            table = replace(table, realizations=self._enough(found, table))
        for round_ in range(_MOST_ROUNDS):
            found = self._fit(table, "a rough table" if is_pilot else "the table")
            density = found.estimates["density"]
            if density.low < 1.05 * table.densities[0] and low > self._guess - _MOST_OCTAVES:
                low -= 1 + round_
            if density.high > table.densities[-1] / 1.05 and high < self._guess + _MOST_OCTAVES:
                high += 1
            if density.shares.get(COARSE, 0) > 2 * _SMALL_SHARE and not is_pilot:
                steps *= 2 if len(table.densities) < 100 and round_ < _MOST_ROUNDS / 2 else 1
            wider = self._table(low, high, steps, self._moves(found, table), table.realizations)
            if wider == table or (is_pilot and round_ >= 2):
                wider, is_pilot = replace(wider, realizations=self._enough(found, wider)), False
            if wider == table:
                break
            table = wider
        return fit(found.curves, self._measurements, self._fixed)

    def _survey(self) -> Fit:
        """Upward from the lowest density, as high ones may be dear, or beyond reach."""
        low, last = (
            math.floor(self._guess) - _ROUGH_OCTAVES,
            math.ceil(self._guess) + _ROUGH_OCTAVES,
        )
        steps = 4 if self._is_one_run else 1 if is_random(self._experiment.job) else 4
        high = low + 1
        while True:
            high += 1
            budget, most = 3 * self._work(high), last if self._is_one_run else min(high + 1, last)
            while high < most and self._work(high + 1) <= budget:
                high += 1
            table = self._table(low, high, steps, self._moves(None), self._pilot)
            found = self._fit(table, "a rough table")
            room = high - math.log2(found.estimates["density"].high)
            # A poor fit may be a false minimum, with the true one higher up.
            is_inside = room > 2 and high > self._guess if found.warnings else room > 1
            if is_inside or high >= min(last, self._ceiling) or "density" in self._fixed:
                return found

    def _table(
        self, low: float, high: float, steps: int, moves: tuple[float, ...], count: int
    ) -> Table:
        """With so many `steps` for each octave, as far up as the solver goes."""
        if "density" in self._fixed:
            return Table((self._fixed["density"],), moves, count)
        while not self._work(top := min(high, self._ceiling)) < math.inf:
            if top < self._guess - _MOST_OCTAVES:
                raise InputError(self.refusal)
            self._ceiling = top - 0.25
        below = np.arange(min(low, math.floor(top) - 1) * steps, top * steps - 0.3) / steps
        return Table(tuple((2 ** np.append(below, top)).tolist()), moves, count)

    def _moves(self, found: Fit | None, table: Table | None = None) -> tuple[float, ...]:
        """The offsets at which to run the pulses, so as to cover the fit. A table's may stay."""
        origin = self._fixed.get("shift", 0.0)
        if not self._move:
            return (origin,)
        first, last = -2, 2
        if found:
            shift, broadening = found.estimates["shift"], found.estimates["broadening"]
            tail = 2.5 * broadening.value / FWHM + self._move / 2
            low, high = shift.value - tail, shift.value + tail
            if table and table.offsets[0] <= low and high <= table.offsets[-1]:
                return table.offsets
            middle = round((shift.value - origin) / self._move)
            half = min(max(math.ceil(tail / self._move + 0.5), 2), _MOST_MOVES // 2)
            first, last = middle - half, middle + half
        return tuple(origin + self._move * j for j in range(first, last + 1))

    def _enough(self, found: Fit, table: Table) -> int:
        """The realizations that make the table's error small, as far as the job allows."""
        run, count = self._experiment.job.run, table.realizations
        shares = [found.estimates[name].shares.get(NOISE, 0.0) for name in self._watched()]
        share = min(max(shares, default=0.0), 0.999)
        most: float = self._most
        if run.target_error:
            error = max(float(result.signal_error.max()) for result in self.results)
            most = min(most, count * (error / run.target_error) ** 2)
        if not self._is_one_run:
            most = min(most, most * _MOST_JOBS / (len(table.densities) * len(table.offsets)))
        if not {"realizations", "target_error"} & run.model_fields_set and count > self._pilot:
            seconds = sum(result.attributes["core_seconds"] for result in self.results)
            most = count * 4 ** math.floor(math.log(max(_SPARE_SECONDS / seconds, 1), 4))
        # A rough table adds its own noise to the residuals, and so seems to matter less.
        needed = count * share / (1 - share) / _SMALL_SHARE * (4 if count == self._pilot else 1)
        if needed <= 1.5 * count or most <= 1.5 * count:
            return count
        return min(count * 4 ** math.ceil(math.log(min(needed, most) / count, 4)), self._cap(most))

    def _cap(self, most: float) -> int:
        """The job's own number, or else a round one, which other fits will ask for too."""
        return self._most if most == self._most else 2 ** math.ceil(math.log2(most))

    def _watched(self) -> list[str]:
        """The parameter whose interval steers the stages."""
        return [name for name in ("density", "shift", "broadening") if name not in self._fixed][:1]

    def _work(self, place: float) -> float:
        """Of the runs at one density. It is infinite if they cannot be done."""
        try:
            experiment, table = self._experiment, Table((2.0**place,), (0.0,), self._pilot)
            jobs = [
                sheets.plan(experiment, c, self._offsets, table)[0][0] for c in experiment.courses
            ]
            preflight.check_packing(jobs[0])
            return sum(plan_of(job).work for job in jobs)
        except InputError as error:
            self.refusal = f"At {2.0**place:.2g} cm⁻³, {error}"
            return math.inf

    def _fit(self, table: Table, kind: str) -> Fit:
        experiment, densities = self._experiment, np.array(table.densities)
        plans = [sheets.plan(experiment, c, self._offsets, table) for c in experiment.courses]
        jobs = [job for jobs, _ in plans for job in jobs]
        span = " to ".join(dict.fromkeys(f"{n:.2g}" for n in densities[[0, -1]]))
        self.results = self._runs(jobs, f"{kind} for {span} cm⁻³")
        results, bias = iter(self.results), max(map(replicas.bias, self.results))
        curves = JobCurves(
            experiment, self._offsets, densities, [read(results) for _, read in plans], bias
        )
        return fit(curves, self._measurements, self._fixed, self._watched())
