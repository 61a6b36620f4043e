"""How often the 95% intervals of `frozengas fit` hold the truth.

scans     a field scan, fitted with --job to the uniform gas
signals   a signal against time, fitted to the default table
widths    widths against time, fitted to the default table

The true curves come from simulations with their own seeds, at exactly the u and the times of the
data, and true widths from code that shares nothing with the fit. The large ones are kept in the
cache folder.
"""

import math
from collections.abc import Callable, Iterable

import numpy as np
from measuring import main, row, table
from scipy.ndimage import gaussian_filter1d
from scipy.optimize import curve_fit
from scipy.signal import fftconvolve

import frozengas
from frozengas.engine.datafiles.measurement import Measurement
from frozengas.fitting.curves import Curves
from frozengas.fitting.estimate import fit
from frozengas.fitting.runs import Cores
from frozengas.fitting.table.fitting import default_job
from frozengas.fitting.table.observables import Signal, Width

V, OFFSET, SCALE = 4.878, 900.0, 1070.0
SIGNAL_TIME, SIGNAL_U = np.linspace(0, 5, 126), [0.8, 3.9, 12.0]
WIDTH_TIME, WIDTH_U = np.geomspace(0.06, 5, 16), 3.9
SMALL_TABLES = 40
HEADINGS = "Data", "v", "u", "offset", "scale", "Median interval of v"
RUBIDIUM = {"atom": "Rb85", "initial": ["25s", "33s"], "final": ["24p1/2", "34p3/2 mj=3/2"]}


def kept(job: frozengas.Job) -> frozengas.Result:
    return Cores(1).carry_out(lambda runs: runs([job], "a true curve")[0])


def simulated(observable: str, changes: dict[str, object]) -> frozengas.Result:
    return kept(default_job(observable).updated(changes))


def true_signals() -> dict[float, np.ndarray]:
    changes = {"sweep.u": SIGNAL_U, "sweep.time": V * SIGNAL_TIME}
    result = simulated("signal", changes | {"run.realizations": 300_000, "run.seed": 1})
    return dict(zip(SIGNAL_U, OFFSET + SCALE * result.signal[:, 0], strict=True))


def true_widths(kind: str, broadening: float) -> np.ndarray:
    """In MHz, from straight lines between close detunings."""
    changes = {"sweep.u": WIDTH_U, "sweep.time": V * WIDTH_TIME, "run.seed": 2}
    grid = 3 * np.sinh(0.06 * np.arange(-80, 81))
    result = simulated("width", changes | {"sweep.detuning": grid, "run.realizations": 40_000})
    x = 0.01 * np.arange(-15_000, 15_001)
    widths = []
    for line in result.signal[0].T:
        y = np.interp(x, grid, line)
        if half := math.pi * broadening / V:
            y = fftconvolve(y, 0.01 * half / (np.pi * (x**2 + half**2)), mode="same")
        low = x[y < y[x == 0] / 2]
        width = low[low > 0].min() - low[low < 0].max() - 0.01
        if kind == "lorentzian":
            scan = np.linspace(-2 * width, 2 * width, 41)
            start = [0, y.max(), 0, width]
            width = abs(curve_fit(_lorentzian, scan, np.interp(scan, x, y), start)[0][3])
        widths.append(width)
    return np.array(widths) * V / math.tau


def _lorentzian(x: np.ndarray, base: float, height: float, center: float, fwhm: float) -> object:
    return base + height / (1 + (2 * (x - center) / fwhm) ** 2)


def study(
    name: str,
    tables: Iterable[Curves],
    sets: int,
    draw: Callable[[np.random.Generator], Measurement],
    truth: dict[str, float],
    fixed: tuple[str, ...] = (),
) -> None:
    tables, generator = list(tables), np.random.default_rng(list(name.encode()))
    held = {key: truth[key] for key in fixed}
    fits = [fit(tables[i % len(tables)], [draw(generator)], held).estimates for i in range(sets)]
    cells = [
        f"{np.mean([f[key].low <= truth[key] <= f[key].high for f in fits]):.1%}"
        if key in truth and key not in fixed
        else ""
        for key in ("v", "u", "offset", "scale")
    ]
    low, high = np.median([(f["v"].low, f["v"].high) for f in fits], axis=0)
    print(f"| {name} | {' | '.join(cells)} | {low:.2f} to {high:.2f} |", flush=True)


