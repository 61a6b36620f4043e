"""The exact evolution of each group by itself."""

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.kernels.jit import kernel, summing_kernel
from frozengas.engine.kernels.vectors import singles
from frozengas.engine.solvers.wigner.kernels.layout import LANES, Singles, Tables


@summing_kernel
def exponentiate(
    tables: Tables, levels: FloatArray, vectors: ComplexArray, step: float, matrices: Singles
) -> None:
    """exp(−iH step) for every sector. The phases are doubles, as a close pair makes them huge."""
    turned = np.empty(len(levels), np.complex128)
    phases = np.empty(len(levels), np.complex128)
    for sector in range(len(tables.states) - 1):
        first, start = tables.states[sector], tables.elements[sector]
        size = tables.states[sector + 1] - first
        for k in range(size):
            angle = step * levels[first + k]
            phases[k] = complex(np.cos(angle), -np.sin(angle))
        for i in range(size):
            for k in range(size):
                turned[k] = vectors[start + i * size + k] * phases[k]
            for j in range(size):
                total = 0j
                for k in range(size):
                    total += turned[k] * vectors[start + j * size + k].conjugate()
                matrices[start + i * size + j, 0] = total.real
                matrices[start + i * size + j, 1] = total.imag


@kernel
def propagate(state: Singles, tables: Tables, matrices: Singles, scratch: Singles) -> None:
    """Multiply the states of each sector by its matrix."""
    x, old, element = singles(state, LANES), singles(scratch, LANES), singles(matrices, 1)
    at = 0
    for sector in range(len(tables.states) - 1):
        first, end = 4 * tables.states[sector], 4 * tables.states[sector + 1]
        for k in range(0, end - first, 4):
            old[k], old[k + 1] = x[first + k], x[first + k + 1]
            old[k + 2], old[k + 3] = x[first + k + 2], x[first + k + 3]
        for i in range(first, end, 4):
            # Eight sums, so that no multiplication waits for the one before it.
            real, imaginary = element[at], element[at + 1]
            a0, a1, a2, a3 = real * old[0], real * old[1], real * old[2], real * old[3]
            b0, b1 = imaginary * old[0], imaginary * old[1]
            b2, b3 = imaginary * old[2], imaginary * old[3]
            at += 2
            for j in range(4, end - first, 4):
                real, imaginary = element[at], element[at + 1]
                y0, y1, y2, y3 = old[j], old[j + 1], old[j + 2], old[j + 3]
                a0, a1, a2, a3 = a0 + real * y0, a1 + real * y1, a2 + real * y2, a3 + real * y3
                b0, b1 = b0 + imaginary * y0, b1 + imaginary * y1
                b2, b3 = b2 + imaginary * y2, b3 + imaginary * y3
                at += 2
            x[i], x[i + 1], x[i + 2], x[i + 3] = a0 - b1, a1 + b0, a2 - b3, a3 + b2


@kernel
def detune(state: Singles, tables: Tables, angle: float) -> None:
    """Turn each state by exp(−i angle × its energy in units of Δ)."""
    x, lowest = singles(state, LANES), tables.detuned.min()
    phases = np.exp(-1j * angle * np.arange(lowest, tables.detuned.max() + 1))
    for s in range(len(tables.detuned)):
        phase = phases[tables.detuned[s] - lowest]
        for k in (4 * s, 4 * s + 2):
            real, imaginary = x[k], x[k + 1]
            x[k] = phase.real * real - phase.imag * imaginary
            x[k + 1] = phase.real * imaginary + phase.imag * real


@kernel
def measure(state: Singles, counted: Singles, signal: Singles) -> None:
    """The trace of W with the signal, for each sample."""
    x, total = singles(state, LANES), singles(signal, LANES)
    for s in range(len(counted)):
        total[0] += 2 * counted[s] * (x[4 * s] * x[4 * s + 2] + x[4 * s + 1] * x[4 * s + 3])
