"""The figures and tables of docs/guide/many-body.md.

scaling      the thesis's scaling rule against a gas with many primed atoms
levels       real levels against the models without m_j, and the two rubidium resonances
exact        the same for one primed atom in a small cloud, with no approximation
experiments  the lines of the two bundled jobs
"""

import numpy as np
from measuring import GRAY, estimate, kept, main, measured, row, table

from frozengas import Job, analytic
from frozengas.analysis.crossings import crossings
from frozengas.bundled import bundled_jobs
from frozengas.plots.style import COLORS, curve, panels

U, TIME = 4.0, np.linspace(0, 6, 13)
DETUNING = np.array([-12, -8, -6, -4, -2, 0, 2, 4, 6, 8, 12.0])
MEASURES = "Early", "Height", "FWHM", "Asymmetry"
LATE = slice(len(TIME) // 2, None)
STATES = {
    "Rb": {"atom": "Rb85", "initial": ["25s", "33s"], "final": ["24p1/2", "34p3/2 mj=3/2"]},
    "Rb, 1/2": {"atom": "Rb85", "initial": ["25s", "33s"], "final": ["24p1/2", "34p3/2 mj=1/2"]},
    "Cs": {"atom": "Cs133", "initial": ["23p3/2 mj=1/2"] * 2, "final": ["23s", "24s"]},
}


def measures(result, detuning, factor=1.0):
    """Those of `MEASURES`, as text. The asymmetry is the half width above less that below."""

    def of(signal):
        line, middle = factor * signal[0, :, LATE].mean(axis=1), len(detuning) // 2
        above, below = (x.item() for x in crossings(detuning, line[:, None]))
        return np.array([factor * signal[0, middle, 2], line[middle], above + below, above - below])

    return map(measured, *estimate(of, result))


def draw(axes, result, detuning, factor=1.0, **style):
    """The signal on resonance, and the late line."""
    middle = len(detuning) // 2
    curve(
        axes[0],
        TIME,
        *(factor * x[0, middle] for x in (result.signal, result.signal_error)),
        **style,
    )
    line = estimate(lambda signal: factor * signal[0, :, LATE].mean(axis=1), result)
    curve(axes[1], detuning, *line, **style)


def labeled(figure, axes, titles):
    for left, right, title in zip(axes[::2], axes[1::2], titles, strict=True):
        left.set(xlabel="time $vt$", ylabel="signal on resonance", ylim=0)
        left.set_title(title, fontsize="medium")
        left.legend(frameon=False, fontsize="small", loc="lower right")
        right.set(xlabel="detuning $\\Delta/v$", ylabel="mean over $vt$ = 3 to 6", ylim=0)
    return figure


def scaling():
    figure, axes = panels(4)
    table("N′/N", "From", *MEASURES)
    for pair, ratio, count in (axes[:2], 0.25, 96), (axes[2:], 1, 64):
        gas = {
            "model": "rubidium",
            "cloud": {"atoms": "infinite", "ratio": ratio},
            "interaction": {"w": 1 / U},
            "sweep": {"u": U, "detuning": DETUNING, "time": TIME},
            "run": {"solver": "wigner"},
        }
        scaled = analytic.scaled_arguments(ratio, U, DETUNING, TIME)
        sweep = dict(zip(("u", "detuning", "time"), map(np.atleast_1d, scaled), strict=True))
        rule = kept(f"rule-{ratio}", {"cloud": {"atoms": "infinite"}, "sweep": sweep}, 320)
        for name, result, factor, color in (
            ("Wigner approximation", kept(f"gas-{ratio}", gas, count), 1, COLORS[0]),
            ("scaling rule", rule, 1 / (1 + ratio), COLORS[1]),
        ):
            row(ratio, name, *measures(result, DETUNING, factor))
            draw(pair, result, DETUNING, factor, color=color, label=name)
    return labeled(figure, axes, ["N′/N = 1/4", "N′/N = 1"])


def named(states, model, cloud, detuning, solver="wigner"):
    """Times and detunings are in the v of the models without m_j, also for `spin`."""
    lab = {"resonance": STATES[states], "lab": {"density": 1e9}, "cloud": cloud}
    plain = {"model": "cesium" if states == "Cs" else "rubidium", "run": {"solver": solver}}
    job = Job(**lab, **plain | {"model": model})
    scale = Job(**lab, **plain).scales.v / job.scales.v
    return job.updated({"sweep.detuning": detuning * scale, "sweep.time": TIME / scale})


def levels():
    figure, axes = panels(4)
    table("Gas", "Model", *MEASURES)
    for pair, states, model, count, color in (
        (axes[:2], "Rb", "spin", 32, COLORS[0]),
        (None, "Rb, 1/2", "spin", 32, None),
        (axes[:2], "Rb", "rubidium", 64, COLORS[1]),
        (axes[2:], "Cs", "spin", 32, COLORS[0]),
        (axes[2:], "Cs", "cesium", 32, COLORS[1]),
    ):
        cloud = {"atoms": "infinite"} | ({} if states == "Cs" else {"ratio": 1})
        name = f"levels-{states.replace('/', '')}-{model}"
        result = kept(name, named(states, model, cloud, DETUNING), count)
        row(states, f"`{model}`", *measures(result, DETUNING))
        if pair:
            label = "real levels" if model == "spin" else "without $m_j$"
            draw(pair, result, DETUNING, color=color, label=label)
    figure.suptitle("In the Wigner approximation", fontsize="medium")
    return labeled(figure, axes, ["rubidium, N′ = N", "cesium"])


def exact():
    table("Model", *MEASURES)
    detuning = np.array([-5, -3, -2, -1, 0, 1, 2, 3, 5.0])
    box = {"shape": "box", "atoms": 6}
    for model, count in ("spin", 384), ("rubidium", 4000):
        result = kept(f"exact-{model}", named("Rb", model, box, detuning, "auto"), count)
        row(f"`{model}`", *measures(result, detuning))


def experiments():
    figure, axes = panels(2)
    table("Job", "Height", "FWHM, V/cm", "FWHM, MHz")
    for ax, name in zip(axes, ("rubidium-experiment", "cesium-experiment"), strict=True):
        job = Job.from_file(bundled_jobs()[name])
        result = kept(name, job, job.run.realizations)
        for k, time in enumerate(result.time_us):
            signal, error = result.signal[0, :, k], result.signal_error[0, :, k]
            curve(ax, result.field, signal, error, color=COLORS[k], label=f"{time:.2g} µs")
        middle = np.abs(result.detuning).argmin()
        ax.axvline(result.field[middle], ls=":", **GRAY)

        def width(signal, axis, middle=middle):
            return sum(crossings(axis - axis[middle], signal[0, :, -1:])).item()

        widths = (
            estimate(lambda s, x=x: width(s, x), result)
            for x in (result.field, result.detuning_MHz)
        )
        row(f"`{name}`", measured(signal[middle], error[middle]), *(measured(*x) for x in widths))
        ax.set(xlabel="field (V/cm)", ylabel="signal (Wigner approximation)", ylim=0)
        ax.set_title(name.split("-")[0], fontsize="medium")
        ax.legend(frameon=False, fontsize="small")
    return figure


if __name__ == "__main__":
    main(__doc__, scaling, levels, exact, experiments)
