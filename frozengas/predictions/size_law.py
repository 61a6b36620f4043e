"""How the signal depends on N. docs/methods/finite-clouds.md has the measurements behind this."""

import math
from dataclasses import dataclass, replace

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.job.job import Job
from frozengas.engine.spec import model_of, shape_of


@dataclass(frozen=True)
class Law:
    """S(N) = S(∞) + Σ aₚ/Nᵖ, over the `powers`."""

    powers: tuple[float, ...]
    next_power: float
    """Of the first term that is left out."""
    fewest_atoms: int

    @property
    def sizes_needed(self) -> int:
        """One for the limit, one for each term, and one to test the law."""
        return len(self.powers) + 2

    def __str__(self) -> str:
        names = {1 / 3: "N^(1/3)", 2 / 3: "N^(2/3)", 1: "N"}
        terms = (f"{letter}/{names[p]}" for letter, p in zip("ab", self.powers, strict=False))
        return " + ".join(["S(N) = S(∞)", *terms])


# The atoms beyond a radius R would add Σ 1/r⁶ ∝ 1/R³ ∝ 1/N, in every cloud.
_UNIFORM = Law((1,), 2, 4)
# Within a distance r of the probe, a Gaussian's density falls by (r/σ)² ∝ 1/N^(2/3).
_CURVED = Law((2 / 3, 1), 4 / 3, 32)
# The share of the atoms near the surface is ∝ 1/N^(1/3). A random probe may be one of them; and
# an exclusion radius leaves more room there, which thins the interior.
_SURFACE = Law((1 / 3, 1), 2 / 3, 16)


def law(job: Job) -> Law:
    if (shape := shape_of(job)).is_peaked:
        # Even the narrowest width must reach n^(-1/3), or the cloud is a line or a sheet.
        stretch = math.prod(width / min(job.cloud.aspect) for width in job.cloud.aspect)
        return replace(_CURVED, fewest_atoms=max(_CURVED.fewest_atoms, round(20 * stretch)))
    is_bulk = not shape.has_surface or (shape.is_centered and not job.cloud.exclusion)
    return _UNIFORM if is_bulk else _SURFACE


def narrowness(job: Job) -> float:
    """The mean of 1/σ² over a Gaussian's axes, against that of a round one of the same N."""
    widths = np.array(job.cloud.aspect)
    return float(np.mean((np.cbrt(widths.prod()) / widths) ** 2))


def travel(job: Job) -> FloatArray:
    """u·t, with axes (u, 1, time). An excitation diffuses, so its mean r² grows in proportion."""
    rate = job.u
    if "interaction.w" in model_of(job).keys:  # excitations also travel by K and by wK
        rate = np.maximum(rate, max(1.0, abs(job.interaction.w)))
    return rate[:, None, None] * job.time


def reach(job: Job) -> FloatArray:
    """The N of a cloud that an excitation just fills, with the axes of `travel`."""
    if not shape_of(job).is_peaked:
        return travel(job)
    return np.maximum(travel(job), (0.4 * narrowness(job) * travel(job)) ** 1.5)


def fewest_atoms(job: Job) -> FloatArray:
    """From which the law holds, with the axes of `reach`."""
    return np.maximum(reach(job), law(job).fewest_atoms)
