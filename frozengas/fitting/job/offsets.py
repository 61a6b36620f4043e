"""The shift and the broadening, as weights on evenly spaced offsets of the line.

A shifted and broadened curve is the mean of the curves with other offsets, so one table over the
offset serves every shift and broadening, also where they act on pulses.
"""

import math
from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.fitting.curves import FIELD, Ranges, Values
from frozengas.fitting.job.experiment import Experiment

FWHM = math.sqrt(8 * math.log(2))
"""Of a Gaussian, in standard deviations."""

_PHASE_STEP = 0.7  # of the fastest ripple, from one offset to the next
_MOST_OFFSETS = 1500
_BEYOND = 0.25  # how far outside a scan its line may lie, as a share of the scan
_BROADEST = 0.5  # likewise
_WING = 3  # likewise: how far from the calculated line a scan may be taken for its wing
_CUTOFF, _TAIL = 2.2, 16  # of the kernel that interpolates: in radians for each step, and in steps


@dataclass(frozen=True)
class Offsets:
    nodes: FloatArray
    step: float
    limits: Ranges
    """Of the shift and the broadening."""

    @classmethod
    def of(cls, experiment: Experiment, fixed: Values) -> "Offsets":
        shifts, spans = [], [0.0]
        for course in (course for course in experiment.courses if course.is_scan):
            ends = course.x[[0, -1]]
            if course.tuning == FIELD and experiment.transfer:
                ends = ends - experiment.transfer.field * (1 if ends.sum() >= 0 else -1)
            else:
                ends = ends * math.tau / experiment.slope
            spans.append(float(np.ptp(ends)))
            shifts += [ends.min() - _BEYOND * spans[-1], ends.max() + _BEYOND * spans[-1]]
            if np.abs(ends).min() < _WING * spans[-1]:
                shifts.append(0.0)
        # A fixed value only ever widens the ranges, so that fits with --fix share the runs.
        shifts += [fixed["shift"]] if "shift" in fixed else []
        broadest = max(_BROADEST * max(spans), fixed.get("broadening", 0.0))
        limits = {"shift": (min(shifts), max(shifts)), "broadening": (0, broadest)}
        (low, high), tail = limits["shift"], 3 * limits["broadening"][1] / FWHM
        longest = max(course.duration for course in experiment.courses)
        span = high - low + 2 * tail
        step = max(_PHASE_STEP / longest / abs(experiment.slope), span / _MOST_OFFSETS)
        margin = math.ceil(tail / step) + _TAIL // 2 * (span > 0)
        nodes = low + step * np.arange(-margin, math.ceil((high - low) / step) + margin + 1)
        return cls(nodes, step, {name: (float(a), float(b)) for name, (a, b) in limits.items()})

    def weights(self, shift: float, broadening: float) -> tuple[IntArray, FloatArray]:
        """Places among the nodes, and the weight of each. They are smooth in both arguments."""
        if len(self.nodes) == 1:
            return np.zeros(1, int), np.ones(1)
        place, spread = (shift - self.nodes[0]) / self.step, broadening / FWHM / self.step
        half = _TAIL + math.ceil(4.5 * spread)
        first = round(place) - half
        k = math.tau * np.fft.rfftfreq(2 * half)
        exponent = (k * spread) ** 2 / 2 + (k / _CUTOFF) ** 8 + 1j * k * (place - first)
        places = np.arange(first, first + 2 * half).clip(0, len(self.nodes) - 1)
        return places, np.fft.irfft(np.exp(-exponent))
