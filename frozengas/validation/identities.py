"""Bounds and sum rules. Each holds for every realization, so for a sample of any size."""

from collections.abc import Iterator

import numpy as np

from frozengas.analysis.stored import radial_bins
from frozengas.engine.spec import is_exact, is_moving
from frozengas.result import Result
from frozengas.validation.allowances import moment_unit, span, tolerance
from frozengas.validation.comparison import outside, within
from frozengas.validation.points import Points
from frozengas.validation.report import Verdict

_RECORDED = {
    "norm_drift": "norm is conserved",
    "energy_drift": "energy is conserved",
    "difference": "second solver agrees",
}


def not_finite(result: Result) -> Verdict | None:
    """A failure if an array holds NaN or ∞ where it must not. No other check could judge that."""
    for name in result.keys():  # noqa: SIM118
        values = result[name]
        if name == "moment_error":
            values = values[:, :, result.power > -1.5]
        if not (
            np.isfinite(values).all() or (name.endswith("_error") and result.realizations == 1)
        ):
            return Verdict(f"{name} is finite", values.size, np.nan, 0.0, failed=True)
    return None


def check(result: Result) -> Iterator[Verdict]:
    yield from _signal(result)
    if "a0_real" in result:
        yield from _amplitude(result)
    if "radial_signal" in result:
        yield from _radial_signal(result)
    if "moment" in result:
        yield from _moments(result)
    yield from _recorded(result)


def _signal(result: Result) -> Iterator[Verdict]:
    job, limit = result.job, tolerance(result.job)
    points, (least, most) = Points.of(result, "signal"), span(job)
    off = outside(result.signal, *(np.where(points.along("time") > 0, x, 0) for x in (least, most)))
    yield within(f"{least:.3g} ≤ signal ≤ {most:.3g}, from 0", points, off, limit)
    # Without exchange, every step changes the number of s′ atoms by one, which makes ±Δ alike.
    gaps = np.abs(result.detuning[:, None] + result.detuning)
    mirrored = (result.detuning > 0) & (gaps.min(axis=1) <= 1e-14 * np.abs(result.detuning).max())
    is_plain = is_exact(job) and not (job.interaction.w or job.pulse or is_moving(job))
    if is_plain and mirrored.any() and (result.u == 0).any():
        above = Points.of(result, "signal", u=result.u == 0, detuning=mirrored)
        below = Points.of(result, "signal", u=result.u == 0, detuning=gaps.argmin(axis=1)[mirrored])
        off = above.take("signal") - below.take("signal")
        yield within("signal is even in Δ, u = 0", above, off, 2 * limit)


def _amplitude(result: Result) -> Iterator[Verdict]:
    points, limit = Points.of(result, "signal"), tolerance(result.job)
    yield within("signal + survival = 1", points, result.signal + result.survival - 1, limit)
    if result.job.cloud.is_infinite:  # a realization is then itself an average
        return
    # This ties the error bars to the means. It implies |⟨a₀⟩|² ≤ ⟨|a₀|²⟩.
    scatter = points.error("a0_real") ** 2 + points.error("a0_imag") ** 2
    total = result.a0_real**2 + result.a0_imag**2 + (result.realizations - 1) * scatter
    yield within("|⟨a₀⟩|² + variance = survival", points, total - result.survival, limit)


def _radial_signal(result: Result) -> Iterator[Verdict]:
    limit = tolerance(result.job)
    total = result.radial_signal.sum(axis=2) + result.radial_inside + result.radial_beyond
    off = total - result.signal
    yield within("radial bins add up to signal", Points.of(result, "signal"), off, limit)
    off = outside(result.radial_signal, 0, np.inf)
    yield within("radial bins ≥ 0", Points.of(result, "radial_signal"), off, limit)


def _moments(result: Result) -> Iterator[Verdict]:
    points, tiny = Points.of(result, "moment"), tolerance(result.job)
    p, moment = points.along("power"), result.moment
    limit = tiny * (moment_unit(result.job, p) + np.abs(moment))
    signal = result.signal[:, :, None]
    low, high = np.where(p == 0, signal, 0), np.where(p == 0, signal, np.inf)
    # Hölder's inequality bounds each moment by its two neighbors, the signal being M₀.
    powers, order = np.unique(np.append(0.0, result.power), return_index=True)
    padded = np.concatenate([signal + tiny, moment + limit], axis=2).clip(0)[:, :, order]
    for k, power in enumerate(result.power):
        if 0 < (i := int(np.searchsorted(powers, power))) < len(powers) - 1:
            share = (powers[i + 1] - power) / (powers[i + 1] - powers[i - 1])
            bound = padded[:, :, i - 1] ** share * padded[:, :, i + 1] ** (1 - share)
            high[:, :, k] = np.minimum(high[:, :, k], bound)
    yield within("moments obey Hölder's inequality", points, outside(moment, low, high), limit)
    if "radial_signal" in result:
        bins = radial_bins(result).clip(0)
        edges = np.concatenate([[0], result.radius_edges, [np.inf]]).clip(1e-12, 1e12)
        weights = edges ** result.power[:, None]
        least = np.minimum(weights[:, :-1], weights[:, 1:]) @ (bins - tiny).clip(0)
        most = np.maximum(weights[:, :-1], weights[:, 1:]) @ bins
        yield within("moments fit the radial bins", points, outside(moment, least, most), limit)


def _recorded(result: Result) -> Iterator[Verdict]:
    """The largest of the figures that the solver took while it ran."""
    attributes = result.attributes
    for key, name in _RECORDED.items():
        if (value := attributes.get(f"largest_{key}")) is not None:
            count = attributes["spot_checks"] if key == "difference" else result.realizations
            limit = tolerance(result.job, count)
            yield Verdict(name, count, value, limit, "in the run", failed=not value <= limit)
