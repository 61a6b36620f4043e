"""⟨a₀(t)⟩ from a resolvent, by the Bromwich integral."""

from collections.abc import Callable

import numpy as np
from scipy.special import roots_legendre

from frozengas.analytic.arguments import ComplexArray, FloatArray

Resolvent = Callable[[float, float, ComplexArray], ComplexArray]
"""A function of (band width, detuning, α) that tends to 1/(α + iΔ) for large α."""

_MOST_PANELS = 200_000
_BLOCK = 1 << 20


def invert(
    resolvent: Resolvent, width: FloatArray, detuning: FloatArray, time: FloatArray
) -> ComplexArray:
    """The inverse Laplace transform at each `time`, with one contour for each (width, detuning)."""
    width, detuning, time = np.broadcast_arrays(width, detuning, time)
    out = np.ones(time.shape, dtype=np.complex128)
    for band, delta in set(zip(width[time > 0], detuning[time > 0], strict=True)):
        chosen = (width == band) & (detuning == delta) & (time > 0)
        t = time[chosen]
        alpha, step = _contour(abs(delta) + 4 * (1 + band), t.max())
        # The free pole is inverted exactly; the rest falls off as 1/α².
        rest = (resolvent(band, delta, alpha) - 1 / (alpha + 1j * delta)) * step / (2j * np.pi)
        parts = np.array_split(t, min(t.size, 1 + t.size * alpha.size // _BLOCK))
        sums = [np.exp(np.outer(part, alpha)) @ rest for part in parts]
        out[chosen] = np.exp(-1j * delta * t) + np.concatenate(sums)
    return out


def _contour(reach: float, latest: float) -> tuple[ComplexArray, ComplexArray]:
    """Nodes and steps: up the line Re α ≈ 3/t, and beyond all singularities off to the left."""
    offset = 3 / max(latest, 1.0)
    panels = int(np.ceil(reach / offset))
    if panels > _MOST_PANELS:
        raise ValueError(
            f"time {latest:g} is too long for this detuning and band width: "
            f"stay below {3 * _MOST_PANELS / reach:.3g}"
        )
    line = offset + 1j * np.linspace(-reach, reach, panels + 1)
    arm = line[-1] + offset * 2.0 ** np.arange(55) * np.exp(0.75j * np.pi)
    corners = np.concatenate([arm[::-1].conj(), line, arm])
    x, w = roots_legendre(16)
    half = np.diff(corners)[:, None] / 2
    return (corners[:-1, None] + half * (1 + x)).ravel(), np.asarray(
        half * w, np.complex128
    ).ravel()
