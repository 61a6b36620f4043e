"""The numbers behind the thesis's claims, measured with their standard errors."""

import csv
import io
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from frozengas import analytic
from frozengas.analysis.averages import half_sample_error
from frozengas.analysis.catalog import build
from frozengas.analysis.crossings import crossings
from frozengas.engine.arrays import FloatArray
from frozengas.result import Result

Rows = Iterator[tuple[str, float, float | None]]
"""What was measured, its value and its error. A value from theory has None for that."""


def _rise(result: Result) -> Rows:
    line = math.sqrt(math.pi) / 2 * result.time[0]
    for i, j in np.ndindex(len(result.u), len(result.detuning)):
        point = f"u = {result.u[i]:g}, Δ = {result.detuning[j]:g}, t = {result.time[0]:g}"
        mean, error = result.signal[i, j, 0], result.signal_error[i, j, 0]
        yield f"S/(√π t/2) at {point}", mean / line, error / line
    ratio, error = result.jackknife(lambda signal: signal / signal[0, 0])
    for k, time in enumerate(result.time):
        yield f"S(u = {result.u[-1]:g})/S(u = 0) at t = {time:g}", ratio[-1, 0, k], error[-1, 0, k]
        name = f"S(Δ = {result.detuning[-1]:g})/S(Δ = 0) at t = {time:g}"
        yield name, ratio[0, -1, k], error[0, -1, k]


def _of_width(result: Result, functions: dict[str, Callable[[FloatArray], float]]) -> Rows:
    """Each is a function of FWHM/2, which has the axes (u, time)."""
    is_known = np.isfinite(build(result, "widths", {}).fwhm)

    def measure(signals: FloatArray) -> FloatArray:
        above, below = crossings(result.detuning, signals)
        widths = np.where(is_known, (above + below) / 2, np.nan)
        return np.array([[function(one) for function in functions.values()] for one in widths])

    values, errors = measure(result.signal[None])[0], half_sample_error(result, measure)
    yield from zip(functions, values, errors, strict=True)


def _early_width(result: Result) -> Rows:
    time = result.time
    early = time <= 0.3
    yield "exact t × FWHM/2 as t → 0, at u = 0", float(analytic.half_width(1e-6)) * 1e-6, None
    functions: dict[str, Callable[[FloatArray], float]] = {
        f"t × FWHM/2 at t = {time[0]:g}": lambda w: time[0] * w[0, 0],
        "exponent of t to 0.3": lambda w: _slope(np.log(time[early]), np.log(w[0, early])),
        "FWHM(t = 15)/FWHM(t = 10)": lambda w: w[0, -1] / w[0, time == 10].item(),
    }
    yield from _of_width(result, functions)


def _saturation(result: Result) -> Rows:
    table = build(result, "widths", {"u": 0, "time": 15})
    yield "exact FWHM as t → ∞, at u = 0", 2 * float(analytic.half_width(np.inf)), None
    yield "exact FWHM at t = 15", 2 * float(analytic.half_width(15)), None
    yield "FWHM at t = 15", table.fwhm.item(), table.fwhm_error.item()


def _minimum(result: Result) -> Rows:
    u = result.u

    def narrowest(width: FloatArray) -> float:
        return float(u[width[:, -1].argmin()]) if np.isfinite(width[:, -1]).all() else math.nan

    def excess(width: FloatArray, other: float) -> float:
        return float((width[u == other, -1] - width[u == 0.25, -1]).item())

    functions: dict[str, Callable[[FloatArray], float]] = {
        "FWHM/2 at u = 0.25, t = 15": lambda w: w[u == 0.25, -1].item(),
        **{f"excess at u = {x:g}": partial(excess, other=x) for x in (0, 0.125, 0.5, 1)},
        "u of the narrowest line": narrowest,
    }
    yield from _of_width(result, functions)


