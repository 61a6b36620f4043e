"""What a plot shows, and how its axes are shared out among lines and panels."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import listed, quoted
from frozengas.plots.labels import Ruler
from frozengas.plots.style import COLORS


class Guide(NamedTuple):
    """A curve of theory."""

    label: str
    dashes: str = "--"
    is_shared: bool = False
    """Whether it is the same for all lines of a panel."""


Overlay = Callable[[dict[str, Any]], dict[Guide, FloatArray]]
"""From the coordinates of a line, of which one is an array, to the values of its guides."""

PART = "part"
"""The axis along which a chart holds several columns of a table."""

_MOST_PANELS = 12
_MOST_OVERLAID = 4
_MAPPABLE = ("u", "detuning", "field", "time")


@dataclass(frozen=True)
class Chart:
    axes: dict[str, FloatArray]
    mean: FloatArray
    error: FloatArray
    ruler: Ruler
    against: tuple[str, ...]
    """The axes that may run horizontally, best first."""
    colored: tuple[str, ...]
    """The axes that may be told apart by color, best first."""
    theory: Overlay | None = None
    parts: tuple[str, ...] = ()
    is_logarithmic: bool = False
    """Against time."""
    may_be_map: bool = True


@dataclass
class Layout:
    x: str
    series: str | None
    lines: list[int]
    """The places along `series` that are drawn."""
    panels: list[dict[str, int]]
    """For each, its place on every other axis."""
    is_map: bool
    columns: int | None = None
    notes: list[str] = field(default_factory=list)


def arrange(chart: Chart, against: str | None, slots: int | None) -> Layout:
    """`slots` is the number of axes that the caller has brought. One takes several panels."""
    sizes = {axis: len(grid) for axis, grid in chart.axes.items()}
    if against is not None and against not in chart.against:
        raise InputError(
            f"against: this plot has no axis {quoted(against)}. It has {listed(chart.against)}."
        )
    x = against or next((axis for axis in chart.against if sizes[axis] > 1), chart.against[0])
    series = next((axis for axis in chart.colored if axis != x and sizes[axis] > 1), None)
    others = {axis: size for axis, size in sizes.items() if axis not in (x, series)}
    count = sizes[series] if series else 1
    is_map = count > len(COLORS) and series in _MAPPABLE and sizes[x] > len(COLORS)
    is_map &= chart.may_be_map
    most = _MOST_PANELS if slots is None else slots
    if slots == 1 and not is_map:
        most = _MOST_OVERLAID
    kept = dict(others)
    while math.prod(kept.values()) > most:
        kept[max(kept, key=lambda axis: (axis != PART and kept[axis] > 1, kept[axis]))] -= 1
    places = {axis: _spread(chart.axes[axis], size) for axis, size in kept.items()}
    panels = [dict(zip(places, at, strict=True)) for at in itertools.product(*places.values())]
    lines = _spread(chart.axes[series], count if is_map else len(COLORS)) if series else [0]
    layout = Layout(x, series, lines, panels, is_map)
    if len(varied := [size for size in kept.values() if size > 1]) > 1 and varied[-1] <= 5:
        layout.columns = varied[-1]
    for axis, size in (kept | ({series: len(lines)} if series else {})).items():
        if size < sizes[axis]:
            cure = "Give more axes" if axis == PART else f"Choose others with --{axis}"
            layout.notes.append(f"The plot shows {size} of {sizes[axis]} values of {axis}. {cure}.")
    return layout


def _spread(grid: FloatArray, most: int) -> list[int]:
    """Up to so many places, from the lowest value to the highest. A single one is the highest."""
    order = np.argsort(grid)
    ranks = np.linspace(len(grid) - 1, 0, min(most, len(grid)))[::-1]
    return [int(order[round(rank)]) for rank in ranks]
