"""The figures and tables of docs/guide/outlook.md, but for its Ramsey fringes.

    python benchmarks/outlook.py FOLDER [PART ...] [--images docs/images] [-n RANKS]

The parts are collisions, rubidium and lattice. The results are kept in FOLDER, so the script can
be stopped and started again. It takes about ten minutes on one core.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np

import frozengas
from frozengas import analytic
from frozengas.analysis.jackknife import deviations, rests
from frozengas.plots.style import COLORS, curve, dots, panels, save

GRAY = {"color": "#666666", "lw": 1}

SPEEDS = {0: 20_000, 0.03: 3200, 0.1: 3200, 0.3: 3200, 1: 2400, 3: 1600, 10: 960}
FAST = 1  # the speed from which the width is fitted to a power
TIME = np.linspace(0, 2, 11)

MICROKELVIN = {150: 800, 1000: 800, 10_000: 640, 100_000: 320}
# The resonance 25s + 33s → 24p₁/₂ + 34p₃/₂, at the density that gives the thesis's v.
RUBIDIUM = {
    "lab": {"density": "7.24e9 cm^-3", "mu": 282.2, "mu_prime": 68.15, "mass": "84.91 u"},
    "cloud": {"shape": "box", "atoms": 64},
    "sweep": {
        "u": 3.586,
        "detuning": ["0 MHz", "3.5 MHz"],
        "time": {"start": "0.1 us", "stop": "1.8 us", "points": 18},
    },
}
LATE = slice(9, None)  # from 1 µs on

LATTICE_ATOMS = 342
EDGES = {7: 1, 8: 1600, 9: 1600, 13: 1600, 21: 1600, 41: 1600}  # sites along an edge: realizations
GAS_EDGE = 201


def run(name, job, realizations):
    job = frozengas.Job(**job).updated({"run.realizations": realizations, "run.seed": 1})
    with warnings.catch_warnings(action="ignore"):
        return frozengas.run(job, options.folder / f"{name}.h5", ranks=options.ranks)


def estimate(function, *results):
    """A function of the signals of results that share their clouds, and its standard error."""
    counts = results[0].groups()[0]
    others = zip(*(rests(x.signal, *x.groups()) for x in results), strict=True)
    replicas = np.array([function(*(x.signal for x in results)), *(function(*x) for x in others)])
    return replicas[0], np.linalg.norm(deviations(counts, replicas), axis=0)


def shown(value, error, digits=3):
    return f"{value:.{digits}f} ± {error:.{digits}f}" if error else f"{value:.{digits}f}"


def half_width(result):
    """Of the last line at u = 0, which is symmetric. It is smooth, and close to a line in ln S."""

    def crossing(signal):
        line = np.log(2 * signal[0, :, -1] / signal[0, 0, -1])
        beyond = np.argmax(line < 0)
        return np.interp(0, line[[beyond, beyond - 1]], result.detuning[[beyond, beyond - 1]])

    return estimate(crossing, result)


def collisions():
    results = {}
    for speed, count in SPEEDS.items():
        guess = 2.2 + 4 * speed + 24 * speed**1.5
        detuning = guess * np.array([0, 0.25, 0.5, 0.7, 0.85, 1, 1.2, 1.5, 2])
        cloud = {"shape": "box", "atoms": 100, "speed": speed}
        job = {"cloud": cloud, "sweep": {"u": 0, "detuning": detuning, "time": TIME}}
        results[speed] = run(f"speed-{speed}", job, count)
    width, error = np.transpose([half_width(result) for result in results.values()])

    figure, (rise, line, growth) = panels(3)
    print("| Speed | Signal at vt = 0.4 | At vt = 2 | Half width at vt = 2 |\n|---|---|---|---|")
    for n, (speed, result) in enumerate(results.items()):
        signal, noise = result.signal[0], result.signal_error[0]
        cells = [shown(signal[0, k], noise[0, k]) for k in (2, -1)]
        digits = 2 - int(np.log10(width[n]))
        print(f"| {speed} | {' | '.join(cells)} | {shown(width[n], error[n], digits)} |")
        if speed in (0, 0.1, 1, 10):
            style = {"color": COLORS[(0, 0.1, 1, 10).index(speed)]}
            curve(rise, TIME, signal[0], noise[0], label=f"speed {speed}", **style)
            curve(line, result.detuning[1:], signal[1:, -1], noise[1:, -1], **style)
    fine = np.linspace(0, TIME[-1])
    limit = -np.expm1(-analytic.collision_rate() * fine)
    rise.plot(fine, limit, "--", label=r"$1 - e^{-\Gamma t}$", zorder=5, **GRAY)
    rise.set(xlabel="time $vt$", ylabel="signal on resonance")
    rise.legend(frameon=False, fontsize="small")
    line.set(xlabel=r"detuning $\Delta/v$", ylabel="signal at $vt = 2$", xscale="log", ylim=0)

    speeds = np.array(list(SPEEDS))
    fast = speeds >= FAST
    (power, offset), covariance = np.polyfit(
        np.log(speeds[fast]), np.log(width[fast]), 1, w=(width / error)[fast], cov="unscaled"
    )
    print(f"\nFrom speed {FAST} on, width ∝ T^({shown(power / 2, covariance[0, 0] ** 0.5 / 2)}).\n")
    dots(growth, speeds[1:], width[1:], error[1:], color=COLORS[0])
    growth.axhline(width[0], ls=":", label="frozen", **GRAY)
    ends = np.array([0.1, 14])
    scale = np.exp(offset) * speeds[-1] ** (power - 1.5)
    growth.plot(ends, scale * ends**1.5, "--", label="speed$^{3/2}$, or $T^{3/4}$", **GRAY)
    growth.set(xlabel="speed", ylabel="half width at $vt = 2$", xscale="log", yscale="log")
    growth.legend(frameon=False, fontsize="small")
    return figure


def rubidium():
    def change(warm, frozen):
        return 100 * (warm[0, :, LATE].mean(axis=1) / frozen[0, :, LATE].mean(axis=1) - 1)

    figure, (signal, growth) = panels(2)
    print("| Temperature | Speed | On resonance | At +3.5 MHz |\n|---|---|---|---|")
    changes = []
    for n, (temperature, count) in enumerate(MICROKELVIN.items()):
        frozen = run(f"rubidium-frozen-{count}", RUBIDIUM, count)
        lab = RUBIDIUM["lab"] | {"temperature": f"{temperature} uK"}
        warm = run(f"rubidium-{temperature}", RUBIDIUM | {"lab": lab}, count)
        changes.append(estimate(change, warm, frozen))
        cells = " | ".join(f"{shown(*cell, 1)}%" for cell in zip(*changes[-1], strict=True))
        print(f"| {temperature / 1000:g} mK | {warm.job.cloud.speed:.4f} | {cells} |")
        time = warm.time * warm.job.scales.time
        for j in range(2):
            if not n:
                label = None if j else "frozen"
                curve(signal, time, frozen.signal[0, j], 0 * time, color="k", label=label)
            elif temperature >= 10_000:
                style = {"color": COLORS[n], "label": None if j else f"{temperature // 1000} mK"}
                curve(signal, time, warm.signal[0, j], warm.signal_error[0, j], **style)
    signal.set(xlabel="time (µs)", ylabel="signal at 0 and +3.5 MHz", ylim=0)
    signal.legend(frameon=False, fontsize="small")

    kelvin, (value, error) = np.array(list(MICROKELVIN)) / 1e6, np.swapaxes(changes, 0, 1)
    for j, name in enumerate(("on resonance", "at +3.5 MHz")):
        curve(growth, 1e3 * kelvin, value[:, j], error[:, j], color=COLORS[j], label=name)
    growth.axhline(1, ls=":", **GRAY)
    growth.set(xlabel="temperature (mK)", ylabel="change from 1 to 1.8 µs (%)", xscale="log")
    growth.legend(frameon=False, fontsize="small")
    return figure


def lattice():
    sweep = {
        "u": 4,
        "detuning": {"start": -12, "stop": 12, "points": 97},
        "time": 5,
    }

    def on(edge, count):
        cloud = {"shape": "lattice", "sites": [edge] * 3, "atoms": LATTICE_ATOMS}
        return run(f"lattice-{edge}", {"cloud": cloud, "sweep": sweep}, count)

    gas = on(GAS_EDGE, 3200)
    figure, axes = panels(len(EDGES), sharex=True, sharey=True)
    print("| Filling | On resonance | FWHM | At Δ = +10 | Largest gap to the gas |\n" + "|---" * 5)
    for ax, (edge, count) in zip([*axes, None], [*EDGES.items(), (GAS_EDGE, 3200)], strict=True):
        result, filling = on(edge, count), (LATTICE_ATOMS + 1) / edge**3
        signal, error = result.signal.ravel(), np.nan_to_num(result.signal_error.ravel())
        with warnings.catch_warnings(action="ignore"):
            widths = result.widths()
        width = shown(widths["fwhm"].item(), np.nan_to_num(widths["fwhm_error"].item()), 1)
        middle, wing = (np.searchsorted(result.detuning, x) for x in (0, 10))
        k = np.abs(signal - gas.signal.ravel()).argmax()
        gap = shown(
            abs(signal[k] - gas.signal.flat[k]), np.hypot(error[k], gas.signal_error.flat[k])
        )
        height, tail = (shown(signal[i], error[i]) for i in (middle, wing))
        print(f"| {filling:.2g} | {height} | {width} | {tail} | {gap} |")
        if ax:
            ax.plot(gas.detuning, gas.signal.ravel(), label="gas", **GRAY)
            curve(ax, result.detuning, signal, error, color=COLORS[0], label="lattice")
            ax.set_title(f"filling {100 * filling:.3g}%", fontsize="medium")
    axes[0].legend(frameon=False, fontsize="small")
    figure.supxlabel(r"detuning $\Delta/v$", fontsize="medium")
    figure.supylabel("signal at $vt = 5$", fontsize="medium")
    return figure


PARTS = {part.__name__: part for part in (collisions, rubidium, lattice)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path)
    parser.add_argument("parts", nargs="*", default=PARTS)
    parser.add_argument("--images", type=Path, default=Path("docs/images"))
    parser.add_argument("-n", dest="ranks", type=int, default=1)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    for name in options.parts:
        save(PARTS[name](), options.images / f"outlook-{name}.png", overwrite=True)
