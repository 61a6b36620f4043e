"""The data, the fit and the residuals in one figure."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from frozengas.engine.datafiles.measurement import Measurement
from frozengas.fitting.estimate import Fit
from frozengas.plots import style

_DATA, _FIT = style.COLORS[:2]
_LONGEST = 60  # characters of a label
_COLUMNS = 3


def draw(fit: Fit, sources: Sequence[Measurement], values: str) -> Figure:
    """A panel for each file, whose title and label are never read as mathematics."""
    count, curves = len(fit.data), fit.curves
    columns = 2 if count == 4 else min(count, _COLUMNS)
    rows = -(-count // columns)
    figure = Figure(figsize=(2.2 + 4.2 * columns, 1 + 4.2 * rows), layout="constrained")
    grid = figure.add_gridspec(2 * rows, columns, height_ratios=[3, 1] * rows)
    for file, data in enumerate(fit.data):
        row, column = divmod(file, columns)
        top = figure.add_subplot(grid[2 * row, column])
        bottom = figure.add_subplot(grid[2 * row + 1, column], sharex=top)
        top.tick_params(labelbottom=False)
        error = fit.sigma / np.sqrt(data.weight)
        x = (np.geomspace if curves.is_relative else np.linspace)(data.x.min(), data.x.max(), 600)
        points = top.errorbar(data.x, data.value, error, fmt="o", ms=3, lw=0.8, color=_DATA)
        (line,) = top.plot(x, curves.fitted(fit.values, x, file), color=_FIT, zorder=3)
        top.title.update(style.plain(sources[file].name[:_LONGEST]))
        top.yaxis.label.update(style.plain(sources[file].label[:_LONGEST] or "signal"))
        if curves.is_relative:
            is_wide = data.value.max() > 10 * data.value.min()
            top.set(xscale="log", yscale="log" if is_wide else "linear")
        residuals = data.value - curves.fitted(fit.values, data.x, file)
        bottom.axhspan(-2, 2, color="0.92")
        bottom.axhline(0, color=_FIT, lw=1)
        bottom.plot(data.x, residuals / np.where(error > 0, error, 1), "o", ms=3, color=_DATA)
        abscissa = curves.abscissas[file]
        bottom.set(xlabel=f"{abscissa.name} ({abscissa.unit})", ylabel="residual / error")
    names = ["data" if fit.has_errors else "data, with estimated errors"]
    names.append(f"fit, with 95% intervals\n{values}")
    entries: list[Any] = [points, line]
    figure.legend(
        entries, names, loc="outside lower center", ncols=2, frameon=False, fontsize="small"
    )
    figure.align_ylabels()
    return figure
