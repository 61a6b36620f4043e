"""The look that all plots share, and how they are saved."""

import io
import re
import textwrap
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from frozengas.engine.arrays import FloatArray
from frozengas.output.files import IMAGE_METADATA, MAKER, check_image, write_output

COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#332288")
"""Okabe and Ito's, and Tol's indigo for their faint yellow. Black is kept for theory."""

_DPI = 150
_MOST_MARKERS = 25


def panels(count: int = 1, columns: int | None = None, **options: Any) -> tuple[Figure, list[Axes]]:
    """A figure with so many axes. `options` go to `Figure.subplots`."""
    columns = columns or (count if count < 4 else 2 if count == 4 else 3 if count < 10 else 4)
    rows = -(-count // columns)
    size = (5.6, 4.2) if count == 1 else (max(5.6, 0.6 + 2.9 * columns), 1.1 + 2.3 * rows)
    figure = Figure(figsize=size, layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).flat)
    for spare in axes[count:]:
        spare.remove()
    for ax in axes[:count]:
        ax.tick_params(which="both", direction="in", labelbottom=True)
        ax.locator_params(axis="x", nbins=6, steps=[1, 2, 5, 10])
    return figure, axes[:count]


def curve(ax: Axes, x: FloatArray, mean: FloatArray, error: FloatArray, **line: Any) -> None:
    """A line with a band of one standard error, or with bars if there are few points."""
    order = np.argsort(x)
    x, mean, error = x[order], mean[order], error[order]
    is_known = np.pad(np.isfinite(mean), 1)
    is_marked = ~(is_known[:-2] | is_known[2:]) | (len(x) <= _MOST_MARKERS)
    line.setdefault("lw", 1.3)
    color = ax.plot(x, mean, **line)[0].get_color()
    if len(x) > _MOST_MARKERS:
        ax.fill_between(x, mean - error, mean + error, color=color, alpha=0.3, lw=0)
    if (is_marked & np.isfinite(mean)).any():
        dots(ax, x[is_marked], mean[is_marked], error[is_marked], color=color)


def dots(ax: Axes, x: FloatArray, mean: FloatArray, error: FloatArray, **line: Any) -> None:
    bars = np.nan_to_num(error) if (error > 0).any() else None
    ax.errorbar(x, mean, bars, fmt="o", ms=2.8, elinewidth=0.9, **line)


def legend(figure: Figure, entries: Mapping[str, Artist]) -> None:
    """One for all panels, clear of the data: in a spare cell of their grid, or else below it."""
    if not entries:
        return
    grid: Any = figure.axes[0].get_gridspec()
    cells = sum(ax.get_subplotspec() is not None for ax in figure.axes)
    if cells < grid.nrows * grid.ncols:
        spare = figure.add_subplot(grid[-1, -1])
        spare.set_axis_off()
        spare.legend(entries.values(), entries.keys(), loc="center", frameon=False)
        return
    longest = max(len(re.sub(r"\\[a-zA-Z]+", "x", label).replace("$", "")) for label in entries)
    most = max(1, int(figure.get_figwidth() / (0.6 + 0.06 * longest)))
    rows = -(-len(entries) // most)
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="outside lower center",
        ncols=-(-len(entries) // rows),
        frameon=False,
        fontsize="small",
    )


def with_legend(figure: Figure) -> Figure:
    """The figure, with a `legend` of the labels in its first panel."""
    handles, labels = figure.axes[0].get_legend_handles_labels()
    legend(figure, dict(zip(labels, handles, strict=True)))
    return figure


def plain(text: str) -> dict[str, Any]:
    """The properties that show a user's text as it is, as in `ax.title.update(plain(text))`."""
    shown = "".join(c if c.isprintable() or c == "\n" else " " for c in text)
    return {"text": shown, "parse_math": False, "usetex": False}


def entitle(figure: Figure, title: str) -> None:
    """As plain text. Matplotlib's own wrapping would read dollar signs as mathematics."""
    lines = textwrap.fill(title, int(12.5 * figure.get_figwidth()), max_lines=3, placeholder=" …")
    figure.suptitle("", fontsize="medium").update(plain(lines))


def save(figure: Figure, path: Path, overwrite: bool = False) -> None:
    """Whole or not at all. An earlier image of ours is replaced; other files need `overwrite`."""
    check_image(path, overwrite)
    suffix, image = path.suffix.lower(), io.BytesIO()
    # Journals refuse Type 3 fonts. The salt makes the same plot the same file.
    settings: Any = {"pdf.fonttype": 42, "svg.hashsalt": MAKER}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a title in another script
        figure.savefig(image, format=suffix[1:], dpi=_DPI, metadata=IMAGE_METADATA[suffix])
    write_output(path, image.getbuffer(), overwrite)
