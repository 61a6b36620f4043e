"""The thesis's conjecture for many s′ atoms (Chapter 7), read from a sparse result."""

from types import SimpleNamespace

import numpy as np

from frozengas import analytic
from frozengas.analysis.averages import Averages
from frozengas.analysis.choices import Choices
from frozengas.analysis.table import Table
from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError
from frozengas.engine.spec import is_moving, model_of

CONJECTURE = (
    "The scaling rule is a conjecture, right only at early times and for N′/N near 0 or ∞. The "
    "errors are those of the sparse signal, not of the rule. The rubidium model is exact."
)


def scaling(result: Averages, choices: Choices) -> Table:
    """The axes are stretched so that only u has to be interpolated."""
    if not model_of(result.job).has_amplitude:
        raise InputError(f"the scaling rule starts from the sparse model, not {result.job.model}.")
    if result.job.pulse or is_moving(result.job):
        raise InputError(
            "the scaling rule stretches time and detuning, so it needs frozen atoms and no pulse."
        )
    ratio, w = choices.number("ratio"), choices.number("w")
    if ratio is None:
        raise InputError("the scaling rule needs the ratio N′/N of s′ to s atoms, as in --ratio 1.")
    u, sparse_u = _covered(result, choices.numbers("u"), ratio, w)
    detuning, time = result.detuning * (1 + ratio), result.time / (1 + ratio)
    detuning, time = (
        detuning[choices.indices("detuning", detuning)],
        time[choices.indices("time", time)],
    )

    def rule(signal: FloatArray) -> FloatArray:
        table = SimpleNamespace(
            u=result.u, detuning=result.detuning, time=result.time, signal=signal
        )
        return analytic.scaling_rule(table, ratio, u[:, None, None], detuning[:, None], time, w)

    mean, error = result.jackknife(rule)
    notes = [CONJECTURE]
    between = [one for one in sparse_u if not np.isclose(one, result.u, rtol=1e-3).any()]
    if between:
        notes.append(
            f"The sparse signal at u = {_listed(between)} is interpolated linearly. For a better "
            "value, add that to sweep.u."
        )
    return Table(
        {"ratio": np.array([ratio]), "u": u, "detuning": detuning, "time": time},
        {"conjectured_signal": (mean[None], error[None])},
        result.job.scales,
        notes,
    )


def _covered(
    result: Averages, wanted: FloatArray | None, ratio: float, w: float | None
) -> tuple[FloatArray, FloatArray]:
    """The u of the gas, and the sparse u for each. By default, all of the result's that can be."""
    u = wanted if wanted is not None else result.u[(result.u > 0) | (w is not None)]
    if not len(u) or u.min() < 0 or (w is None and u.min() == 0):
        raise InputError("u: must be above 0, as w is 1/u. For u = 0, give w too, as in --w 0.")
    sparse_u = analytic.scaled_arguments(ratio, u, 0, 0, w)[0]
    low, high = result.u.min(), result.u.max()
    is_covered = np.isclose(sparse_u.clip(low, high), sparse_u, rtol=1e-10, atol=0)
    if not (is_covered.any() if wanted is None else is_covered.all()):
        raise InputError(
            f"u: for u = {_listed(u[~is_covered])} and N′/N = {ratio:g}, the scaling rule needs "
            f"the sparse signal at u = {_listed(sparse_u[~is_covered])}, and the result has only "
            f"{' to '.join(dict.fromkeys([f'{low:g}', f'{high:g}']))}. Run a sweep.u that spans it."
        )
    return u[is_covered], sparse_u[is_covered]


def _listed(numbers: FloatArray | list[float]) -> str:
    return ", ".join(dict.fromkeys(f"{number:.4g}" for number in numbers))
