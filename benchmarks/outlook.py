"""The figures and tables of docs/guide/outlook.md.

collisions   the rise and the width, from the frozen gas to the collisional one
rubidium     the temperature at which the rubidium experiment stops being frozen
ramsey       the fading of Ramsey fringes, against the width of the line
lattice      from a full lattice to the gas
"""

import numpy as np
from measuring import GRAY, estimate, kept, main, measured, row, table

from frozengas import analytic
from frozengas.analysis.crossings import crossings
from frozengas.plots.style import COLORS, curve, dots, panels

SPEEDS = {0: 20_000, 0.03: 3200, 0.1: 3200, 0.3: 3200, 1: 2400, 3: 1600, 10: 960}
FAST = 1  # the speed from which the width is fitted to a power
TIME = np.linspace(0, 2, 11)

MICROKELVIN = {10: 384, 40: 384, 150: 320, 1000: 192}
# The resonance 25s + 33s → 24p₁/₂ + 34p₃/₂, at the density that gives the thesis's v.
RUBIDIUM = {
    "lab": {"density": "7.24e9 cm^-3", "mu": 282.2, "mu_prime": 68.15, "mass": "84.91 u"},
    "cloud": {"shape": "box", "atoms": 160},
    "sweep": {
        "u": 3.586,
        "detuning": ["0 MHz", "3.5 MHz"],
        "time": {"start": "0.1 us", "stop": "1.8 us", "points": 18},
    },
}
LATE = slice(9, None)  # from 1 µs on

GAS, EXCHANGES = {"atoms": "infinite"}, [0, 1, 2, 4, 8]
PULSE, FAR = 0.3, 200  # the length of each pulse, and the least detuning between them
WAITS = np.array([0.001, 0.05, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1.1, 1.5, 2, 3])

LATTICE_ATOMS = 342
EDGES = {7: 1, 8: 1600, 9: 1600, 13: 1600, 21: 1600, 41: 1600}  # sites along an edge: realizations
GAS_EDGE = 201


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
        results[speed] = kept(f"speed-{speed}", job, count)
    width, error = np.transpose([half_width(result) for result in results.values()])

    figure, (rise, line, growth) = panels(3)
    print("| Speed | Signal at vt = 0.4 | At vt = 2 | Half width at vt = 2 |\n|---|---|---|---|")
    for n, (speed, result) in enumerate(results.items()):
        signal, noise = result.signal[0], result.signal_error[0]
        cells = [measured(signal[0, k], noise[0, k]) for k in (2, -1)]
        print(f"| {speed} | {' | '.join(cells)} | {measured(width[n], error[n])} |")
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
    print(
        f"\nFrom speed {FAST} on, width ∝ T^({measured(power / 2, covariance[0, 0] ** 0.5 / 2)}).\n"
    )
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
        frozen = kept(f"rubidium-frozen-{count}", RUBIDIUM, count)
        lab = RUBIDIUM["lab"] | {"temperature": f"{temperature} uK"}
        warm = kept(f"rubidium-{temperature}", RUBIDIUM | {"lab": lab}, count)
        changes.append(estimate(change, warm, frozen))
        cells = " | ".join(f"{measured(*cell)}%" for cell in zip(*changes[-1], strict=True))
        print(f"| {temperature} µK | {warm.job.cloud.speed:.4f} | {cells} |")
        time = warm.time * warm.job.scales.time
        for j in range(2):
            if not n:
                label = None if j else "frozen"
                curve(signal, time, frozen.signal[0, j], 0 * time, color="k", label=label)
            elif temperature >= 150:
                style = {"color": COLORS[n], "label": None if j else f"{temperature} µK"}
                curve(signal, time, warm.signal[0, j], warm.signal_error[0, j], **style)
    signal.set(xlabel="time (µs)", ylabel="signal at 0 and +3.5 MHz", ylim=0)
    signal.legend(frameon=False, fontsize="small")

    microkelvin, (value, error) = np.array(list(MICROKELVIN)), np.swapaxes(changes, 0, 1)
    for j, name in enumerate(("on resonance", "at +3.5 MHz")):
        curve(growth, microkelvin, value[:, j], error[:, j], color=COLORS[j], label=name)
    growth.axhline(1, ls=":", **GRAY)
    growth.set(xlabel="temperature (µK)", ylabel="change from 1 to 1.8 µs (%)", xscale="log")
    growth.legend(frameon=False, fontsize="small", loc="upper left")
    return figure


