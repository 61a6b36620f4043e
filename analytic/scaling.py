"""From one s′ atom to many (thesis, Chapter 7). Neither formula is exact.

`ratio` is N′/N. Units stay those of the s atoms, v = c (N/Ω) μμ′, and the signal is the fraction
of the primed atoms that are in p′, as in the `rubidium` model.
"""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from frozengas.analytic.arguments import FloatArray, nonnegative, real, require


class SignalGrid(Protocol):
    """A signal on a grid, with the axes (u, detuning, time). A `frozengas.Result` is one."""

    @property
    def u(self) -> ArrayLike: ...
    @property
    def detuning(self) -> ArrayLike: ...
    @property
    def time(self) -> ArrayLike: ...
    @property
    def signal(self) -> ArrayLike: ...


def rate_equation(
    ratio: ArrayLike, time: ArrayLike, rate: ArrayLike = np.pi**0.5 / 2
) -> FloatArray:
    """Signal if ss′ ↔ pp′ were a chemical reaction: [1 − exp(−(1 + ρ)kt)]/(1 + ρ), ρ = N′/N.

    k = `rate` is the initial slope; the default is that of the frozen gas.

    >>> float(rate_equation(ratio=1, time=1.0).round(4))
    0.415
    """
    total = 1 + nonnegative("ratio", ratio)
    exponent = total * nonnegative("rate", rate) * nonnegative("time", time)
    return np.asarray(-np.expm1(-exponent) / total)


def scaled_arguments(
    ratio: ArrayLike, u: ArrayLike, detuning: ArrayLike, time: ArrayLike, w: ArrayLike | None = None
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The (u, Δ, t) at which `scaling_rule` reads the sparse signal: what a sparse job must cover.

    They are (u + ρw)/(1 + ρ), Δ/(1 + ρ) and (1 + ρ)t, with w = 1/u unless it is given.

    >>> [float(x) for x in scaled_arguments(ratio=1, u=4, detuning=2, time=3)]
    [2.125, 1.0, 6.0]
    """
    rho, exchange = nonnegative("ratio", ratio), nonnegative("u", u)
    if w is None:
        require("u", exchange, exchange > 0, "positive when w = 1/u (give w)")
        w = 1 / exchange
    return (
        np.asarray((exchange + rho * nonnegative("w", w)) / (1 + rho)),
        np.asarray(real("detuning", detuning) / (1 + rho)),
        np.asarray(nonnegative("time", time) * (1 + rho)),
    )


def scaling_rule(
    sparse: SignalGrid | Callable[[FloatArray, FloatArray, FloatArray], ArrayLike],
    ratio: ArrayLike,
    u: ArrayLike,
    detuning: ArrayLike,
    time: ArrayLike,
    w: ArrayLike | None = None,
) -> FloatArray:
    """The thesis's conjecture for ρ = N′/N: the sparse signal at `scaled_arguments`, over 1 + ρ.

    It is an interpolation, right only at early times and as ρ → 0 or ∞. `sparse` is a function of
    (u, detuning, time), or a result of the sparse model, which is interpolated linearly and never
    extrapolated.

    >>> from frozengas.analytic import signal
    >>> exact = lambda u, detuning, time: signal(detuning, time)
    >>> float(scaling_rule(exact, ratio=1, u=0, detuning=0, time=0.5, w=0).round(4))
    0.2548
    """
    point = np.broadcast_arrays(*scaled_arguments(ratio, u, detuning, time, w))
    values = sparse(*point) if callable(sparse) else _interpolate(sparse, point)
    return np.asarray(np.asarray(values, dtype=np.float64) / (1 + nonnegative("ratio", ratio)))


def _interpolate(table: SignalGrid, point: tuple[FloatArray, ...]) -> FloatArray:
    values = np.asarray(table.signal, dtype=np.float64)
    grids, inside = [], []
    for axis, (name, wanted) in enumerate(zip(("u", "detuning", "time"), point, strict=True)):
        grid, order = np.unique(np.asarray(getattr(table, name), np.float64), return_index=True)
        held = np.clip(wanted, grid[0], grid[-1])
        if not np.allclose(held, wanted, rtol=1e-9, atol=1e-12):
            raise ValueError(
                f"the scaling rule needs the sparse signal for {name} from {wanted.min():g} to "
                f"{wanted.max():g}, but the table covers {grid[0]:g} to {grid[-1]:g}. "
                "scaled_arguments() gives the sweep to run."
            )
        values = values.take(order, axis=axis)
        grids.append(grid)
        inside.append(held)
    found = RegularGridInterpolator(grids, values)(np.stack(inside, axis=-1))
    return np.asarray(found).reshape(point[0].shape)
