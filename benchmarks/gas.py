"""The infinite gas: the tables and figures of its guide, and of docs/methods/infinite-gas.md.

lines      the thesis's 100 atoms beside the uniform gas and the large Gaussian
widths     the width against u
converge   against the limit of finite clouds, which share neither its boxes nor its probes
sizes      against the same method with boxes three times as large
theory     against the exact signal at u = 0
seeds      the errors against the scatter
speed      variance × CPU time, against `converge` and against the plain script
"""

import tempfile
from pathlib import Path
from unittest import mock

import numpy as np
import plain
from measuring import GRAY, duration, estimate, kept, main, measured, row, table, timed

import frozengas
from frozengas import Job, analytic
from frozengas.analysis.crossings import crossings
from frozengas.convergence.extrapolation import extrapolate
from frozengas.convergence.ladder import Ladder
from frozengas.engine.solvers.gas import sizes as boxes
from frozengas.plots.style import COLORS, curve, panels, with_legend
from frozengas.predictions.large import LargeGas
from frozengas.predictions.size_law import law, reach

UNIFORM = {"atoms": "infinite"}
GAUSSIAN = UNIFORM | {"shape": "gaussian", "probe": "random"}
LINE = {"u": 4, "detuning": np.arange(-12, 13), "time": [5, 10, 15]}


def halves(result, i=0):
    """The half widths above and below at the last time, their sum and their difference."""

    def both(signal):
        above, below = (x.item() for x in crossings(result.detuning, signal[i, :, -1:]))
        return np.array([above, below, above + below, above - below])

    return estimate(both, result)


def lines():
    sweep = {"u": 4, "detuning": np.arange(-24, 25) / 2, "time": np.linspace(0, 15, 31)}
    figure, (rise, line) = panels(2, sharey=True)
    table("Cloud", "Δ = −4", "Δ = 0", "Δ = 4", "FWHM")
    for name, cloud, count, style in (
        ("100 atoms, sphere", {}, 20_000, {"color": COLORS[0], "ls": "--"}),
        ("uniform gas", UNIFORM, 128, {"color": COLORS[0]}),
        ("100 atoms, Gaussian", {"shape": "gaussian"}, 20_000, {"color": COLORS[1], "ls": "--"}),
        ("large Gaussian", GAUSSIAN, 64, {"color": COLORS[1]}),
    ):
        result = kept(f"line-{name.replace(' ', '')}", {"cloud": cloud, "sweep": sweep}, count)
        signal, error = result.signal[0], result.signal_error[0]
        cells = (measured(signal[j, -1], error[j, -1]) for j in (16, 24, 32))
        row(name, *cells, measured(*np.array(halves(result))[:, 2]))
        curve(rise, result.time, signal[24], error[24], label=name, **style)
        curve(line, result.detuning, signal[:, -1], error[:, -1], **style)
    rise.set(xlabel="time $vt$, at $\\Delta = 0$", ylabel="signal", ylim=0)
    line.set(xlabel="detuning $\\Delta/v$, at $vt = 15$")
    return with_legend(figure)


def widths():
    """All u up to 1 share their clouds, which makes their differences far more precise."""
    figure, (whole, near) = panels(2)
    weak = np.array([0, 0.0625, 0.125, 0.1875, 0.25, 0.375, 0.5, 0.75, 1])
    found = {}
    for color, (name, cloud, more) in zip(
        COLORS, (("uniform gas", UNIFORM, 1), ("100 atoms", {}, 40)), strict=False
    ):
        values = []
        for u, span, count in ((weak, 5, 600), ([2], 8, 200), ([4], 12, 96), ([8], 20, 32)):
            grid = np.linspace(-span, span, 101 if span == 5 else 41)
            job = {"cloud": cloud, "sweep": {"u": u, "detuning": grid, "time": 15}}
            result = kept(f"widths-{more}-{span}", job, count * more)
            values += [np.array(halves(result, i))[:, 2] for i in range(len(u))]
        found[name], (value, error), u = values, np.transpose(values), np.r_[weak, 2, 4, 8]
        curve(whole, u, value, error, color=color, label=name)
        curve(near, *(x[: len(weak)] for x in (u, value, error)), color=color)
    table("u", *found)
    for cells in zip(u, *found.values(), strict=True):
        row(f"{cells[0]:g}", *(measured(*cell) for cell in cells[1:]))
    near.axhline(2 * analytic.half_width(15), ls=":", **GRAY)
    whole.set(xlabel="exchange $u/v$", ylabel="FWHM$/v$ at $vt = 15$", ylim=0)
    near.set(xlabel="exchange $u/v$")
    return with_legend(figure)


def limit(results):
    ladder = Ladder(results)
    job = ladder.job
    return extrapolate(law(job), ladder.atoms, ladder.signal, ladder.covariance(), reach(job))


def compare(difference, error, *labels):
    """The errors of one line are correlated, so that of a point is also about that of the mean."""
    signed = f"{difference.mean():+z.4f}".replace("-", "−")
    row(*labels, signed, f"{error.mean():.4f}", f"{np.abs(difference / error).max():.1f}")


