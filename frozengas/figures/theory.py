"""The figures of Chapters 2 and 4 that need no simulation, and the first of Chapter 3."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from frozengas import analytic
from frozengas.plots import style
from frozengas.plots.labels import Ruler, setting

DETUNINGS = (0, 1, 2)
SPECTRUM = r"Re $\langle a_0(\omega) \rangle$ ($1/v$), raised by $\Delta/v$"
_SIGNAL = r"signal $\langle S \rangle$"
_LINES = tuple(zip(DETUNINGS, style.COLORS, strict=False))


def blank(x: str, y: str) -> tuple[Figure, Axes]:
    figure, (ax,) = style.panels()
    ax.set(xlabel=x, ylabel=y)
    ax.margins(x=0)
    return figure, ax


def signal() -> Figure:
    figure, ax = blank(Ruler.of("time").label, _SIGNAL)
    time = np.linspace(0, 15, 601)
    for detuning, color in zip((0, 1, 2, 4, 8), style.COLORS, strict=False):
        label = setting("detuning", detuning)
        ax.plot(time, analytic.signal(detuning, time), color=color, label=label)
    return style.with_legend(figure)


def width() -> Figure:
    figure, ax = blank(Ruler.of("time").label, Ruler.of("fwhm").label)
    time = np.linspace(0.3, 15, 148)
    ax.plot(time, analytic.half_width(time), color=style.COLORS[0], label="exact")
    estimate = analytic.curvature_width(time)
    ax.plot(
        time, estimate, "--", color=style.COLORS[1], label=r"from the curvature at $\Delta$ = 0"
    )
    ax.set(xlim=(0, 15), ylim=(0, 8))
    return style.with_legend(figure)


def saturation() -> Figure:
    figure, ax = blank(Ruler.of("detuning").label, _SIGNAL + r" as $t \to \infty$")
    detuning = np.linspace(-12, 12, 601)
    ax.plot(detuning, analytic.saturation(detuning), color=style.COLORS[0], label="exact")
    lorentzian = analytic.saturation(0) / (1 + (detuning / analytic.half_width(np.inf)) ** 2)
    label = "Lorentzian of the same height and FWHM"
    ax.plot(detuning, lorentzian, "--", color=style.COLORS[1], label=label)
    return style.with_legend(figure)


def distribution() -> Figure:
    x, y = r"distance $r/\ell$", r"$(r/\ell)^2 \langle \mathcal{S}(r, t \to \infty) \rangle / n$"
    figure, ax = blank(x + r", with $\ell = (\mu\mu'/v)^{1/3}$", y)
    radius = np.linspace(0, 4, 301)
    for detuning, color in _LINES:
        density = analytic.radial_density(radius * analytic.THESIS_LENGTH, detuning, np.inf)
        ax.plot(radius, radius**2 * density, color=color, label=setting("detuning", detuning))
    return style.with_legend(figure)


def hubbard() -> Figure:
    figure, ax = blank(Ruler.of("time").label, _SIGNAL)
    time = np.linspace(0, 15, 301)
    ax.plot(time, analytic.hubbard_signal(1, time), color=style.COLORS[0])
    return figure


def approximations(u: float) -> Figure:
    figure, ax = blank(Ruler.of("frequency").label, SPECTRUM)
    frequency = np.linspace(-3, 5, 800)  # which misses the singular points ω = 0 and ω = Δ
    curves = {"CPA": analytic.cpa, "Cayley tree": analytic.cayley} if u else {"exact": analytic.cpa}
    for detuning in DETUNINGS:
        for (label, resolvent), color, dashes in zip(
            curves.items(), style.COLORS, ("-", "--"), strict=False
        ):
            spectrum = resolvent(u, detuning, frequency).real
            ax.plot(frequency, spectrum + detuning, dashes, color=color, lw=1.2, label=label)
    if u == 1:
        band = analytic.hubbard_resolvent(u, frequency).real
        ax.plot(frequency, band, ":", color=style.COLORS[2], label="Hubbard band")
    name_the_detunings(ax)
    return style.with_legend(figure)


def name_the_detunings(ax: Axes) -> None:
    for detuning in DETUNINGS:
        ax.annotate(
            setting("detuning", detuning),
            (ax.get_xlim()[0], detuning),
            (5, 7),
            textcoords="offset points",
            fontsize="small",
        )
