"""The figures that show a simulation in a way that `frozengas plot` does not."""

import numpy as np
from matplotlib.figure import Figure

from frozengas import analytic
from frozengas.analysis.catalog import build
from frozengas.figures.theory import DETUNINGS, SPECTRUM, blank, name_the_detunings
from frozengas.plots import style
from frozengas.plots.labels import Ruler, setting
from frozengas.result import Result

_LABELS = {"moment": r"moment $M_p/\ell^p$", "length": r"localization length $l_p/\ell$"}


def localization(result: Result, detuning: float, name: str) -> Figure:
    """Of "moment" or "length": the thesis's closed form as lines, and the simulation as dots."""
    figure, ax = blank(Ruler.of("time").label, _LABELS[name] + r", with $\ell = (\mu\mu'/v)^{1/3}$")
    table = build(result, f"{name}s", {"detuning": detuning})
    time = table.time.max() * np.linspace(0, 1, 120) ** 2
    exact = analytic.moment if name == "moment" else analytic.localization_length
    curves = exact(table.power[:, None], detuning, time)
    for row, (power, color) in enumerate(zip(table.power, style.COLORS, strict=False)):
        unit = analytic.THESIS_LENGTH ** (power if name == "moment" else 1)
        ax.plot(time, curves[row] / unit, color=color, lw=1.2, label=setting("power", power))
        mean, error = (table[name + end][0, 0, row] / unit for end in ("", "_error"))
        style.dots(ax, table.time, mean, error, color=color)
    ax.plot([], [], "o", ms=2.8, color="0.3", label=f"$N$ = {result.job.cloud.atoms}")
    return style.with_legend(figure)


def amplitude(result: Result, name: str) -> Figure:
    table = build(result, "amplitude", {"u": [0, 0.25, 1, 4], "detuning": DETUNINGS})
    figure, axes = style.panels(len(table.u), sharex=True, sharey=True)
    part = "Re" if name == "a0_real" else "Im"
    for row, ax in enumerate(axes):
        for line, (detuning, color) in enumerate(zip(DETUNINGS, style.COLORS, strict=False)):
            mean, error = table[name][row, line], table[f"{name}_error"][row, line]
            label = setting("detuning", detuning)
            style.curve(ax, table.time, mean, error, color=color, label=label)
        ax.set(xlabel=Ruler.of("time").label, ylabel=rf"{part} $\langle a_0 \rangle$", xmargin=0)
        ax.set_title(setting("u", table.u[row]), fontsize="medium")
        ax.label_outer()
    return style.with_legend(figure)


def spectra(result: Result, u: float) -> Figure:
    figure, ax = blank(Ruler.of("frequency").label, SPECTRUM)
    table = build(result, "spectrum", {"u": u, "detuning": DETUNINGS})
    between = (table.frequency[1:] + table.frequency[:-1]) / 2  # clear of ω = 0 and ω = Δ
    for row, detuning in enumerate(DETUNINGS):
        for line, color in enumerate(style.COLORS[: len(table.broadening)]):
            mean, error = table.spectrum[0, row, line], table.spectrum_error[0, row, line]
            label = setting("broadening", table.broadening[line])
            style.curve(ax, table.frequency, mean + detuning, error, color=color, lw=1, label=label)
        theory = analytic.cpa(u, detuning, between).real + detuning
        label = ("CPA" if u else "exact") + r", $\epsilon \to 0$"
        ax.plot(between, theory, "--", color="black", lw=0.8, label=label)
    name_the_detunings(ax)
    return style.with_legend(figure)
