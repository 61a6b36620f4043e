"""Putting a chart on Matplotlib's axes."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D

from frozengas.engine.arrays import FloatArray
from frozengas.engine.units.lab import Scales
from frozengas.plots import style
from frozengas.plots.chart import PART, Chart, Layout
from frozengas.plots.labels import Ruler, setting

_OVERLAY_DASHES = ("-", "--", "-.", ":")
_THEORY_POINTS = 400


class Painter:
    def __init__(self, chart: Chart, layout: Layout, scales: Scales | None, theory: bool) -> None:
        self._chart, self._layout, self._scales = chart, layout, scales
        self._theory = chart.theory if theory and layout.x != "u" else None
        self._x = Ruler.of(layout.x, scales)
        self._is_log = chart.is_logarithmic and layout.x == "time" and np.isfinite(chart.mean).any()
        self._theories: dict[str, Line2D] = {}
        self._entries: dict[str, Line2D] = {}

    @property
    def legend(self) -> dict[str, Line2D]:
        return self._entries | self._theories

    def paint(self, axes: Sequence[Axes], columns: int | None = None) -> None:
        """`columns` is given for a grid of our own, whose inner panels need no labels."""
        chart, layout = self._chart, self._layout
        is_overlaid = len(axes) < len(layout.panels)
        first = layout.panels[0]
        shared = {a: i for a, i in first.items() if all(other[a] == i for other in layout.panels)}
        for number, panel in enumerate(layout.panels):
            ax = axes[0 if is_overlaid else number]
            own = {a: i for a, i in panel.items() if a not in shared}
            if layout.is_map:
                self._map(ax, panel)
            elif is_overlaid:
                dashes = _OVERLAY_DASHES[number]
                self._lines(ax, panel, dashes)
                self._entries[self._named(own)] = Line2D([], [], color="0.4", ls=dashes)
            else:
                self._lines(ax, panel, "-")
            is_top = not columns or number < columns
            names = (self._named(shared) * is_top, self._named(own) * (not is_overlaid))
            if not ax.get_title():
                ax.set_title("\n".join(filter(None, names)), fontsize="medium")
        mapped = layout.series if layout.is_map else None
        y = Ruler.of(mapped, self._scales) if mapped else chart.ruler
        used, across = axes[: len(layout.panels)], columns or 1
        for number, ax in enumerate(used):
            is_last = number == len(used) - 1
            is_bottom, is_top = number + across >= len(used), number < across
            self._x.mark(ax, "x", is_bottom or not columns, is_top or not columns)
            y.mark(ax, "y", number % across == 0, (number + 1) % across == 0 or is_last)
        if layout.is_map:
            bar = used[0].figure.colorbar(used[0].collections[-1], ax=list(used), aspect=30)
            bar.set_label(chart.ruler.label)

    def _named(self, places: dict[str, int]) -> str:
        chart = self._chart
        names = [
            chart.parts[place]
            if axis == PART
            else setting(axis, chart.axes[axis][place], self._scales)
            for axis, place in places.items()
            if axis != PART or chart.parts
        ]
        return ", ".join(names)

    def _values(self, places: dict[str, Any]) -> tuple[FloatArray, FloatArray]:
        chart = self._chart
        at = tuple(places.get(axis, slice(None)) for axis in chart.axes)
        return chart.mean[at] * chart.ruler.factor, chart.error[at] * chart.ruler.factor

    def _lines(self, ax: Axes, panel: dict[str, int], dashes: str) -> None:
        layout, x = self._layout, self._chart.axes[self._layout.x]
        shown = x > 0 if self._is_log else np.ones(len(x), bool)
        drawn: set[str] = set()
        is_empty = True
        for line, color in zip(layout.lines, style.COLORS, strict=False):
            own = {layout.series: line} if layout.series else {}
            mean, error = (values[shown] for values in self._values(panel | own))
            label = self._named(own)
            style.curve(
                ax, x[shown] * self._x.factor, mean, error, color=color, ls=dashes, label=label
            )
            if label:
                self._entries[label] = Line2D([], [], color=color)
            is_empty &= not np.isfinite(mean).any()
            if np.isfinite(self._chart.mean).any():
                self._overlay_theory(ax, panel | own, x[shown], drawn)
        if is_empty:
            ax.text(0.5, 0.5, "not determined", transform=ax.transAxes, ha="center", color="0.4")
        if self._is_log:
            ax.set(xscale="log", yscale="log")
        elif len(x) > 25:
            ax.margins(x=0)

    def _overlay_theory(
        self, ax: Axes, places: dict[str, int], x: FloatArray, drawn: set[str]
    ) -> None:
        if self._theory is None or len(x) < 2:
            return
        chart, axis = self._chart, self._layout.x
        if self._is_log:
            x = np.geomspace(x.min(), x.max(), _THEORY_POINTS // 4)
        elif axis not in ("radius", "power"):
            x = np.linspace(x.min(), x.max(), np.clip(len(x), _THEORY_POINTS, 4 * _THEORY_POINTS))
        at = {name: chart.axes[name][place] for name, place in places.items()} | {axis: x}
        for (label, dashes, is_shared), y in self._theory(at).items():
            if is_shared and label in drawn:
                continue
            drawn.add(label)
            look: dict[str, Any] = {"color": "black", "lw": 0.8, "ls": dashes, "label": label}
            # As a plain artist it leaves the limits to the data.
            ax.add_artist(Line2D(x * self._x.factor, y * chart.ruler.factor, zorder=3, **look))
            self._theories[label] = Line2D([], [], **look)

    def _map(self, ax: Axes, panel: dict[str, int]) -> None:
        chart, layout = self._chart, self._layout
        assert layout.series
        free = [axis for axis in chart.axes if axis not in panel]
        values = self._values(panel)[0]
        values = values if free[0] == layout.series else values.T
        (x, across), (y, up) = (
            np.unique(chart.axes[axis], return_index=True) for axis in (layout.x, layout.series)
        )
        known = chart.mean[np.isfinite(chart.mean)] * chart.ruler.factor
        low, high = (known.min(), known.max()) if known.size else (0.0, 1.0)
        if is_signed := low < -0.1 * high:
            low, high = -max(-low, high), max(-low, high)
        ax.pcolormesh(
            _cell_edges(x) * self._x.factor,
            _cell_edges(y) * Ruler.of(layout.series, self._scales).factor,
            values[np.ix_(up, across)],
            norm=Normalize(low, high),
            cmap="RdBu_r" if is_signed else "viridis",
            rasterized=True,
        )


def _cell_edges(grid: FloatArray) -> FloatArray:
    return np.concatenate([grid[:1], (grid[1:] + grid[:-1]) / 2, grid[-1:]])
