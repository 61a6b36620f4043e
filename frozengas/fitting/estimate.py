"""The best fit and its 95% intervals, which carry the errors of both the data and the curves."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.linalg import block_diag
from scipy.special import stdtrit

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.measurement import Measurement
from frozengas.engine.errors import InputError
from frozengas.fitting.curves import NOISE, Curves, Values
from frozengas.fitting.data import Data, line_names
from frozengas.fitting.noise import Noise, judge_noise


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval.

    `shares` are those of its variance that the simulation causes, by source.
    """

    value: float
    low: float
    high: float
    shares: Mapping[str, float] = field(default_factory=dict, repr=False)

    @property
    def interval(self) -> tuple[float, float]:
        return self.low, self.high

    def times(self, factor: float) -> "Estimate":
        return Estimate(self.value * factor, self.low * factor, self.high * factor, self.shares)


@dataclass(frozen=True)
class Fit:
    """`correlation` is between the `free` parameters. `data` are what was fitted, after binning.

    The error of a point is `sigma`/√weight, where `sigma` is 1 if the files gave errors.
    """

    curves: Curves
    estimates: dict[str, Estimate]
    free: tuple[str, ...]
    correlation: FloatArray
    data: tuple[Data, ...]
    has_errors: bool
    sigma: float
    chi2: float
    dof: int
    warnings: tuple[str, ...]

    @property
    def values(self) -> dict[str, float]:
        return {name: estimate.value for name, estimate in self.estimates.items()}


def fit(
    curves: Curves,
    measurements: Sequence[Measurement],
    fixed: Values,
    wanted: Collection[str] | None = None,
) -> Fit:
    """Only the `wanted` parameters get an interval; by default, all that are free."""
    fixed = {**fixed, **curves.held}
    free = tuple(name for name in curves.names if name not in fixed)
    data = _weighted(curves, measurements, fixed)
    has_errors = all(measurement.error is not None for measurement in measurements)
    search = curves.search(data, fixed)
    least, best = search.best()

    # The curves' error moves the fit as noise in the data would. To first order, `response`
    # takes either to the parameters.
    root = np.sqrt(np.concatenate([part.weight for part in data]))
    jacobian = _jacobian(curves, best, data)[:, [n in free for n in curves.names]] * root[:, None]
    norms = np.linalg.norm(jacobian, axis=0).clip(min=1e-100)
    response = np.linalg.pinv(jacobian / norms, rcond=1e-12) / norms[:, None]
    sources, table = _errors(curves, best, data)
    table *= root
    shifts = table @ response.T
    residuals = np.concatenate(misses(curves, best, data))
    dof = len(root) - len(free)
    noise = judge_noise(residuals, table - shifts @ jacobian.T, dof, has_errors)
    unit = (response @ response.T).clip(min=np.where(np.eye(len(free)), 1e-200, -np.inf))
    covariance = noise.variance * unit + shifts.T @ shifts

    chosen = {name: i for i, name in enumerate(free) if wanted is None or name in wanted}
    groups = int(np.sum(sources == NOISE))
    rises = {name: _rise(noise, shifts[:, i], unit[i, i], groups) for i, name in enumerate(free)}
    extents = [search.extents(least, {name: rises[name] for name in chosen})] if chosen else []
    # If such a parameter is truly 0, noise can push it only one way, and that drags the others
    # along. So where the data allow 0, the intervals take in those of the fit without it.
    for name in (name for name in free if name in curves.may_vanish):
        simpler = curves.search(data, {**fixed, name: 0.0})
        if (floor := simpler.best()[0]) < least + rises[name]:
            extents.append(simpler.extents(floor, {x: rises[x] for x in chosen if x != name}))
    estimates = {name: Estimate(best[name], best[name], best[name]) for name in curves.names}
    for name, i in chosen.items():
        parts = shifts[:, i] ** 2 / max(covariance[i, i], 1e-300)
        shares = {str(source): float(parts[sources == source].sum()) for source in sources}
        ends = [best[name], *(end for one in extents for end in one.get(name, ()))]
        estimates[name] = Estimate(best[name], min(ends), max(ends), shares)
    spread = np.sqrt(np.diag(covariance)).clip(min=1e-150)
    correlation = covariance / np.outer(spread, spread)
    sigma = 1.0 if has_errors else float(np.sqrt(least / dof))
    chi2 = least if has_errors else float(dof)
    return Fit(
        curves, estimates, free, correlation, data, has_errors, sigma, chi2, dof, noise.warnings
    )


def misses(curves: Curves, values: Values, data: Sequence[Data]) -> list[FloatArray]:
    """The residuals of each file, times √weight."""
    return [
        (part.value - curves.fitted(values, part.x, file)) * np.sqrt(part.weight)
        for file, part in enumerate(data)
    ]


