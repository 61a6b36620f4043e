"""The best fit and its 95% intervals, which carry the errors of both the data and the table."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.measurement import Measurement
from frozengas.engine.errors import InputError
from frozengas.fitting.curves import Curves
from frozengas.fitting.noise import Noise, judge_noise
from frozengas.fitting.surface import U_KNEE
from frozengas.fitting.valley import NAMES, Data, Valley

MOST_POINTS = 500
"""More rows than this are averaged in as many bins of time."""


@dataclass(frozen=True)
class Estimate:
    """A value and its 95% interval. The shares are those of its variance that the table causes."""

    value: float
    low: float
    high: float
    noise_share: float = 0.0
    u_grid_share: float = 0.0
    time_grid_share: float = 0.0


@dataclass(frozen=True)
class Fit:
    """`correlation` is between the `free` parameters. `data` are what was fitted, after binning.

    The error of a point is `sigma`/√weight, where `sigma` is 1 if the file gave errors.
    """

    estimates: dict[str, Estimate]
    free: tuple[str, ...]
    correlation: FloatArray
    data: Data
    has_errors: bool
    sigma: float
    chi2: float
    dof: int
    warnings: tuple[str, ...]

    def curve(self, curves: Curves, time: FloatArray) -> FloatArray:
        return _curve(curves, {name: e.value for name, e in self.estimates.items()}, time)


def fit(curves: Curves, measurement: Measurement, fixed: Mapping[str, float]) -> Fit:
    """Fit offset + scale · curve(v, u, time). Widths have offset 0 and scale 1."""
    fixed = {**fixed, "offset": 0.0, "scale": 1.0} if curves.is_width else dict(fixed)
    check_data(measurement, fixed, curves.is_width)
    _check_fixed(curves, measurement.time, fixed)
    free = tuple(name for name in NAMES if name not in fixed)
    data, has_errors = _weighted(curves, measurement, fixed), measurement.error is not None
    valley = Valley(curves, data, fixed)
    least, best = valley.best()

    # The table's error moves the fit as noise in the data would. To first order, `response`
    # takes either to the parameters.
    root = np.sqrt(data.weight)
    jacobian = _jacobian(curves, best, data.time)[:, [n in free for n in NAMES]] * root[:, None]
    norms = np.linalg.norm(jacobian, axis=0).clip(min=1e-100)
    response = np.linalg.pinv(jacobian / norms, rcond=1e-12) / norms[:, None]
    point = best["v"], best["u"], data.time
    grids = [curves.interpolation_error(axis, *point) for axis in ("u", "time")]
    table = np.vstack([curves.deviations(*point), *grids]) * best["scale"] * root
    shifts = table @ response.T
    residuals = (data.value - _curve(curves, best, data.time)) * root
    dof = len(root) - len(free)
    noise = judge_noise(residuals, table - shifts @ jacobian.T, dof, has_errors)
    unit = (response @ response.T).clip(min=np.where(np.eye(len(free)), 1e-200, -np.inf))
    covariance = noise.variance * unit + shifts.T @ shifts

    rises = {name: _rise(noise, shifts[:, i], unit[i, i]) for i, name in enumerate(free)}
    extents = valley.extents(least, dict.fromkeys(fixed, 0.0) | rises) if free else {}
    estimates = {name: Estimate(value, value, value) for name, value in best.items()}
    for i, name in enumerate(free):
        shares = shifts[:, i] ** 2 / max(covariance[i, i], 1e-300)
        low, high = min(extents[name][0], best[name]), max(extents[name][1], best[name])
        estimates[name] = Estimate(best[name], low, high, shares[:-2].sum(), *shares[-2:])
    spread = np.sqrt(np.diag(covariance)).clip(min=1e-150)
    sigma = 1.0 if has_errors else float(np.sqrt(least / dof))
    chi2 = least if has_errors else float(dof)
    correlation = covariance / np.outer(spread, spread)
    return Fit(estimates, free, correlation, data, has_errors, sigma, chi2, dof, noise.warnings)


def check_data(measurement: Measurement, fixed: Mapping[str, float], is_width: bool) -> None:
    """Refuse what no table can fit, before one is computed."""
    time, value = measurement.time, measurement.value
    if is_width and np.any(bad := (time <= 0) | (value <= 0)):
        raise InputError(
            f"the row with time {time[bad][0]:g} µs and width {value[bad][0]:g} MHz cannot be "
            "fitted, as both must be positive. Remove it, or start its line with #."
        )
    count = sum(name not in fixed for name in (NAMES[:2] if is_width else NAMES))
    times = len(np.unique(time.clip(min=0)))
    if not np.any(time > 0):
        raise InputError("no time is positive. Count the time from the start of the interaction.")
    if times < count or len(time) < count + (measurement.error is None):
        raise InputError(
            f"{len(time)} rows at {times} different times are too few for {count} parameters"
            f"{' and the noise' * (measurement.error is None)}. Fix some, as in --fix u=4."
        )
    if not is_width and "scale" not in fixed and np.ptp(value) == 0:
        raise InputError(f"the signal is {value[0]:g} in every row. Check --columns.")
    sizes = np.abs(value).max(keepdims=True) if measurement.error is None else measurement.error
    if sizes.min() < 1e-40:
        raise InputError("values or errors below 1e-40 cannot be fitted. Rescale or correct them.")


def _check_fixed(curves: Curves, time: FloatArray, fixed: Mapping[str, float]) -> None:
    for name, (first, last) in {"v": curves.v_range(time), "u": curves.u_range}.items():
        if name in fixed and not first * (1 - 1e-9) <= fixed[name] <= last * (1 + 1e-9):
            raise InputError(
                f"{name} is fixed at {fixed[name]:.4g}, but for these data the table covers only "
                f"{name} from {first:.4g} to {last:.4g}. Give a larger table with --result."
            )


def _weighted(curves: Curves, measurement: Measurement, fixed: Mapping[str, float]) -> Data:
    """Without errors, a signal has the same noise in every row, and a width the same share."""
    time, value, error = measurement.time, measurement.value, measurement.error
    data = _binned(Data(time, value, np.ones(len(time)) if error is None else error**-2.0))
    if error is not None or not curves.is_width:
        return data
    # The share is of the fitted width: weights from the measured one would favor low rows.
    _, first = Valley(curves, replace(data, weight=data.weight / data.value**2), fixed).best()
    return replace(data, weight=data.weight / _curve(curves, first, data.time) ** 2)


def _binned(data: Data) -> Data:
    """Bins are even in √t, so they are narrowest where the curves bend most."""
    if len(data.time) <= MOST_POINTS:
        return data
    root = np.sqrt(data.time.clip(min=0) / data.time.max())
    _, bins = np.unique(np.ceil(root * (MOST_POINTS - 1)), return_inverse=True)
    if bins.max() < 10:  # many shots at a few times: split these, to keep the noise measurable
        _, bins = np.unique(bins * 40 + np.arange(len(bins)) % 40, return_inverse=True)
    weight = np.bincount(bins, data.weight).astype(float)
    time, value = (np.bincount(bins, data.weight * x) / weight for x in (data.time, data.value))
    return Data(time, value, weight)


def _curve(curves: Curves, values: Mapping[str, float], time: FloatArray) -> FloatArray:
    return values["offset"] + values["scale"] * curves(values["v"], values["u"], time)


def _jacobian(curves: Curves, best: Mapping[str, float], time: FloatArray) -> FloatArray:
    """The derivatives (time, parameter) of the fitted curve."""
    v, u = best["v"], best["u"]
    dv, du = 1e-3 * v, 1e-3 * (u + U_KNEE)
    by_v = (curves(v + dv, u, time) - curves(v - dv, u, time)) / (2 * dv)
    by_u = (curves(v, u + du, time) - curves(v, u - du, time)) / (2 * du)
    scale = best["scale"]
    return np.column_stack([scale * by_v, scale * by_u, np.ones(len(time)), curves(v, u, time)])


def _rise(noise: Noise, shifts: FloatArray, unit_variance: float) -> float:
    """The rise of χ² that bounds a 95% interval: 3.84 for known noise and an exact table.

    The table's `shifts` of the parameter raise it, and so does any doubt about the two variances
    (Welch–Satterthwaite).
    """
    table = float(shifts @ shifts) / unit_variance
    total = noise.variance + table
    if total == 0:
        return 0.0
    groups = max(len(shifts) - 2, 2)
    doubt = (noise.variance / total) ** 2 / noise.dof + (table / total) ** 2 / (groups - 1)
    return float(stdtrit(1 / max(doubt, 1e-6), 0.975) ** 2 * total)
