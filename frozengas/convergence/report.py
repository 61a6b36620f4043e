"""The drift and the limit, in words and as tables."""

import math
from collections.abc import Iterator

import numpy as np

from frozengas.analysis.table import Table
from frozengas.convergence.extrapolation import Limit
from frozengas.convergence.ladder import Ladder
from frozengas.engine.arrays import IntArray
from frozengas.engine.spec import shape_of
from frozengas.predictions.size_law import fewest_atoms, law

_TOO_SMALL = "too small to tell"


class LimitTable(Table):
    """The signal of the infinite gas at every point and time, with both of its errors."""

    def __init__(self, ladder: Ladder, limit: Limit) -> None:
        job = ladder.job
        axes = {"u": job.u, "detuning": job.detuning, "time": job.time}
        super().__init__(axes, {"signal": (limit.value, limit.statistical)}, job.scales)
        self._arrays["signal_systematic_error"] = limit.systematic


def drift_table(ladder: Ladder, limit: Limit, times: IntArray) -> str:
    job, signal, error = ladder.job, ladder.signal, ladder.error
    sizes = [f"N = {atoms:.0f}" for atoms in ladder.atoms]
    rows = [["time", "u", "detuning", *sizes, "N = ∞ ± statistical ± systematic"]]
    for k, i, j in ((k, *point) for k in times for point in np.ndindex(signal.shape[:2])):
        place = [f"{value:.5g}" for value in (job.time[k], job.u[i], job.detuning[j])]
        found = [_measured(*pair) for pair in zip(signal[i, j, k], error[i, j, k], strict=True)]
        infinite = limit.value[i, j, k], limit.statistical[i, j, k], limit.systematic[i, j, k]
        rows.append([*place, *found, _TOO_SMALL if np.isnan(infinite[0]) else _limit(*infinite)])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)


def _decimals(error: float) -> int:
    """So that an error shows two digits."""
    return min(12, max(1, 1 - math.floor(math.log10(error)))) if error > 0 else 1


def _measured(value: float, error: float) -> str:
    decimals = _decimals(error)
    return f"{value:.{decimals}f}({error * 10**decimals:.0f})"


def _limit(value: float, statistical: float, systematic: float) -> str:
    decimals = _decimals(statistical)
    return " ± ".join(f"{number:.{decimals}f}" for number in (value, statistical, systematic))


def notes(ladder: Ladder, limit: Limit, times: IntArray) -> Iterator[str]:
    job, rule = ladder.job, law(ladder.job)
    if limit.used[:, :, times].any():
        yield f"The limit is a fit of {rule} to the sizes that are large enough."
    if (is_blank := np.isnan(limit.value[:, :, times])).any():
        needed = np.broadcast_to(fewest_atoms(job)[:, :, times], is_blank.shape)[is_blank].max()
        start = min((n for n in ladder.atoms if n >= needed), default=math.ceil(needed))
        enough = ", ".join(f"{start * 2**step:.0f}" for step in range(rule.sizes_needed))
        yield (
            f"The sizes are {_TOO_SMALL} at {is_blank.sum():,} of these {is_blank.size:,} points. "
            f"A limit takes {rule.sizes_needed} sizes of N ≥ {needed:.0f} that span a factor of 4, "
            f"such as {enough}."
        )
    if (shape := shape_of(job)).is_thinned or (shape.is_peaked and job.cloud.exclusion):
        yield "The limit is that of a large Gaussian cloud, not of a uniform gas at density n."
    if shape.has_surface and rule.powers[0] < 1:
        yield 'This cloud converges slowly, through its surface. shape = "box" has none.'
    if partial := [str(one.job.cloud.atoms) for one in ladder.results if not one.complete]:
        yield f"The results for N = {', '.join(partial)} are partial."