def check_data(measurement: Measurement, free: Collection[str]) -> None:
    """Refuse what no curve with these `free` parameters can fit, before one is computed."""
    x, value, count = measurement.x, measurement.value, len(free)
    if measurement.against == "time":
        if not np.any(x > 0):
            raise InputError(
                "no time is positive. Count the time from the start of the interaction."
            )
        x = x.clip(min=0)
    places = len(np.unique(x))
    if places < count or len(x) < count + (measurement.error is None):
        raise InputError(
            f"{len(x)} rows at {places} different {measurement.against}s are too few for {count} "
            f"parameters{' and the noise' * (measurement.error is None)}. Fix some with --fix."
        )
    if "scale" in free and np.ptp(value) == 0:
        raise InputError(f"the signal is {value[0]:g} in every row. Check --columns.")
    sizes = np.abs(value).max(keepdims=True) if measurement.error is None else measurement.error
    if sizes.min() < 1e-40:
        raise InputError("values or errors below 1e-40 cannot be fitted. Rescale or correct them.")


def _weighted(
    curves: Curves, measurements: Sequence[Measurement], fixed: Values
) -> tuple[Data, ...]:
    """Without errors, a file has the same noise in every row, or else the same share of it."""
    data = [
        Data(m.x, m.value, np.ones(len(m.x)) if m.error is None else m.error**-2.0).binned(
            abscissa.place(m.x)
        )
        for m, abscissa in zip(measurements, curves.abscissas, strict=True)
    ]
    unknown = [file for file, m in enumerate(measurements) if m.error is None]
    if not unknown or (len(data) == 1 and not curves.is_relative):
        return tuple(data)
    # A first fit tells the noise. Weights from the measured values would favor low rows.
    trial = list(data)
    for file in unknown:
        part = data[file]
        noise = part.value if curves.is_relative else _roughness(part)
        trial[file] = replace(part, weight=part.weight / noise**2)
    _, first = curves.search(trial, fixed).best()
    for file in unknown:
        part = data[file]
        noise = curves.fitted(first, part.x, file)
        if not curves.is_relative:
            squares = part.weight @ (part.value - noise) ** 2
            noise = np.sqrt(squares / max(len(noise) - 3, 1)).clip(min=1e-3 * _roughness(part))
        data[file] = replace(part, weight=part.weight / noise**2)
    return tuple(data)


def _roughness(data: Data) -> float:
    """A first guess of the noise in a row of weight 1."""
    steps = np.diff(data.value, prepend=data.value[0])
    return float(np.sqrt(np.mean(data.weight * steps**2) / 2)) or 1.0


def _errors(curves: Curves, best: Values, data: Sequence[Data]) -> tuple[np.ndarray, FloatArray]:
    """The source of each of the fitted curves' `errors`, and those across all files."""
    errors = [curves.errors(best, part.x, file) for file, part in enumerate(data)]
    sources = np.array([source for source, rows in errors[0].items() for _ in rows])
    scaled = [best[line_names(file)[1]] * np.vstack([*e.values()]) for file, e in enumerate(errors)]
    return sources, np.hstack(scaled)


def _jacobian(curves: Curves, best: Values, data: Sequence[Data]) -> FloatArray:
    """The derivatives (row, parameter) of the fitted curves.

    The differences look forward, as a curve is even in a broadening, whose best value may be 0.
    """
    shared, lines = [], []
    for file, part in enumerate(data):
        curve, slopes = curves(best, part.x, file), []
        for parameter in curves.parameters:
            step = 1e-3 * (abs(best[parameter.name]) + parameter.knee)
            moved = {**best, parameter.name: best[parameter.name] + step}
            slopes.append((curves(moved, part.x, file) - curve) / step)
        shared.append(best[line_names(file)[1]] * np.column_stack(slopes))
        lines.append(np.column_stack([np.ones(len(curve)), curve]))
    return np.hstack([np.vstack(shared), block_diag(*lines)])


def _rise(noise: Noise, shifts: FloatArray, unit_variance: float, groups: int) -> float:
    """The rise of χ² that bounds a 95% interval: 3.84 for known noise and exact curves.

    The curves' `shifts` of the parameter raise it, and so does any doubt about the two variances
    (Welch–Satterthwaite).
    """
    table = float(shifts @ shifts) / unit_variance
    total = noise.variance + table
    if total == 0:
        return 0.0
    doubt = (noise.variance / total) ** 2 / noise.dof + (table / total) ** 2 / max(groups - 1, 1)
    return float(stdtrit(1 / max(doubt, 1e-6), 0.975) ** 2 * total)
