"""The localization lengths lₚ = (Mₚ/M₀)^(1/p), where M₀ is the signal (thesis, Chapter 3)."""

import numpy as np

from frozengas.analysis import stored
from frozengas.analysis.averages import Averages
from frozengas.analysis.choices import Choices
from frozengas.analysis.table import Table
from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError
from frozengas.engine.observables import lacks_variance
from frozengas.engine.spec import shape_of

_NO_SIGNAL = 1e-12  # the signal is 1 − |a₀|², so below this it has few digits left


def lengths(result: Averages, choices: Choices) -> Table:
    places = stored.places(result, choices, "moment")
    places["power"] = places["power"][result.power[places["power"]] != 0]
    if not len(places["power"]):
        raise InputError("power: 0 gives the signal, and no length. Give another power.")
    u, detuning, _, time = places.values()
    power = result.power[places["power"]]

    def length(moment: FloatArray, signal: FloatArray) -> FloatArray:
        total = signal[np.ix_(u, detuning, time)][:, :, None]
        ratio = moment[np.ix_(*places.values())] / np.where(total > _NO_SIGNAL, total, np.nan)
        return np.asarray(np.where(ratio > 0, ratio, np.nan) ** (1 / power[:, None]))

    mean, error = result.jackknife(length, "moment", "signal")
    error[:, :, np.isin(power, lacks_variance(result.job))] = np.nan
    notes = []
    if np.isnan(mean[..., result.time[time] > 0]).any() or not result.time[time].any():
        notes.append("Where there is no signal, the length is NaN.")
    if (power >= 3).any() and shape_of(result.job).is_random:
        notes.append("For p ≥ 3 the length is set by the size of the cloud, and grows with N.")
    axes = {axis: result[axis][chosen] for axis, chosen in places.items()}
    return Table(axes, {"length": (mean, error)}, result.job.scales, notes)
