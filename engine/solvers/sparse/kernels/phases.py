"""Sums over levels: a₀(t) = Σ w exp(−iλt), and the spectrum Σ w ε/((ω − λ)² + ε²).

A WIDE vector holds ROWS levels at WIDTH consecutive times or frequencies.
"""

import math

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.buffers import aligned, padded
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import (
    FEW_REGISTERS,
    ROWS,
    WIDE,
    WIDTH,
    Vector,
    fold,
    repeat,
    rint,
    stretch,
    view,
)

# Taylor coefficients of cos(πx/2) and sin(πx/2)/x in x², highest first: exact for |x| ≤ 1/2.
_COSINE, _SINE = (
    tuple((-1) ** (k // 2) * (math.pi / 2) ** k / math.factorial(k) for k in range(top, -1, -2))
    for top in (16, 15)
)
_RESTART = 48  # steps of the recurrence, whose rounding error grows as their square
TURN = 1 / (2 * math.pi)


def grid(values: FloatArray) -> FloatArray:
    """Times or frequencies, padded to whole vectors."""
    result = aligned(padded(len(values), WIDTH))
    result[: len(values)] = values
    return result


def even_step(time: FloatArray) -> float:
    """The step of a grid that is even to within rounding, and 0 for any other."""
    if len(time) <= WIDTH:
        return 0.0
    even, step = np.linspace(time[0], time[-1], len(time), retstep=True)
    return float(step) if np.abs(time - even).max() <= 4 * np.spacing(time.max()) else 0.0


@kernel
def cos_sin(turns: Vector) -> tuple[Vector, Vector]:
    """Cosine and sine of 2π × turns: a quarter of the angle by series, then doubled twice."""
    x = turns - rint(turns)
    square = x * x
    cos, sin = _COSINE[0] * square + _COSINE[1], _SINE[0] * square + _SINE[1]
    for coefficient in _COSINE[2:]:
        cos = cos * square + coefficient
    for coefficient in _SINE[2:]:
        sin = sin * square + coefficient
    sin *= x
    for _ in range(2):
        twice = sin + sin
        cos, sin = 1 - twice * sin, twice * cos
    return cos, sin


@kernel
def _add_levels(
    level: Vector, weight: Vector, time: FloatArray, step: float, real: Vector, imag: Vector
) -> None:
    """Add ROWS levels to a₀. On an even grid, x(t + τ) = 2 cos(λτ) x(t) − x(t − τ)."""
    t, vectors = view(time, WIDTH), len(time) // WIDTH
    rate, w = stretch(-TURN * level, WIDE), stretch(weight, WIDE)
    if step == 0:
        for j in range(vectors):
            cos, sin = cos_sin(rate * t[j])
            real[j] += fold(w * cos, WIDTH)
            imag[j] += fold(w * sin, WIDTH)
        return
    cos, sin = cos_sin(TURN * level * (WIDTH * step))
    back_cos, back_sin = stretch(cos, WIDE), stretch(sin, WIDE)
    factor = 2 * back_cos
    for start in range(0, vectors, _RESTART):
        x, y = cos_sin(rate * t[start])
        x, y = w * x, w * y
        old_x, old_y = back_cos * x - back_sin * y, back_cos * y + back_sin * x
        stop = min(start + _RESTART, vectors)
        for j in range(start, stop):
            real[j] += fold(x, WIDTH)
            x, old_x = factor * x - old_x, x
            if not FEW_REGISTERS:
                imag[j] += fold(y, WIDTH)
                y, old_y = factor * y - old_y, y
        if FEW_REGISTERS:
            for j in range(start, stop):
                imag[j] += fold(y, WIDTH)
                y, old_y = factor * y - old_y, y


@kernel
def amplitudes(
    lines: FloatArray,
    sites: IntArray,
    time: FloatArray,
    step: float,
    signal: FloatArray,
    a0_real: FloatArray,
    a0_imag: FloatArray,
    work: FloatArray,
) -> None:
    """Row k of each result from the lines of problem k. `work` is two rows as long as `time`."""
    real, imag = view(work[0], WIDTH), view(work[1], WIDTH)
    for k in range(len(sites)):
        for j in range(len(time) // WIDTH):
            real[j] = imag[j] = 0.0
        levels, weights = view(lines[k, 0], ROWS), view(lines[k, 1], ROWS)
        for i in range((sites[k] + ROWS - 1) // ROWS):
            _add_levels(levels[i], weights[i], time, step, real, imag)
        for j in range(signal.shape[1]):
            x, y = (work[0, j], work[1, j]) if time[j] else (1.0, 0.0)
            signal[k, j], a0_real[k, j], a0_imag[k, j] = 1 - x * x - y * y, x, y


@kernel
def spectra(
    lines: FloatArray,
    sites: IntArray,
    frequency: FloatArray,
    broadening: FloatArray,
    spectrum: FloatArray,
    work: FloatArray,
) -> None:
    """spectrum[k, broadening, frequency] for problem k. `work` is as long as `frequency`."""
    omega, total = view(frequency, WIDTH), view(work, WIDTH)
    for k in range(len(sites)):
        levels, weights = view(lines[k, 0], ROWS), view(lines[k, 1], ROWS)
        for b, epsilon in enumerate(broadening):
            for j in range(len(frequency) // WIDTH):
                terms = repeat(0.0, WIDE)
                for i in range((sites[k] + ROWS - 1) // ROWS):
                    offset = omega[j] - stretch(levels[i], WIDE)
                    terms += stretch(weights[i], WIDE) / (offset * offset + epsilon * epsilon)
                total[j] = epsilon * fold(terms, WIDTH)
            for j in range(spectrum.shape[2]):
                spectrum[k, b, j] = work[j]


@kernel
def phase_table(
    levels: FloatArray, weights: FloatArray, time: FloatArray, table: FloatArray
) -> None:
    """table[m, 0] + i table[m, 1] = weights[m] exp(−i levels[m] t)."""
    t = view(time, WIDTH)
    for m in range(len(levels)):
        real, imag = view(table[m, 0], WIDTH), view(table[m, 1], WIDTH)
        for j in range(len(time) // WIDTH):
            cos, sin = cos_sin(-TURN * levels[m] * t[j])
            real[j], imag[j] = weights[m] * cos, weights[m] * sin
