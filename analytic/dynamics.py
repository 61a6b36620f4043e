"""Signal and amplitude against time at u = 0 (thesis, Chapter 2). All of it is exact."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfcx

from frozengas.analytic.arguments import ComplexArray, FloatArray, nonnegative, real
from frozengas.analytic.ray import gas_average, transfer


def cloud_signal(coupling: ArrayLike, detuning: ArrayLike, time: ArrayLike) -> FloatArray:
    """Signal of one cloud with V² = Σ Kₖ²: 4V² sin²(Ωt/2)/Ω², where Ω² = Δ² + 4V².

    >>> float(cloud_signal(coupling=1.0, detuning=0.0, time=np.pi / 2))
    1.0
    """
    v, delta, t = real("coupling", coupling), real("detuning", detuning), nonnegative("time", time)
    return np.asarray((v * t * np.sinc(np.hypot(delta, 2 * v) * t / (2 * np.pi))) ** 2)


def cloud_amplitude(coupling: ArrayLike, detuning: ArrayLike, time: ArrayLike) -> ComplexArray:
    """a₀ of one cloud: exp(−iΔt/2) [cos(Ωt/2) − i(Δ/Ω) sin(Ωt/2)], where Ω² = Δ² + 4V².

    >>> complex(cloud_amplitude(coupling=1.0, detuning=0.0, time=np.pi / 3).round(4))
    (0.5+0j)
    """
    v, delta, t = real("coupling", coupling), real("detuning", detuning), nonnegative("time", time)
    angle, phase = np.hypot(delta, 2 * v) * t / 2, delta * t / 2
    return np.asarray(np.exp(-1j * phase) * (np.cos(angle) - 1j * phase * np.sinc(angle / np.pi)))


def coupling_distribution(coupling_squared: ArrayLike) -> FloatArray:
    """Probability density of x = V² in the infinite gas: exp(−1/4x)/(2√π x^(3/2)). It has no mean.

    >>> float(coupling_distribution(1.0).round(4))
    0.2197
    """
    x = np.maximum(nonnegative("coupling_squared", coupling_squared), 1e-6)  # 0 there already
    return np.asarray(np.exp(-0.25 / x) * x**-1.5 / (2 * np.sqrt(np.pi)))


def signal(detuning: ArrayLike, time: ArrayLike) -> FloatArray:
    """⟨S(Δ, t)⟩ = 1 − ⟨|a₀|²⟩: `cloud_signal` averaged over `coupling_distribution`.

    `time` may be infinite.

    >>> signal(detuning=[0, 1, 8], time=1.0).round(4)
    array([0.5095, 0.4695, 0.1163])
    """
    delta, t = real("detuning", detuning), nonnegative("time", time, infinite=True)
    shape = np.broadcast_shapes(delta.shape, t.shape)
    return gas_average(lambda y: transfer(y**-2, delta, t) * y**-2, shape, t, delta).real


def amplitude(detuning: ArrayLike, time: ArrayLike) -> ComplexArray:
    """⟨a₀(Δ, t)⟩: `cloud_amplitude` averaged over `coupling_distribution`.

    >>> complex(amplitude(detuning=1.0, time=0.5).round(4))
    (0.523-0.3372j)
    """
    delta, t = real("detuning", detuning), nonnegative("time", time)
    shape = np.broadcast_shapes(delta.shape, t.shape)

    def swing_and_tilt(y: ComplexArray) -> ComplexArray:
        rabi = np.sqrt(delta**2 + 4 * y**-2)
        swing = np.expm1(0.5j * rabi * t)
        return np.concatenate([swing, swing * (delta / rabi)], axis=1)

    swing, tilt = gas_average(swing_and_tilt, (2, *shape), t, delta)
    return np.asarray(np.exp(-0.5j * delta * t) * (1 + swing.real - 1j * tilt.imag))


def saturation(detuning: ArrayLike) -> FloatArray:
    """Signal at infinite time: (√π/2) x erfcx(x), with x = v/|Δ|.

    >>> float(saturation(1.0).round(4))
    0.3789
    """
    x = 1 / np.maximum(np.abs(real("detuning", detuning)), 1e-100)
    return np.asarray(np.sqrt(np.pi) / 2 * x * erfcx(x))


def long_time_signal(time: ArrayLike) -> FloatArray:
    """Signal at Δ = 0 for t ≫ 1: ½ − exp(−3τ/2) cos(3√3 τ/2)/√3, with τ = (t/2)^(2/3).

    The thesis prints t for t/2. The error is below 0.005 from t = 2 on.

    >>> float((long_time_signal(20.0) - 0.5).round(6))
    -0.000478
    """
    tau = (nonnegative("time", time) / 2) ** (2 / 3)
    return np.asarray(0.5 - np.exp(-1.5 * tau) * np.cos(1.5 * np.sqrt(3) * tau) / np.sqrt(3))
