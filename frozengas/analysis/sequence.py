"""The detuning that a job's pulses apply, against time."""

import math

import numpy as np

from frozengas.analysis.averages import Averages
from frozengas.analysis.choices import Choices
from frozengas.analysis.table import Table
from frozengas.engine.errors import InputError
from frozengas.engine.pulses import segments

_POINTS = 400  # over the whole sequence
_PER_CYCLE, _MOST_POINTS = 24, 20_000  # of an rf field; in one segment


def sequence(result: Averages, choices: Choices) -> Table:
    """On a time grid of its own, which holds both sides of every step."""
    if not result.job.pulse:
        raise InputError("this result has no sequence, as its job has no [[pulse]].")
    swept = result.detuning[choices.indices("detuning", result.detuning)]
    pieces = segments(result.job)
    end = max(pieces[-1].start, result.time.max())
    times, values = [], []
    for piece in pieces:
        if (length := min(piece.stop, end) - piece.start) > 0:
            density = max(_POINTS / end, _PER_CYCLE * piece.rf_frequency / math.tau)
            count = min(2 + int(density * length), _MOST_POINTS)
            times.append(piece.start + length * np.linspace(0, 1 - 1e-9, count))
            values.append(piece.detuning(times[-1], swept[:, None]))
    applied = np.concatenate(values, axis=1)
    axes = {"detuning": swept, "time": np.concatenate(times)}
    return Table(axes, {"applied_detuning": (applied, np.zeros_like(applied))}, result.job.scales)
