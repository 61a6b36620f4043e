"""The user's job as a laboratory has it: the same in µs, µm and V/cm at every density."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.measurement import Measurement
from frozengas.engine.errors import InputError
from frozengas.engine.job.job import Job
from frozengas.engine.pulses import segments
from frozengas.engine.solvers import solver_of
from frozengas.engine.spec import transfer_of
from frozengas.engine.units import values
from frozengas.fitting.curves import DETUNING, FIELD, TIME, Abscissa

Setting = tuple[Abscissa, float]

_UNUSED = ("sweep.field", "spectrum", "localization", "run.target_error", "lab.spacing")


@dataclass(frozen=True)
class Course:
    """How a file was taken: against an abscissa, at the values `x`, with the other one `held`."""

    abscissa: Abscissa
    x: FloatArray
    held: Setting

    @property
    def is_scan(self) -> bool:
        return self.abscissa != TIME

    @property
    def tuning(self) -> Abscissa:
        """What sets the detuning."""
        return self.abscissa if self.is_scan else self.held[0]

    @property
    def duration(self) -> float:
        return float(self.points(self.x)[1].max())

    def points(self, x: FloatArray) -> tuple[FloatArray, FloatArray]:
        """The field or detuning, and the time, of rows at `x`."""
        held = np.full(len(x), self.held[1])
        return (x, held) if self.is_scan else (held, x.clip(min=0))


class Experiment:
    """Detunings are in rad/µs here, and times in µs.

    An *offset* moves the line: the atoms feel each set field or detuning less the offset. It is in
    the `unit` of the fit's shift.
    """

    def __init__(
        self, job: Job, measurements: Sequence[Measurement], at: Sequence[Setting | None]
    ) -> None:
        if job.lab is None or job.lab.density is None or job.scales is None:
            raise InputError(
                "lab.density: is missing, and a fit needs it as a first guess. Add [lab] with the "
                "density, and either mu and mu_prime or a [resonance]."
            )
        if len(job.u) > 1:
            raise InputError(
                f"sweep.u: has {len(job.u)} values, but an experiment has one. Give that, or "
                "remove the key, so that it follows from the dipoles."
            )
        self.job, self.guess, self._v = job, job.lab.density, job.scales.v
        self.transfer = transfer_of(job)
        is_alone = all(measurement.against == TIME.name for measurement in measurements)
        self.courses = [self._course(m, x, is_alone) for m, x in zip(measurements, at, strict=True)]
        scans = [course for course in self.courses if course.is_scan] or self.courses
        self.tuning = FIELD if any(course.tuning == FIELD for course in scans) else DETUNING
        # What the job has worked out for itself must stay, and not be asked of ARC again.
        kept = {f"run.{key}": getattr(job.run, key) for key in solver_of(job).settings}
        kept |= {"resonance": job.to_dict()["resonance"]} if job.resonance else {}
        unused = dict.fromkeys(_UNUSED)
        self._base = job.updated(unused | kept | {"lab.density": self.guess})
        self._denser = job.updated(unused | kept | {"lab.density": 2 * self.guess})

    @property
    def scales_with_density(self) -> bool:
        """Whether the density only sets the units of time and detuning."""
        return not self.job.pulse and self._base.cloud == self._denser.cloud

    @property
    def has_set_places(self) -> bool:
        """Whether the positions are in µm, so that there is no density to fit."""
        return self._base.cloud.positions != self._denser.cloud.positions

    @property
    def slope(self) -> float:
        """The detuning for each unit of the `tuning`, at resonance."""
        return self._slope(self.tuning)

    def v(self, density: float) -> float:
        return self._v * density / self.guess

    def detuning(self, course: Course, tuned: FloatArray, offset: FloatArray | float) -> FloatArray:
        """What the atoms feel at the set fields or detunings."""
        moved = tuned - offset * self.slope / self._slope(course.tuning)
        if course.tuning == FIELD and self.transfer:
            moved = self.transfer.detuning(moved)
        return math.tau * moved

    def swept_time(self, time: float) -> float:
        """How much of the first `time` is spent at the swept detuning, and not at a pulse's own."""
        spans = (
            np.clip([s.start, s.stop], 0, time * self._v) for s in segments(self.job) if s.is_swept
        )
        return float(sum(stop - start for start, stop in spans)) / self._v

    def job_at(
        self, density: float, offset: float, detuning: FloatArray, time: FloatArray, count: int
    ) -> Job:
        v = self.v(density)
        changes: dict[str, Any] = {
            "lab.density": density,
            "sweep.detuning": _rounded(detuning / v),
            "sweep.time": _rounded(time * v),
            "run.realizations": count,
        }
        if self.job.pulse:
            pulses = self.job.to_dict()["pulse"]
            changes["pulse"] = [self._pulse(keys, v, offset) for keys in pulses]
        return self._base.updated(changes)

    def fitted_job(self, density: float) -> Job:
        """At resonance and at the last time of any file."""
        latest = np.array([max(course.duration for course in self.courses)])
        return self.job_at(density, 0.0, np.zeros(1), latest, self.job.run.realizations)

    def _pulse(self, keys: dict[str, Any], v: float, offset: float) -> dict[str, Any]:
        """A segment in units of another v."""
        moved = {}
        for key, value in keys.items():
            value = np.array(value)
            if key == FIELD.name:
                value = value - offset * self.slope / self._slope(FIELD)
            elif key == "duration":
                value = value / self._v * v
            else:
                value = (value * self._v - (key == DETUNING.name) * offset * self.slope) / v
            moved[key] = _rounded(value)
        return moved

    def _slope(self, tuning: Abscissa) -> float:
        return math.tau * (self.transfer.slope if tuning == FIELD and self.transfer else 1)

    def _course(self, measurement: Measurement, at: Setting | None, is_alone: bool) -> Course:
        abscissa, job = Abscissa(measurement.against), self.job
        if at is None and abscissa != TIME:
            if len(job.time) > 1:
                raise InputError(
                    f"sweep.time: has {len(job.time)} values, but a scan is taken at one. Give "
                    'that, as in time = "1.5 us", or give it with --at.'
                )
            at = TIME, float(job.time[0]) / self._v
        elif at is None:
            if len(job.detuning) > 1 and not is_alone:
                raise InputError(
                    "[sweep] has a whole line, but a signal against time is taken at one field or "
                    'detuning. Give it with --at, as in --at "1.5 us" --at "3.44 V/cm".'
                )
            at = DETUNING, float(job.detuning[0] * (len(job.detuning) == 1)) * self._v / math.tau
            if job.sweep.field and len(job.detuning) == 1:
                at = FIELD, values.ends(job.sweep.field)[0]
        course = Course(abscissa, np.unique(measurement.x), (at[0], _rounded(np.array(at[1]))))
        if course.is_scan and not self.swept_time(course.duration) > 1e-9 * course.duration:
            raise InputError(
                f"up to {TIME.shown(course.duration)}, no time is spent at the swept detuning, so "
                "a scan shows no line. Give a later time, or a segment with no detuning or field."
            )
        if course.tuning == FIELD:
            self._check_fields(course.points(course.x)[0])
        return course

    def _check_fields(self, fields: FloatArray) -> None:
        if self.transfer is None:
            raise InputError("a field needs a [resonance], which says what it does. Add one.")
        if not self.transfer.covers(fields):
            low, high = self.transfer.reach
            raise InputError(
                f"the data reach from {fields.min():g} to {fields.max():g} V/cm, but "
                f"resonance.stark covers only {low:g} to {high:g} V/cm, with the resonance at "
                f"{self.transfer.field:.4g} V/cm. Check the unit of the field, or leave out rows."
            )


def _rounded(numbers: FloatArray) -> Any:
    """Without the last bits, which follow the first guess: the cache must not tell them apart."""
    return np.vectorize(lambda value: float(f"{value:.10g}"))(numbers).tolist()
