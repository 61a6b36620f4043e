"""The signal at each size and in the limit, beside its drift with N."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from frozengas.convergence.extrapolation import Limit
from frozengas.convergence.ladder import Ladder
from frozengas.plots import style
from frozengas.plots.labels import Ruler, setting
from frozengas.predictions.size_law import law

_MOST_ROWS = 4
_MOST_DRIFTS = 3


def draw(ladder: Ladder, limit: Limit, time: int) -> Figure:
    """One row for each u, or for the four largest. `time` is a place on the job's axis."""
    rows = np.argsort(ladder.job.u)[-_MOST_ROWS:]
    figure, axes = style.panels(2 * len(rows), 2)
    figure.set_size_inches(8.2, 0.9 + 2.9 * len(rows))
    for u, left, right in zip(rows, axes[::2], axes[1::2], strict=True):
        _curves(left, ladder, limit, u, time)
        _drifts(right, ladder, limit, u, time)
    return style.with_legend(figure)


def _curves(ax: Axes, ladder: Ladder, limit: Limit, u: int, time: int) -> None:
    """The line if the sweep resolves one, and otherwise the signal against time."""
    job = ladder.job
    if len(job.detuning) > _MOST_DRIFTS or len(job.time) == 1:
        axis, other = "detuning", setting("time", job.time[time], job.scales)
        where: tuple[int | slice, ...] = (u, slice(None), time)
    else:
        axis, other = "time", setting("detuning", job.detuning[-1], job.scales)
        where = (u, -1, slice(None))
    ruler = Ruler.of(axis, job.scales)
    x = getattr(job, axis) * ruler.factor
    colors = colormaps["viridis"](np.linspace(0.85, 0.2, len(ladder.atoms)))
    signal, error = ladder.signal[where].T, ladder.error[where].T
    for atoms, mean, spread, color in zip(ladder.atoms, signal, error, colors, strict=True):
        style.curve(ax, x, mean, spread, color=color, lw=1, label=f"N = {atoms:.0f}")
    total = np.hypot(limit.statistical, limit.systematic)[where]
    style.curve(ax, x, limit.value[where], total, color="black", label="N = ∞")
    ruler.mark(ax, "x")
    ax.set_ylabel("signal")
    ax.set_title(f"{setting('u', job.u[u])}, {other}", fontsize="medium")


def _drifts(ax: Axes, ladder: Ladder, limit: Limit, u: int, time: int) -> None:
    """Against the law's first term, at the detunings nearest to 0, the largest, and between."""
    job, powers = ladder.job, np.array(law(ladder.job).powers)
    order = np.argsort(job.detuning)
    order = order[np.abs(job.detuning[order]).argmin() * (len(order) > _MOST_DRIFTS) :]
    chosen = order[np.unique(np.linspace(0, len(order) - 1, _MOST_DRIFTS).astype(int))]
    x = ladder.atoms ** -powers[0]
    for detuning, color in zip(chosen, style.COLORS, strict=False):
        point = u, detuning, time
        label = setting("detuning", job.detuning[detuning], job.scales)
        style.dots(ax, x, ladder.signal[point], ladder.error[point], color=color, label=label)
        if limit.used[point].any():
            line = np.linspace(0, x[limit.used[point]].max(), 50)
            drift = line[:, None] ** (powers / powers[0]) @ limit.coefficients[point]
            ax.plot(line, limit.value[point] + drift, color=color, lw=1)
            total = np.hypot(limit.statistical[point], limit.systematic[point])
            ax.errorbar(0, limit.value[point], total, fmt="s", ms=3.5, color="black")
    ax.set_xlim(left=-0.04 * x.max())
    ax.set_xlabel("$1/N$" if powers[0] == 1 else f"$N^{{-{3 * powers[0]:.0f}/3}}$")
    ax.set_title(setting("time", job.time[time], job.scales), fontsize="medium")
    ax.legend(frameon=False, fontsize="small")
