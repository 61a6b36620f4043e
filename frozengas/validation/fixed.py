"""Fixed positions against the solution for one cloud (thesis, Chapter 2) and its quadratic rise."""

import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from frozengas import analytic
from frozengas.engine.arrays import FloatArray
from frozengas.engine.spec import is_random
from frozengas.predictions.theory import Theory
from frozengas.result import Result
from frozengas.validation.allowances import moment_unit, tolerance
from frozengas.validation.comparison import Comparison, within
from frozengas.validation.points import Points
from frozengas.validation.report import Verdict

_LOOSEST = 0.25  # the relative bound up to which the rise is worth checking
_ON_EDGE = 1e-12  # an atom this near the edge of a bin may be counted on either side


def check(result: Result) -> Iterator[Verdict | Comparison | str]:
    known = Theory(result.job)
    if known.shape.is_random or known.obstacle:
        return
    if known.exact.any():
        yield _signal(result, known)
        if "a0_real" in result:
            yield from _one_excitation(result, known)
    if not known.exact.all():
        where = " for u > 0" * bool(known.exact.any() or known.model.has_amplitude)
        yield f"No exact curve is known for this cloud{where}, beyond its quadratic rise."
        yield _rise(result, known)


def _against(
    name: str,
    points: Points,
    known: Theory,
    expected: FloatArray,
    allowance: FloatArray | float,
    chosen: NDArray[np.bool_] | None = None,
) -> Verdict | Comparison:
    """The signal, which has a scatter only if the initial spins are drawn."""
    if is_random(known.job):
        return Comparison(name, *points.measured("signal"), expected, allowance, chosen=chosen)
    return within(
        name, points, points.take("signal") - expected, allowance, theory=True, chosen=chosen
    )


def _signal(result: Result, known: Theory) -> Verdict | Comparison:
    points = Points.of(result, "signal", u=known.exact)
    squares = known.channels * known.couplings(0)[1:] ** 2
    if known.form == "3/2":
        squares = squares[:, ::2]  # the four channels are equal two by two
    # Each neighbor is in each of its channels with the same probability.
    sums = np.array([sum(choice) for choice in itertools.product(*squares)])
    detuning, time = points.along("detuning"), points.along("time")
    total = sum(analytic.cloud_signal(v, detuning, time) for v in np.sqrt(sums))
    expected = np.asarray(total / (len(sums) * known.channels))
    return _against("exact signal of this cloud", points, known, expected, tolerance(known.job))


def _one_excitation(result: Result, known: Theory) -> Iterator[Verdict]:
    job, limit = result.job, tolerance(result.job)
    squares = known.couplings(0)[1:, 0] ** 2
    total = squares.sum()
    shares = squares / (total or 1)
    positions = np.array(job.cloud.positions)
    r = np.linalg.norm(positions[1:] - positions[0], axis=1)

    def at(name: str) -> tuple[Points, FloatArray, FloatArray]:
        points = Points.of(result, name, u=known.exact)
        return points, points.along("detuning"), points.along(result.axes(name)[-1])

    points, detuning, time = at("signal")
    a0 = analytic.cloud_amplitude(np.sqrt(total), detuning, time)
    off = np.hypot(points.take("a0_real") - a0.real, points.take("a0_imag") - a0.imag)
    yield within("exact a₀ of this cloud", points, off, limit, theory=True)
    if "spectrum" in result:
        points, detuning, frequency = at("spectrum")
        epsilon = points.along("broadening")
        alpha = epsilon - 1j * frequency
        off = points.take("spectrum") - (1 / (alpha + 1j * detuning + total / alpha)).real
        yield within("exact spectrum of this cloud", points, off, limit / epsilon, theory=True)
    if "moment" in result:
        points, detuning, time = at("moment")
        mean_power = points.along("power", r ** result.power[:, None] @ shares)
        signal = analytic.cloud_signal(np.sqrt(total), detuning, time)
        most = limit * moment_unit(job, points.along("power"))
        off = points.take("moment") - mean_power * signal
        yield within("exact moments of this cloud", points, off, most, theory=True)
    if "radial_signal" in result:
        points, detuning, time = at("radial_signal")
        edges = result.radius_edges[:, None]
        inside = (r < edges) @ shares
        doubtful = (np.abs(r - edges) <= _ON_EDGE * r) @ shares
        signal = analytic.cloud_signal(np.sqrt(total), detuning, time)
        off = points.take("radial_signal") - points.along("radius", np.diff(inside)) * signal
        most = limit + points.along("radius", doubtful[:-1] + doubtful[1:]) * signal
        yield within("exact radial signal of this cloud", points, off, most, theory=True)


def _rise(result: Result, known: Theory) -> Verdict | Comparison | str:
    """S = at² + O(t⁴), with Taylor's remainder bounded through h ≥ ‖H − E₀‖ and b = ‖(H − E₀)ψ₀‖².

    The fourth derivative of ⟨ψ|O|ψ⟩ is at most (14 + 2ht)h²b, as 0 ≤ O ≤ 1 and Oψ₀ = 0.
    """
    job, primed, w = result.job, known.primed, abs(result.job.interaction.w)
    points = Points.of(result, "signal", u=~known.exact)
    u, detuning, time = (points.along(axis) for axis in ("u", "detuning", "time"))
    atoms = len(job.cloud.positions or ())
    alike = not known.model.has_primed
    mean, largest, reach = 0.0, 0.0, np.zeros(u.shape)
    for atom in range(atoms):
        k = known.couplings(atom)
        front, back = k[:primed].max(axis=1).sum(), k[primed:].max(axis=1).sum()
        if alike:
            reach = np.maximum(reach, np.maximum(u, max(w, 2)) * (front + back))
        else:
            reach = np.maximum(reach, w * front + back if atom < primed else front + u * back)
        if alike or atom < primed:
            partners = k if alike else k[primed:]
            mean += (partners**2).mean(axis=1).sum()
            largest += (partners**2).max(axis=1).sum()
    counted, quanta = (atoms, atoms / 2) if alike else (primed, primed)
    ht = quanta * (np.abs(detuning) + reach) * time
    expected = mean / counted * time**2
    bound = (14 + 2 * ht) * ht**2 * largest * time**2 / 24
    early = (time > 0) & (bound <= _LOOSEST * expected)
    if not early.any():
        speed = quanta * (np.abs(detuning).min() + reach.min()) or 1.0
        needed = 0.6 * np.sqrt(mean / counted / largest if mean else 1) / speed
        return (
            "The time grid does not start early enough to show that rise. It needs a time below "
            f"{needed:.2g}/v."
        )
    return _against(
        "initial rise, quadratic", points, known, expected, bound + tolerance(job), early
    )
