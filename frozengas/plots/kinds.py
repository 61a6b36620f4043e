"""The chart of each table."""

from collections.abc import Callable
from functools import partial

import numpy as np

from frozengas.analysis.table import Table
from frozengas.engine.arrays import FloatArray
from frozengas.engine.job.job import Job
from frozengas.engine.spec import model_of
from frozengas.plots.chart import PART, Chart
from frozengas.plots.labels import Ruler
from frozengas.plots.overlays import Overlays

_SWEEP = ("time", "detuning", "u")
_POINTS = ("detuning", "u", "time")


def _data(table: Table, *names: str) -> tuple[dict[str, FloatArray], FloatArray, FloatArray]:
    axes = {axis: table[axis] for axis in table.axes}
    mean, error = (np.stack([table[name + end] for name in names]) for end in ("", "_error"))
    return {PART: np.arange(float(len(names)))} | axes, mean, error


def _signal(job: Job, table: Table) -> Chart:
    ruler = Ruler(model_of(job).signal)
    return Chart(*_data(table, "signal"), ruler, _SWEEP, _POINTS, Overlays(job).signal)


def _amplitude(job: Job, table: Table) -> Chart:
    data, ruler = _data(table, "a0_real", "a0_imag"), Ruler(r"amplitude $\langle a_0 \rangle$")
    parts = ("real", "imaginary")
    return Chart(*data, ruler, _SWEEP, (*_POINTS, PART), Overlays(job).amplitude, parts)


def _lineshape(job: Job, table: Table) -> Chart:
    data, ruler = _data(table, "signal"), Ruler(model_of(job).signal)
    return Chart(*data, ruler, ("detuning",), ("time", "u"), Overlays(job).signal)


def _widths(job: Job, table: Table) -> Chart:
    axes, mean, error = _data(table, "fwhm", "half_width_above", "half_width_below")
    mean[0], error[0] = mean[0] / 2, error[0] / 2
    parts = ("FWHM/2", "above resonance", "below resonance")
    ruler, theory = Ruler.of("fwhm", job.scales), Overlays(job).widths
    against = ("u", "time") if len(table.u) > len(table.time) else ("time", "u")
    return Chart(axes, mean, error, ruler, against, (PART,), theory, parts, True)


def _spectrum(job: Job, table: Table) -> Chart:
    ruler = Ruler(r"Re $\langle a_0(\omega + i\epsilon) \rangle$ ($1/v$)")
    against, colored = ("frequency", "detuning", "u"), ("detuning", "broadening", "u")
    return Chart(*_data(table, "spectrum"), ruler, against, colored, Overlays(job).spectrum)


def _radial(job: Job, table: Table) -> Chart:
    """The last bin has no end, and so no density."""
    axes, mean, error = _data(table, "radial_signal")
    axes["radius"], edges = axes["radius"][:-1], table.radius_inner
    mean, error = (values[..., :-1, :] / np.diff(edges)[:, None] for values in (mean, error))
    ruler = Ruler("signal per distance ($n^{1/3}$)")
    if job.scales:
        ruler = Ruler("signal per distance (1/µm)", 1 / job.scales.length, ruler.label)
    theory = partial(Overlays(job).radial, edges=edges)
    return Chart(axes, mean, error, ruler, ("radius", *_SWEEP), ("time", "detuning", "u"), theory)


def _moments(job: Job, table: Table) -> Chart:
    data, ruler = _data(table, "moment"), Ruler("moment $M_p$ ($n^{-p/3}$)")
    return Chart(*data, ruler, (*_SWEEP, "power"), ("power", *_POINTS), Overlays(job).moments)


def _lengths(job: Job, table: Table) -> Chart:
    data, ruler = _data(table, "length"), Ruler.of("length", job.scales)
    return Chart(*data, ruler, (*_SWEEP, "power"), ("power", *_POINTS), Overlays(job).lengths)


def _scaling(job: Job, table: Table) -> Chart:
    ruler = Ruler("$N_{p'}/N'$ (conjecture)")
    return Chart(*_data(table, "conjectured_signal"), ruler, _SWEEP, _POINTS)


def _sequence(job: Job, table: Table) -> Chart:
    data, ruler = _data(table, "applied_detuning"), Ruler.of("applied_detuning", job.scales)
    return Chart(*data, ruler, ("time",), ("detuning",), may_be_map=False)


CHARTS: dict[str, Callable[[Job, Table], Chart]] = {
    "signal": _signal,
    "amplitude": _amplitude,
    "lineshape": _lineshape,
    "widths": _widths,
    "spectrum": _spectrum,
    "radial": _radial,
    "moments": _moments,
    "lengths": _lengths,
    "scaling": _scaling,
    "sequence": _sequence,
}
