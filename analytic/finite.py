"""The exact averages at u = 0 for a cloud of N atoms, where Chapters 2 and 3 take N → ∞."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from frozengas.analytic.arguments import (
    ComplexArray,
    FloatArray,
    nonnegative,
    positive,
    real,
    require,
)
from frozengas.analytic.needles import Geometry
from frozengas.analytic.shares import Shares, compute_shares

MOST_ATOMS = 10**7  # rounding grows with N, and reaches 1e-5 here
_BLOCK = 1 << 15
_Term = Callable[[FloatArray, FloatArray, FloatArray, Callable[[float], FloatArray]], FloatArray]


class FiniteGas:
    """`atoms` independent s atoms around one s′ atom, at u = 0, with no exclusion radius.

    `shape`, `aspect` and `probe` are those of a job's [cloud]. `form` is "aligned" or "isotropic",
    or "3/2" or "1/2" for the spin model; "1/2" is exact for one atom, and otherwise only right at
    early times. `volume` is `atoms` unless given. The averages are quadratures, whose error a
    second gas with another `resolution` shows.

    >>> round(float(FiniteGas(100).signal(detuning=0, time=1.0)), 4)  # 0.5095 as N → ∞
    0.5098
    """

    def __init__(
        self,
        atoms: int,
        shape: str = "sphere",
        *,
        form: str = "aligned",
        aspect: Sequence[float] = (1, 1, 1),
        probe: str = "center",
        volume: float | None = None,
        resolution: float = 1.0,
    ) -> None:
        for name, value, choices in (
            ("shape", shape, ("sphere", "gaussian", "box")),
            ("form", form, ("aligned", "isotropic", "3/2", "1/2")),
            ("probe", probe, ("center", "random")),
        ):
            if value not in choices:
                raise ValueError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        if not 1 <= atoms <= MOST_ATOMS or atoms != int(atoms):
            raise ValueError(f"atoms must be a whole number from 1 to 10⁷, not {atoms}")
        if positive("aspect", aspect).shape != (3,):
            raise ValueError(f"aspect must be three numbers, not {aspect!r}")
        self._atoms, self._form = int(atoms), form
        self._geometry = Geometry(
            shape,
            float(positive("volume", atoms if volume is None else volume)),
            (aspect[0], aspect[1], aspect[2]),
            probe == "center" or shape == "box",
            float(positive("resolution", resolution)),
        )

    @cached_property
    def _density(self) -> Shares:
        return compute_shares(self._geometry, self._form, self._atoms, [(0, np.inf)])

    @property
    def _uncoupled(self) -> float:
        """What the quadrature misses lies far away, so it counts as clouds with V = 0."""
        return float(1 - self._density.weights.sum())

    def signal(self, detuning: ArrayLike, time: ArrayLike) -> FloatArray:
        """⟨S⟩, where S = 4V² sin²(Ωt/2)/Ω² is the signal of one cloud."""
        return _average(self._density, _signal, detuning, time)[0, ...]

    def signal_squared(self, detuning: ArrayLike, time: ArrayLike) -> FloatArray:
        """⟨S²⟩. R realizations have the standard error √((⟨S²⟩ − ⟨S⟩²)/R)."""
        return _average(self._density, _signal_squared, detuning, time)[0, ...]

    def amplitude(self, detuning: ArrayLike, time: ArrayLike) -> ComplexArray:
        """⟨a₀⟩."""
        swing = _average(self._density, lambda x, d, rabi, wave: wave(0.5), detuning, time)
        tilt = _average(
            self._density, lambda x, d, rabi, wave: wave(-0.5) * d / rabi, detuning, time
        )
        phase = np.exp(-0.5j * real("detuning", detuning) * real("time", time))
        return np.asarray(phase * (swing[0] - 1j * tilt[0]) + self._uncoupled * phase**2)

    def spectrum(
        self, detuning: ArrayLike, frequency: ArrayLike, broadening: ArrayLike
    ) -> FloatArray:
        """Re⟨a₀(ω + iε)⟩ = Re⟨z/(z + V²)⟩/(α + iΔ) with z = α(α + iΔ), for ε > 0.

        The pole is too sharp for any grid in V², so the mean is taken as a Mellin integral.
        """
        alpha = positive("broadening", broadening) - 1j * real("frequency", frequency)
        shifted = alpha + 1j * real("detuning", detuning)
        log = (np.log(alpha) + np.log(shifted)).ravel()
        shares, step = self._density, 0.08
        k = np.arange(step / 2, shares.band, step)
        s = 0.25 + 1j * k
        mellin = np.array([shares.weights[0] @ np.exp(-one * shares.xi) for one in s])
        # π/sin(πs), less the factor exp(−πk) that is needed to tame z^s.
        weight = -1j * step * np.exp(0.25j * np.pi) * mellin / (1 - np.exp(2j * np.pi * s))
        mean = np.array([np.exp(one * s - np.pi * k) @ weight for one in log])
        mean += np.array([np.exp(one * s - np.pi * k) @ weight for one in log.conj()]).conj()
        return np.asarray(((mean.reshape(shifted.shape) + self._uncoupled) / shifted).real)

    def radial_signal(
        self, inner: ArrayLike, outer: ArrayLike, detuning: ArrayLike, time: ArrayLike
    ) -> FloatArray:
        """The part of ⟨S⟩ on atoms between `inner` and `outer` (which may be infinite)."""
        low, high = nonnegative("inner", inner), nonnegative("outer", outer, infinite=True)
        require("outer", high, high >= low, "at least as large as inner")
        edges = np.stack(np.broadcast_arrays(low, high))
        lower, upper = self._weighted(edges, lambda edge: (0, edge), detuning, time)
        return np.asarray(upper - lower)

    def moment(self, power: ArrayLike, detuning: ArrayLike, time: ArrayLike) -> FloatArray:
        """Mₚ = ⟨Σₖ |cₖ|² rₖᵖ⟩ for p ≥ −2. In a finite cloud it exists for p ≥ 3 too."""
        p = real("power", power)
        require("power", p, p >= -2, "at least -2 in a finite gas")
        return self._weighted(p[None], lambda one: (one, np.inf), detuning, time)[0]

    def _weighted(
        self,
        labels: FloatArray,
        weighting: Callable[[float], tuple[float, float]],
        detuning: ArrayLike,
        time: ArrayLike,
    ) -> list[FloatArray]:
        """The signal under the weighting of each label; each row of labels is broadcast."""
        distinct, index = np.unique(labels, return_inverse=True)
        weightings = [weighting(float(label)) for label in distinct]
        shares = compute_shares(self._geometry, self._form, self._atoms, weightings)
        table = _average(shares, _signal, detuning, time)
        point = np.arange(table[0].size).reshape(table[0].shape)
        return [table.reshape(len(table), -1)[row, point] for row in index.reshape(labels.shape)]


def _signal(
    x: FloatArray, delta: FloatArray, rabi: FloatArray, wave: Callable[[float], FloatArray]
) -> FloatArray:
    return 2 * x / rabi**2 * (1 - wave(1))


def _signal_squared(
    x: FloatArray, delta: FloatArray, rabi: FloatArray, wave: Callable[[float], FloatArray]
) -> FloatArray:
    return (2 * x / rabi**2) ** 2 * (1.5 - 2 * wave(1) + wave(2) / 2)


def _average(shares: Shares, term: _Term, detuning: ArrayLike, time: ArrayLike) -> FloatArray:
    """Σ weights × term(V², Δ, Ω, wave), with the shares on a new first axis.

    wave(m) is cos(mΩt), and wave(−m) is sin(mΩt). Each is faded out where it is faster than
    anything in the shares, and so averages to zero.
    """
    delta, t = np.broadcast_arrays(real("detuning", detuning), nonnegative("time", time))
    x = np.exp(shares.xi)

    def block(deltas: FloatArray, times: FloatArray) -> FloatArray:
        rabi = np.sqrt(deltas**2 + 4 * x)

        def wave(multiple: float) -> FloatArray:
            window = shares.window(2 * abs(multiple) * times * x / rabi)
            angle = np.where(window > 1e-16, abs(multiple) * times * rabi, 0)
            return np.asarray(window * (np.cos if multiple > 0 else np.sin)(angle))

        return shares.weights @ term(x, deltas, rabi, wave).T

    count = 1 + delta.size * x.size // _BLOCK
    blocks = map(block, *(np.array_split(axis.reshape(-1, 1), count) for axis in (delta, t)))
    return np.concatenate(list(blocks), axis=1).reshape(len(shares.weights), *delta.shape)
