"""The distribution of V² = Σ Kₖ² in a finite cloud of independent atoms.

For N atoms ⟨exp(−βV²)⟩ = φ(β)^N, with φ the mean over one atom: the step of Chapter 2 of the thesis
just before N → ∞. In the variables ln V² and ln β a Laplace transform is a convolution, so both it
and its inverse are FFTs. The inverse is well conditioned because β is taken almost imaginary.

A *share* is the density in ξ = ln V² weighted by Σₖ wₖKₖ²/V². With wₖ = 1 it is the density itself;
with wₖ = rₖᵖ, or 1 inside a radius, the mean of the signal over it is a moment or a radial sum.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.fft import fft, fftfreq, ifft, irfft
from scipy.special import loggamma

from frozengas.analytic.arguments import ComplexArray, FloatArray
from frozengas.analytic.needles import Directions, Geometry

_POINTS, _STEP, _START = 16384, 1 / 128, -50.0
_XI = _START + _STEP * np.arange(_POINTS)
_K = 2 * np.pi * fftfreq(_POINTS, _STEP)
# The transform of z exp(−z), z = βV², with arg β = π/2 − 0.04.
_KERNEL = np.exp(loggamma(1 + 1j * _K) + _K * (np.pi / 2 - 0.04))
_CUTOFF = 150.0  # waves in ξ that are shorter than this wave number are filtered out
_NEGLIGIBLE = 1e-8


@dataclass(frozen=True)
class Shares:
    """Weights (shares, nodes) on an even grid `xi`, good for waves in ξ up to `band`."""

    xi: FloatArray
    weights: FloatArray
    band: float

    def window(self, wave_number: FloatArray) -> FloatArray:
        """1 for the waves that the shares contain, 0 for those that the grid would alias."""
        fourth = np.square(np.square(np.minimum(wave_number / (1.5 * self.band), 2.0)))
        return np.asarray(np.exp(-np.square(fourth)))


def compute_shares(
    geometry: Geometry, form: str, atoms: int, weightings: Sequence[tuple[float, float]]
) -> Shares:
    """One share for each (p, limit), where w(r) = rᵖ for r < limit and 0 beyond."""
    directions = geometry.directions(form)
    total = np.zeros((len(weightings), _POINTS), dtype=np.complex128)
    for probe, probability in zip(*geometry.probes(), strict=True):
        plain = _one_atom(geometry, directions, probe, 0.0, np.inf)
        others = atoms * probability * (1 - _integral_to_end(plain)) ** (atoms - 1)
        for row, weighting in zip(total, weightings, strict=True):
            whole = weighting == (0, np.inf)
            row += others * ifft(
                plain if whole else _one_atom(geometry, directions, probe, *weighting)
            )

    k = _K[: _POINTS // 2]
    waves = fft(total)[:, : k.size] / _KERNEL[: k.size] * _STEP
    waves *= np.exp(-((k / (_CUTOFF * min(geometry.resolution, 1))) ** 8))
    # Most clouds are far smoother than the grid, and need only every few nodes.
    band = k[np.abs(waves).max(axis=0) > _NEGLIGIBLE].max(initial=20.0)
    stride = max(1, int(1.5 * _CUTOFF / band))
    weights = irfft(waves, _POINTS)[:, ::stride] * stride
    used = np.flatnonzero(np.abs(weights).max(axis=0) >= min(1e-11 * stride, np.abs(weights).max()))
    kept = slice(used[0], used[-1] + 1)
    return Shares(_XI[::stride][kept], weights[:, kept], 1.5 * _CUTOFF / stride)


def _one_atom(
    geometry: Geometry, directions: Directions, probe: FloatArray, power: float, limit: float
) -> ComplexArray:
    """The FFT over −ln β of ⟨w βK² exp(−βK²)⟩, for one atom of the cloud."""
    length, density = geometry.needles(probe, directions.unit, max(limit, 1e-100))
    mass = directions.solid_angle[:, None] * density * length ** (3 + power) / (3 * geometry.volume)
    tips = np.log(np.maximum(directions.strength.T, 1e-100))[:, :, None] - 6 * np.log(length)
    # The margin lets the kernel die out before the grid wraps around.
    place = (np.clip(tips, _START + 8, 70) - _START).reshape(len(tips), -1) / _STEP
    cell = place.astype(np.intp)
    upper = (place - cell) * mass.ravel()
    binned = np.bincount(cell.ravel(), (mass.ravel() - upper).ravel(), _POINTS)
    binned += np.bincount(cell.ravel() + 1, upper.ravel(), _POINTS)
    # Within a needle, ln K² lies above its value at the tip by an exponential variable of mean 2.
    needle = 0.5 / (0.5 + power / 6 + 1j * _K)
    return np.asarray(fft(binned) * needle * _KERNEL / (_STEP * len(tips)))


def _integral_to_end(waves: ComplexArray) -> ComplexArray:
    """The integral from each node to the end of the grid. Of ⟨βK² exp(−βK²)⟩, it is 1 − φ(β)."""
    periodic = ifft(np.append(0, waves[1:] / (1j * _K[1:])))
    return np.asarray(waves[0] / _POINTS * (_XI[-1] - _XI) + periodic[-1] - periodic)
