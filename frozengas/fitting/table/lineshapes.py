"""What a laboratory does to a line before it quotes a width: broaden it, and fit a Lorentzian."""

import numpy as np
from scipy.interpolate import CubicSpline

from frozengas.engine.arrays import FloatArray

SCAN = 2.0
"""A Lorentzian is fitted to this many true FWHM on each side of resonance."""

_SCAN_POINTS = 41
_CELLS = 16  # per step of the grid, in the convolution
_ITERATIONS = 30


def broadened(detuning: FloatArray, signal: FloatArray, fwhm: float) -> FloatArray:
    """`signal` (..., detuning, time) convolved with a Lorentzian of unit area.

    `detuning` ascends through 0. Beyond it the line falls as 1/|Δ|, as in any random cloud.
    """
    if fwhm == 0:
        return signal
    count = len(detuning)
    inner = np.interp(np.arange(_CELLS * (count - 1) + 1) / _CELLS, np.arange(count), detuning)
    tail = 1e4 ** (np.linspace(0, 1, 400)[1:] ** 2)
    edges = np.concatenate([detuning[0] * tail[::-1], inner, detuning[-1] * tail])
    centers = (edges[1:] + edges[:-1]) / 2
    inside = centers.clip(detuning[0], detuning[-1])
    falloff = np.divide(inside, centers, out=np.ones_like(centers), where=inside != centers)
    line = CubicSpline(detuning, np.eye(count))(inside) * falloff[:, None]
    kernel = np.diff(np.arctan(2 * (edges - detuning[:, None]) / fwhm)) / np.pi
    result: FloatArray = (kernel @ line) @ signal
    return result


def lorentzian_fwhm(detuning: FloatArray, signal: FloatArray, fwhm: FloatArray) -> FloatArray:
    """The FWHM of b + a/(1 + ((Δ − c)/w)²), fitted to each line of `signal` (..., detuning, time).

    `fwhm` (..., time) is the true FWHM, which sets the scan: the wings of the line are not
    Lorentzian, so the scan matters. NaN where it leaves the grid or the fit does not converge.
    """
    widths = np.full(fwhm.shape, np.nan)
    fits = SCAN * fwhm <= min(-detuning[0], detuning[-1])
    if not fits.any():
        return widths
    cubics = CubicSpline(detuning, np.moveaxis(signal, -2, 0)[:, fits]).c
    scan = np.linspace(-SCAN, SCAN, _SCAN_POINTS)
    points = fwhm[fits][:, None] * scan
    cell = (np.searchsorted(detuning, points) - 1).clip(0, len(detuning) - 2)
    c, x = cubics[:, cell, np.arange(len(points))[:, None]], points - detuning[cell]
    lines = ((c[0] * x + c[1]) * x + c[2]) * x + c[3]
    widths[fits] = 2 * _half_width(scan, lines / lines.max(axis=1, keepdims=True)) * fwhm[fits]
    return widths


def _half_width(scan: FloatArray, lines: FloatArray) -> FloatArray:
    """Gauss–Newton for all lines at once, since a table has some 100,000 of them."""
    guess = np.tile([0.0, 1.0, 0.0, np.log(0.5)], (len(lines), 1))  # b, a, c, log w
    active = np.arange(len(lines))
    for _ in range(_ITERATIONS):
        base, height, center, log_width = guess[active].T[..., None]
        x = (scan - center) * np.exp(-log_width)
        peak = 1 / (1 + x**2)
        slope = 2 * height * x * peak**2
        jacobian = np.stack([np.ones_like(x), peak, slope * np.exp(-log_width), slope * x], axis=1)
        residual = lines[active] - base - height * peak
        curvature = jacobian @ jacobian.transpose(0, 2, 1) + 1e-9 * np.eye(4)
        step = np.linalg.solve(curvature, jacobian @ residual[..., None])[..., 0]
        guess[active] += step.clip(-0.3, 0.3)
        active = active[np.abs(step).max(axis=1) > 1e-5]
        if not len(active):
            break
    guess[active] = np.nan
    half_width: FloatArray = np.exp(guess[:, 3])
    return half_width
