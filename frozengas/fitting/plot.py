"""The data, the fit and the residuals in one figure."""

import numpy as np
from matplotlib.figure import Figure

from frozengas.fitting.curves import Curves
from frozengas.fitting.estimate import Fit
from frozengas.fitting.report import rounded
from frozengas.plots import style

_DATA, _FIT = style.COLORS[:2]
_LONGEST = 60  # characters of a label


def draw(fit: Fit, curves: Curves, title: str, label: str) -> Figure:
    """`title` and `label` may come from a user's file, and are never read as mathematics."""
    data = fit.data
    error = fit.sigma / np.sqrt(data.weight)
    figure = Figure(figsize=(6.4, 4.8), layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 1])
    first, last = data.time.min(), data.time.max()
    time = np.geomspace(first, last, 400) if curves.is_width else np.linspace(first, last, 1000)
    values = []
    for name, unit in (("v", " rad/µs"), ("u", "")):
        value, interval = rounded(fit.estimates[name])
        values.append(f"{name} = {value}{unit} ({interval})")
    source = "data" if fit.has_errors else "data, with estimated errors"
    points = top.errorbar(data.time, data.value, error, fmt="o", ms=3, lw=0.8, color=_DATA)
    (line,) = top.plot(time, fit.curve(curves, time), color=_FIT, zorder=3)
    top.legend(
        [points, line], [source, "fit, with 95% intervals\n" + "\n".join(values)], frameon=False
    )
    top.title.update(style.plain(title[:_LONGEST]))
    top.yaxis.label.update(style.plain(label[:_LONGEST]))
    if curves.is_width:
        top.set(
            xscale="log", yscale="log" if data.value.max() > 10 * data.value.min() else "linear"
        )
    residuals = data.value - fit.curve(curves, data.time)
    bottom.axhspan(-2, 2, color="0.92")
    bottom.axhline(0, color=_FIT, lw=1)
    bottom.plot(data.time, residuals / np.where(error > 0, error, 1), "o", ms=3, color=_DATA)
    bottom.set(xlabel="time (µs)", ylabel="residual / error")
    figure.align_ylabels()
    return figure
