"""A result in a few lines, for the end of a run and for `show`."""

import numpy as np

from frozengas.analysis.averages import Averages
from frozengas.engine.observables import lacks_variance
from frozengas.engine.phrases import counted
from frozengas.engine.resonance import cautions as resonance
from frozengas.engine.spec import (
    has_close_pairs,
    is_exact,
    model_of,
    primed_atoms,
    shape_of,
    transfer_of,
)
from frozengas.predictions import deficit

_ACCURACY = 1e-8
_FEW_PAIRS = 20  # clouds that carry the signal, below which errors are too often too small
_SMALL_SIGNAL = 0.05  # above this, ordinary clouds carry much of it
_FEW = 30  # realizations, below which a standard error is itself uncertain by over 13%


def largest_error(result: Averages) -> float:
    return float(np.max(result.signal_error))


def facts(result: Averages) -> list[str]:
    """The precision, the checks, and the laboratory's units."""
    attributes, job = result.attributes, result.job
    lines = []
    if np.isfinite(error := largest_error(result)):
        lines.append(f"Largest standard error of the signal: {error:.2g}.")
    check = "."
    if "largest_difference" in attributes:
        check = (
            f"; {attributes['spot_checks']:,} spot-checked ({attributes['check']}), largest "
            f"difference {attributes['largest_difference']:.1e}."
        )
    lines.append(f"Solver: {attributes['solver']} ({attributes['method']}){check}")
    if remainder := attributes.get("finite_size"):
        lines.append(
            f"What remains of the finite size: about {float(remainder):.1g} in the signal."
        )
    if transfer := transfer_of(job):
        lines.append(
            f"The resonance lies at {transfer.field:.4g} V/cm, where Δ changes by "
            f"{transfer.slope:.4g} MHz per V/cm."
        )
    if (scales := job.scales) and job.lab:
        peak = "peak " * shape_of(job).is_peaked
        lines.append(
            f"v = {scales.v:.4g} rad/µs, or {scales.frequency:.4g} MHz as E/h, at a {peak}density "
            f"of {job.lab.density:.4g} cm⁻³; n^(-1/3) = {scales.length:.4g} µm."
        )
    return lines


class Caution(str):
    """A note that holds for a whole result, and not for one of its tables alone."""


def cautions(result: Averages, with_moments: bool = True) -> list[Caution]:
    """What a user should know before quoting the numbers."""
    job, error = result.job, largest_error(result)
    lines = [] if is_exact(job) else [result.attributes["approximation"]]
    if result.realizations == 1 and np.isnan(error):
        lines.append("One realization gives no error bars.")
    elif result.realizations < _FEW and error > 0:
        lines.append(f"Error bars from only {result.realizations} realizations are rough.")
    elif rare := _carried_by_few(result):
        lines.append(rare)
    if not model_of(job).has_primed and job.u.any() and not job.interaction.w:
        lines.append("interaction.w is 0, which leaves out ps ↔ sp. Real atoms have w = 1/u.")
    if transfer := transfer_of(job):
        lines += resonance.cautions(transfer)
    if job.resonance and not model_of(job).has_doublets:
        lines.append(
            f'Model "{job.model}" has no m_j. It stands in for the real levels, with the same '
            "early rise; later its line can be 20% too low, and is too lopsided."
        )
    if result.complete and job.run.target_error and not error <= job.run.target_error:
        lines.append(
            f"run.target_error = {job.run.target_error:g} was not reached. Raise "
            "run.realizations to go on."
        )
    if small := deficit.caution(job):
        lines.append(small)
    rounding = result.attributes.get("largest_rounding", 0) / max(result.realizations, 1)
    if rounding > max(_ACCURACY, error):
        lines.append(
            f"A very close pair limits double precision: the signal may be off by {rounding:.0e}."
        )
    if with_moments and len(heavy := lacks_variance(job)):
        lines.append(
            f"The moments for p = {', '.join(f'{p:g}' for p in heavy)} have no error bar: close "
            "neighbors give rᵖ an infinite variance for p ≤ -3/2."
        )
    return list(map(Caution, lines))


def _carried_by_few(result: Averages) -> str | None:
    """Of values that are so small that the whole sample holds only a few excitations."""
    job = result.job
    if job.cloud.is_infinite or not has_close_pairs(job) or not result.realizations:
        return None
    carriers = primed_atoms(job) or job.cloud.count
    least = min(_FEW_PAIRS / (result.realizations * carriers), _SMALL_SIGNAL)
    if not (count := int(np.sum(result.signal[..., job.time > 0] < least))):
        return None
    return (
        f"At {counted(count, 'value')}, a few clouds with a close pair carry the signal, so it and "
        f"its error may be far too low. Trust an error only where the signal exceeds {least:.2g}."
    )