def ramsey():
    """Four phases of the fringe give its amplitude, whatever the wait T.

    The detunings lie far outside the line, so that no transfer goes on during the wait.
    """
    figure, (fringes, fading) = panels(2)
    table("u", "FWHM of the line", "Half-life of the fringes", "2 ln 2 / half-life")

    def sequence(name, u, wait, detuning, count):
        edge = {"duration": PULSE, "detuning": 0}
        sweep = {"u": u, "detuning": detuning, "time": 2 * PULSE + wait}
        job = {"cloud": GAS, "pulse": [edge, {"duration": wait}, edge], "sweep": sweep}
        return kept(f"ramsey-{name}-{wait:g}", job, count)

    def amplitudes(*signals):
        sums = np.array(signals)[..., 0] @ [1, 1j, -1, -1j]
        return np.abs(sums / sums[0]).T

    def half_lives(*signals):
        return np.array([np.interp(np.log(2), -np.log(x), WAITS) for x in amplitudes(*signals)])

    phases = np.pi * np.arange(4) / 2
    results = [
        sequence(
            "phases", EXCHANGES, T, (2 * np.pi * np.ceil(FAR * T / 2 / np.pi) + phases) / T, 320
        )
        for T in WAITS
    ]
    sweep = {"u": EXCHANGES, "detuning": np.arange(-40, 41) / 2, "time": 5}
    line = kept("ramsey-line", {"cloud": GAS, "sweep": sweep}, 160)
    width = estimate(lambda s: sum(crossings(line.detuning, s))[:, 0], line)
    (life, doubt), (value, error) = estimate(half_lives, *results), estimate(amplitudes, *results)
    for i, u in enumerate(EXCHANGES):
        rate = measured(2 * np.log(2) / life[i], 2 * np.log(2) * doubt[i] / life[i] ** 2)
        cells = [measured(life[i], doubt[i]), rate] if life[i] < WAITS[-1] else ["longer", ""]
        row(u, measured(width[0][i], width[1][i]), *cells)
        curve(fading, WAITS, value[i], error[i], color=COLORS[i], label=f"u = {u}")
    scan = sequence("scan", EXCHANGES[::3], 0.8, np.arange(-60, 61) / 2, 64)
    for i, color in enumerate(COLORS[:4:3]):
        curve(fringes, scan.detuning, scan.signal[i, :, 0], scan.signal_error[i, :, 0], color=color)
    fringes.set(xlabel="detuning $\\Delta/v$ in a wait of $v\\tau = 0.8$", ylabel="signal", ylim=0)
    fading.set(xlabel="wait $v\\tau$", ylabel="amplitude of the fringes", ylim=0)
    fading.legend(frameon=False, fontsize="small", ncols=2)
    return figure


def lattice():
    sweep = {
        "u": 4,
        "detuning": {"start": -12, "stop": 12, "points": 97},
        "time": 5,
    }

    def on(edge, count):
        cloud = {"shape": "lattice", "sites": [edge] * 3, "atoms": LATTICE_ATOMS}
        return kept(f"lattice-{edge}", {"cloud": cloud, "sweep": sweep}, count)

    gas = on(GAS_EDGE, 3200)
    figure, axes = panels(len(EDGES), sharex=True, sharey=True)
    print(
        "| Filling | On resonance | FWHM | At Δ = +10 | Largest gap to the gas |\n"
        + "|---" * 5
        + "|"
    )
    for ax, (edge, count) in zip([*axes, None], [*EDGES.items(), (GAS_EDGE, 3200)], strict=True):
        result, filling = on(edge, count), (LATTICE_ATOMS + 1) / edge**3
        signal, error = result.signal.ravel(), np.nan_to_num(result.signal_error.ravel())
        widths = result.widths()
        width = measured(widths["fwhm"].item(), np.nan_to_num(widths["fwhm_error"].item()))
        middle, wing = (np.searchsorted(result.detuning, x) for x in (0, 10))
        k = np.abs(signal - gas.signal.ravel()).argmax()
        gap = measured(
            abs(signal[k] - gas.signal.flat[k]), np.hypot(error[k], gas.signal_error.flat[k])
        )
        height, tail = (measured(signal[i], error[i]) for i in (middle, wing))
        print(f"| {filling:.2g} | {height} | {width} | {tail} | {gap} |")
        if ax:
            ax.plot(gas.detuning, gas.signal.ravel(), label="gas", **GRAY)
            curve(ax, result.detuning, signal, error, color=COLORS[0], label="lattice")
            ax.set_title(f"filling {100 * filling:.3g}%", fontsize="medium")
    axes[0].legend(frameon=False, fontsize="small")
    figure.supxlabel(r"detuning $\Delta/v$", fontsize="medium")
    figure.supylabel("signal at $vt = 5$", fontsize="medium")
    return figure


if __name__ == "__main__":
    main(__doc__, collisions, rubidium, ramsey, lattice)
