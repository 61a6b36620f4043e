"""The steps in time that a cloud takes through one segment of Δ(t)."""

import math
from dataclasses import replace

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.pulses import Segment
from frozengas.engine.solvers.wigner.groups import Groups
from frozengas.engine.solvers.wigner.kernels.evolution import Steps

_KICK = 0.06  # the angle through which the mean field turns a typical atom in a step
_TURN = 0.5  # the largest |Δ| × step
_DRIVE = 0.15  # the largest step × the rate at which a pulse changes Δ
_FINEST = 0.01  # a clump too large for a group cannot ask for a shorter step, times g ...
_MOST = 4096  # ... or for more steps than these, whichever is the finer
_PROBES = 65  # times at which the range of Δ is looked at


def longest_step(groups: Groups, duration: float) -> float:
    """What the couplings allow. A single group needs no steps."""
    fields = groups.fields
    if not fields.any():
        return math.inf
    typical = math.sqrt(np.mean(np.minimum(fields, 3 * np.quantile(fields, 0.9)) ** 2))
    rate = max(typical / _KICK, float(np.median(groups.whole_fields)) / _TURN)
    return max(1 / rate, min(_FINEST / groups.strength, duration / _MOST))


def steps_through(
    segment: Segment, swept: float, times: FloatArray, longest: float, refinement: int = 1
) -> tuple[float, Steps]:
    """The Δ at which the groups are solved, and steps that end on each of the sorted `times`."""
    stop = min(segment.stop, times[-1])
    probes = np.linspace(segment.start, stop, _PROBES)
    ramp = replace(segment, rf_amplitude=0.0).detuning(probes, swept)
    middle, swing = (ramp.max() + ramp.min()) / 2, np.ptp(ramp) / 2 + abs(segment.rf_amplitude)
    rate = 1 / longest
    if rate:
        rate = max(rate, (abs(middle) + swing) / _TURN)
    if swing:
        rate = max(rate, max(swing, abs(segment.rf_frequency), 1 / np.ptp(probes)) / _DRIVE)
    inside = np.flatnonzero((times > segment.start) & (times <= stop))
    ends = np.union1d(times[inside], [segment.start, stop])
    intervals = np.diff(ends)
    # Even times differ in their last bits, and every new length costs new matrices.
    for k in np.flatnonzero(np.abs(np.diff(intervals)) < 4 * np.spacing(ends[2:])):
        intervals[k + 1] = intervals[k]
    counts = refinement * np.ceil(intervals * rate).clip(1).astype(int)
    lengths = np.repeat(intervals / counts, counts)
    records = np.full(len(lengths), -1)
    records[np.cumsum(counts)[: len(inside)] - 1] = inside
    angles = np.zeros((len(lengths), 2))
    if swing:
        since = np.concatenate([[0], np.cumsum(np.repeat(lengths / 2, 2))])
        phase = segment.phase(segment.start + since, swept) - middle * since
        angles = np.diff(phase).reshape(-1, 2)
    return float(middle), Steps(lengths, angles, records)