def noisy(
    time: np.ndarray, value: np.ndarray, noise: object, stated: bool = False, memory: float = 0.0
) -> Callable[[np.random.Generator], Measurement]:
    error = np.broadcast_to(noise, time.shape)
    lags = np.abs(np.subtract.outer(range(len(time)), range(len(time))))
    mixing = error[:, None] * np.linalg.cholesky(memory**lags)

    def draw(generator: np.random.Generator) -> Measurement:
        values = value + mixing @ generator.standard_normal(len(time))
        return Measurement(time, values, error if stated else None, "", ())

    return draw


def signals(sets: int = 200) -> None:
    table(*HEADINGS)
    curves, tables = true_signals(), [Signal().curves(simulated("signal", {}))]
    truths = {u: {"v": V, "u": u, "offset": OFFSET, "scale": SCALE} for u in SIGNAL_U}
    for u in SIGNAL_U:
        draw = noisy(SIGNAL_TIME, curves[u], 6.0)
        study(f"Signal, u = {u:g}", tables, sets, draw, truths[u])
    time, signal, truth = SIGNAL_TIME, curves[12.0], truths[12.0]
    study("u = 12, fixed", tables, sets, noisy(time, signal, 6.0), truth, ("u",))
    study("u = 12, noise 30, stated", tables, sets, noisy(time, signal, 30.0, True), truth)
    study("u = 12, every eighth time", tables, sets, noisy(time[::8], signal[::8], 6.0), truth)
    draw = noisy(time, signal, 6.0, memory=0.6)
    study("u = 12, neighboring noise correlated by 0.6", tables, sets, draw, truth)
    job = default_job("signal").updated({"run.realizations": 2000})
    small = [
        Signal().curves(frozengas.run(job.updated({"run.seed": 100 + seed})))
        for seed in range(SMALL_TABLES)
    ]
    name = f"u = 12, noise 2, stated; {SMALL_TABLES} tables of 2,000 realizations"
    study(name, small, sets, noisy(time, signal, 2.0, True), truth)


def widths(sets: int = 800) -> None:
    table(*HEADINGS)
    result = simulated("width", {})
    for name, kind, broadening in (
        ("True FWHM", "fwhm", 0.0),
        ("Lorentzian FWHM", "lorentzian", 0.0),
        ("Lorentzian FWHM, broadened by 2 MHz", "lorentzian", 2.0),
    ):
        true = true_widths(kind, broadening)
        curves, draw = Width(kind, broadening).curves(result), noisy(WIDTH_TIME, true, true / 20)
        study(name, [curves], sets, draw, {"v": V, "u": WIDTH_U})


def scans(sets: int = 1000, seeds: int = 8) -> None:
    """For each seed, a whole `frozengas.fit` makes the table, and the later scans reuse it.

    There are several seeds, so that the error of no single table decides.
    """
    density, shift = 4e9, 0.012
    field, generator = np.linspace(3.28, 3.58, 61), np.random.default_rng(0)
    job = frozengas.Job(
        model="sparse",
        resonance=RUBIDIUM,
        lab={"density": density},
        cloud={"atoms": "infinite"},
        sweep={"field": field - shift, "time": "1.5 us"},
        run={"realizations": 2000},
    )
    line = kept(job.updated({"run.realizations": 4000, "run.seed": 1000})).signal.ravel()
    tables = []
    table("True broadening", "Scans", "Hold the density", "Median interval")
    for broadening, count in (0, sets), (0.02, sets // 2):
        wide = np.pad(line, 10, "reflect", reflect_type="odd")
        blurred = gaussian_filter1d(wide, broadening / 2.3548 / 0.005 + 1e-9)[10:-10]
        ends = []
        for index in range(count):
            counts = 310 + 2200 * blurred + 15 * generator.standard_normal(len(line))
            if len(tables) < seeds:
                guess = job.updated({"lab.density": 1.3e9, "run.seed": index})
                report = frozengas.fit({"field": field, "signal": counts}, guess, ranks=1)
                tables.append(report.fit.curves)
            scan = Measurement(field, counts, None, "", (), "field")
            found = fit(tables[index % seeds], [scan], {}, ["density"])
            ends.append(found.estimates["density"].interval)
        held = np.mean([low <= density <= high for low, high in ends])
        median = " to ".join(f"{x:.3g}" for x in np.median(ends, axis=0))
        row(f"{broadening} V/cm", count, f"{held:.1%}", median)


if __name__ == "__main__":
    main(__doc__, scans, signals, widths)
