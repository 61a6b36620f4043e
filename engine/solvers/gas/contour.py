"""a₀(t) of many probes and detunings at once, from the resolvent on a line above the real axis.

With G(z) = 1/(z − Δ − Σ(z)) on the grid z = ω + iη of step h, and F = (ih/2π) χ(z) G(z),

    a₀(t) = Σ exp(−iωt) [exp(ηt) F + exp(−ηt) F*].

The window χ is 1 up to some frequency and then falls smoothly. The levels beyond it are missed,
but their weight is known, as 1 − a₀(0), and a₀(t) errs by no more than that at any time.
"""

import numpy as np
from scipy import fft
from scipy.special import erf

from frozengas.engine.arrays import ComplexArray, FloatArray
from frozengas.engine.kernels.buffers import aligned
from frozengas.engine.solvers.gas import kernels
from frozengas.engine.solvers.gas.window import Window


class Contour:
    def __init__(self, window: Window, time: FloatArray) -> None:
        self.height, step = window.height, 2 * np.pi / window.period
        number = np.arange(-window.points // 2, window.points // 2)
        self.omega = aligned(window.points)
        self.omega[:] = step * number
        z = self.omega + 1j * self.height
        above, below = ((z + sign * window.edge) / window.softness for sign in (1, -1))
        factor = 1j / window.period * (erf(above) - erf(below)) / 2
        self._factor = np.array([factor.real, factor.imag])
        self.columns = window.bins or window.points
        self._first = number[0] % window.bins if window.bins else 0
        time = np.append(time, 0.0)
        self._rise = np.exp(self.height * time)
        if window.bins:
            self._bins = np.rint(time / window.period * window.bins).astype(int)
            self._table = None
        else:
            # exp(ηt) magnifies every rounding error, so whole turns must drop out exactly.
            turns = time / window.period
            coarse = np.rint(turns * 2**30) / 2**30
            turns = np.outer(number, coarse) % 1 + np.outer(number, turns - coarse)
            phases = np.exp(-2j * np.pi * turns)
            sums = self._rise + 1 / self._rise, 1j * (self._rise - 1 / self._rise)
            self._table = np.vstack([phases * x for x in sums]).view(float)
        self._terms = aligned(0)

    def amplitudes(
        self, inverse: FloatArray, detuning: FloatArray
    ) -> tuple[ComplexArray, FloatArray]:
        """a₀[probe, Δ, t] and the weight that it misses, from inverse[probe] = z − Σ(z)."""
        rows = len(inverse) * len(detuning)
        if (size := 2 * rows * self.columns) > len(self._terms):
            self._terms = aligned(size)
        terms = self._terms[:size].reshape(len(inverse), len(detuning), 2, -1)
        if self.columns > len(self.omega):
            terms[:] = 0.0
        kernels.fill_terms(inverse, detuning, self._factor, self._first, terms)
        if self._table is None:
            sums = fft.fft(terms[:, :, 0] + 1j * terms[:, :, 1], overwrite_x=True)
            a0 = sums[..., self._bins] * self._rise + sums[..., -self._bins].conj() / self._rise
        else:
            a0 = (terms.reshape(rows, -1) @ self._table).view(complex).reshape(*terms.shape[:2], -1)
        return a0[..., :-1], np.abs(1 - a0[..., -1])