def _slopes(result: Result) -> Rows:
    def slope(width: FloatArray, low: float, high: float) -> float:
        inside = (result.u >= low) & (result.u <= high)
        return _slope(result.u[inside], width[inside, -1])

    functions: dict[str, Callable[[FloatArray], float]] = {
        f"slope of FWHM/2 from u = {low:g} to {high:g}": partial(slope, low=low, high=high)
        for low, high in ((1, 3.5), (3.5, 8), (1, 2), (2, 3.5), (3.5, 5), (5, 8))
    }
    functions["change of slope at u = 3.5"] = lambda w: slope(w, 3.5, 8) - slope(w, 1, 3.5)
    yield from _of_width(result, functions)


def _split(result: Result) -> Rows:
    detuning = result.detuning

    def dip(signal: FloatArray) -> FloatArray:
        """How far the lower of the two sides rises above resonance: positive if split."""
        sides = (signal[..., side, :].max(axis=-2) for side in (detuning < 0, detuning > 0))
        return np.asarray(np.minimum(*sides) / signal[..., np.abs(detuning).argmin(), :] - 1)

    depth, error = dip(result.signal), half_sample_error(result, dip)
    worst = np.unravel_index(depth.argmax(), depth.shape)
    yield f"split lines among {depth.size}", float((depth > 2 * error).sum()), math.nan
    point = f"u = {result.u[worst[0]]:g}, t = {result.time[worst[1]]:g}"
    yield f"deepest dip at resonance, over the height (at {point})", depth[worst], error[worst]


def _approximations(result: Result) -> Rows:
    """The root mean square difference from the simulated spectrum, at the widest broadening."""
    frequency, broadening = result.frequency, result.broadening[-1]

    def distances(spectrum: FloatArray, at: tuple[int, int], theories: FloatArray) -> FloatArray:
        each = np.sqrt(np.mean((theories - spectrum[at][-1]) ** 2, axis=-1))
        return np.concatenate([each, each[1:] - each[0]])

    for i, j in np.ndindex(len(result.u), len(result.detuning)):
        u, detuning = result.u[i], result.detuning[j]
        if u == 0:
            continue
        theories = {
            "CPA": analytic.cpa(u, detuning, frequency, broadening),
            "Cayley tree": analytic.cayley(u, detuning, frequency, broadening),
        }
        if u == 1 and detuning == 0:
            theories["Hubbard band"] = analytic.hubbard_resolvent(u, frequency, broadening)
        measure = partial(distances, at=(i, j), theories=np.real(list(theories.values())))
        names = [f"rms distance of the {name}" for name in theories]
        names += [f"excess of the {name} over the CPA" for name in list(theories)[1:]]
        for name, value, error in zip(names, *result.jackknife(measure, "spectrum"), strict=True):
            yield f"{name} at u = {u:g}, Δ = {detuning:g}", value, error


def _slope(x: FloatArray, y: FloatArray) -> float:
    centered = x - x.mean()
    return float(centered @ y / (centered @ centered))


CLAIMS: dict[str, tuple[str, Callable[[Result], Rows]]] = {
    "linear rise": ("figure-rise", _rise),
    "1/t width": ("figure-width-time", _early_width),
    "FWHM of 4.6v": ("figure-width-u", _saturation),
    "minimum near u = v/4": ("figure-width-u", _minimum),
    "change of slope near u = 3.5v": ("figure-width-u", _slopes),
    "no split line": ("figure-width-u", _split),
    "CPA is closest": ("figure-spectrum", _approximations),
}
"""The job that tests each claim, and how."""


def as_csv(results: dict[str, Result]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["claim", "quantity", "realizations", "value", "error"])
    for claim, (job, measure) in CLAIMS.items():
        for quantity, value, error in measure(results[job]):
            count = 0 if error is None else results[job].realizations
            writer.writerow([claim, quantity, count, f"{value:.6g}", f"{error or 0:.2g}"])
    return text.getvalue()