def converge():
    sweep = {"u": [1, 4, 12], "detuning": [-8, -4, -2, 0, 2, 4, 8]}
    counts = {100: 20_000, 200: 20_000, 400: 12_000, 800: 3000}
    table("Cloud", "u", "vt", "Mean difference", "Error of a point", "Worst point, in errors")
    for name, cloud, times, count in (
        ("sphere", {}, [5, 15], 48),
        ("exclusion", {"shape": "box", "exclusion": 0.6}, [5, 15], 48),
    ):
        job = Job(cloud=cloud, sweep=sweep | {"time": times})
        found = limit(
            [kept(f"{name}-{n}", job.updated({"cloud.atoms": n}), x, n) for n, x in counts.items()]
        )
        gas = kept(f"{name}-gas", job.updated({"cloud.atoms": "infinite"}), count)
        difference = gas.signal - found.value
        error = np.sqrt(gas.signal_error**2 + found.statistical**2 + found.systematic**2)
        for i, k in np.ndindex(len(job.u), len(times)):
            compare(difference[i, :, k], error[i, :, k], name, f"{job.u[i]:g}", times[k])


def sizes():
    table("u", "vt", "Atoms", "Estimate", "Mean difference", "Error of a point", "Worst, in errors")
    usual = boxes.atoms_for
    for u, last, count in (1, 15, 1800), (4, 5, 5400), (4, 15, 240), (12, 3, 600):
        sweep = {"u": u, "detuning": [-4, 0, 4, 8], "time": last}
        job = Job(cloud=UNIFORM, sweep=sweep)
        own = kept(f"sizes-{u}-{last}", job, count)
        with mock.patch.object(boxes, "atoms_for", lambda reached: 3 * usual(reached)):
            large = kept(f"sizes-{u}-{last}-large", job, count // 6, 2)
        error = np.hypot(own.signal_error, large.signal_error)
        facts = own.attributes["boxes"].split()[0], own.attributes["finite_size"]
        compare(own.signal - large.signal, error, u, last, *facts)


def theory():
    sweep = {"u": 0, "detuning": [0, 1, 2, 4, 8], "time": [0.1, 0.5, 1, 2, 5, 15]}
    table("Gas", "Mean difference", "Error of a point", "Worst point, in errors")
    for name, cloud, count in ("uniform", UNIFORM, 6000), ("Gaussian", GAUSSIAN, 1000):
        result = kept(f"theory-{name}", {"cloud": cloud, "sweep": sweep}, count)
        exact = LargeGas(1.0, cloud is GAUSSIAN, 1.0).signal(result.detuning[:, None], result.time)
        compare(result.signal - exact, result.signal_error, name)


def seeds(count=100):
    sweep = {"u": [1, 4], "detuning": [-4, 0, 4], "time": [0.3, 1, 3]}
    table("Gas", "Realizations", "Error over scatter: all points", "Least", "Largest")
    for name, cloud, realizations in ("uniform", UNIFORM, 32), ("Gaussian", GAUSSIAN, 8):
        runs = [
            frozengas.run(
                Job(cloud=cloud, sweep=sweep, run={"realizations": realizations, "seed": s})
            )
            for s in range(count)
        ]
        variance = np.mean([x.signal_error**2 for x in runs], axis=0)
        ratio = np.sqrt(variance) / np.std([x.signal for x in runs], axis=0, ddof=1)
        row(name, realizations, *(f"{x:.2f}" for x in (ratio.mean(), ratio.min(), ratio.max())))


def product(cloud, sweep, realizations):
    job = Job(cloud=cloud, sweep=sweep, run={"realizations": realizations, "seed": 1})
    with tempfile.TemporaryDirectory() as folder:
        return frozengas.run(job, Path(folder, "result.h5"))


def speed(share=0.25):
    """Variance × time does not depend on the length of a run, so a `share` of the ladder serves."""
    ladder = {100: 40_000, 200: 30_000, 400: 20_000, 800: 10_000, 1600: 4000}
    point = {"u": 4, "detuning": 4, "time": LINE["time"]}
    for cloud in UNIFORM, {"atoms": 100}, {"atoms": 800}:
        product(cloud, LINE, 1)  # loads the kernels
    table("Work", "frozengas", "Peer", "Ratio")

    def show(name, *costs):
        row(name, *(duration(x / 0.002**2) for x in costs), f"{costs[1] / costs[0]:.0f}")

    runs = [timed(product, {"atoms": n}, LINE, int(share * x)) for n, x in ladder.items()]
    found, seconds = limit([result for result, _ in runs]), sum(x for _, x in runs)
    gas, own = timed(product, UNIFORM, LINE, 192)
    for name, part in ("The line, all times", np.s_[:]), ("The line, vt = 15", np.s_[..., -1]):
        variances = (np.mean(x[part] ** 2) for x in (gas.signal_error, found.statistical))
        show(name, *np.multiply(list(variances), (own, seconds)))

    generator, times = np.random.default_rng(0), np.array(point["time"], float)
    _, seconds = timed(
        lambda: [plain.signal(plain.sphere(1500, generator), [4], [4], times) for _ in range(8)]
    )
    large = runs[-1][0]  # a few clouds give the script's time, but not its variance
    variance = large.signal_error[0, 16, -1] ** 2 * large.realizations
    gas, own = timed(product, UNIFORM, point, 256)
    show("Δ = 4, vt = 15", gas.signal_error[0, 0, -1] ** 2 * own, variance * seconds / 8)


if __name__ == "__main__":
    main(__doc__, lines, widths, converge, sizes, theory, seeds, speed)
