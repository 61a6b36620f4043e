"""The numbers of a resonance a + b → c + d, from a complete [resonance] table."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from frozengas.engine.arrays import FloatArray
from frozengas.engine.resonance.dipoles import State, pair_average
from frozengas.engine.resonance.names import ATOMS, pair_name, read_state
from frozengas.engine.units.lab import v_from_density

if TYPE_CHECKING:
    from scipy.interpolate import CubicSpline


@dataclass(frozen=True)
class Transfer:
    """Fields are in V/cm, detunings in MHz, and dipoles in e·a₀."""

    atom: str
    states: tuple[State, State, State, State]
    radial: tuple[float, float]
    """|R| of a → c, and |R′| of b → d."""
    stark: tuple[tuple[float, float], ...]
    """Rows of the field and Δ = E(a) + E(b) − E(c) − E(d), by ascending field."""

    @classmethod
    def of(cls, table: Mapping[str, Any]) -> "Transfer":
        atom, (radial, radial_prime) = table["atom"], table["radial"]
        a, b, c, d = (read_state(name, atom) for name in (*table["initial"], *table["final"]))
        stark = tuple((field, detuning) for field, detuning in table["stark"])
        return cls(atom, (a, b, c, d), (abs(radial), abs(radial_prime)), stark)

    def __str__(self) -> str:
        return f"{self.atom} {pair_name(*self.states[:2])} → {pair_name(*self.states[2:])}"

    @property
    def is_alike(self) -> bool:
        """Whether it is of the kind a + a → c + d."""
        return self.states[0] == self.states[1]

    @property
    def mass(self) -> float:
        """In u."""
        return ATOMS[self.atom].mass

    @property
    def mu(self) -> float:
        return self.radial[0] / math.sqrt(3)

    @property
    def mu_prime(self) -> float:
        return self.radial[1] / math.sqrt(3)

    @property
    def pair_average(self) -> float:
        """⟨σ⟩ of the transfer."""
        return pair_average(*self.states)

    @property
    def exchange(self) -> tuple[float, float]:
        """For the models without m_j: a + c → c + a, then b + d → d + b, over the transfer."""
        a, b, c, d = self.states
        ratio = self.radial[0] / self.radial[1]
        return (
            pair_average(a, c, c, a) / self.pair_average * ratio,
            pair_average(b, d, d, b) / self.pair_average / ratio,
        )

    def v(self, density: float) -> float:
        """For the models without m_j, in rad/µs, at a density in cm⁻³."""
        return v_from_density(density, *self.radial, "isotropic") * self.pair_average

    @property
    def reach(self) -> tuple[float, float]:
        """The lowest and the highest field of the table."""
        return self.stark[0][0], self.stark[-1][0]

    def covers(self, field: ArrayLike) -> bool:
        size = self._folded(field)
        slack = 1e-12 * max(map(abs, self.reach))  # a field may have come in another unit
        return bool(np.all((self.reach[0] - slack <= size) & (size <= self.reach[1] + slack)))

    def detuning(self, field: ArrayLike) -> FloatArray:
        """Δ, by a cubic spline. Where the table does not cover a field, it follows the tangent."""
        size = self._folded(field)
        inside = np.clip(size, *self.reach)
        return np.asarray(self._spline(inside) + self._spline(inside, 1) * (size - inside))

    @functools.cached_property
    def crossings(self) -> tuple[float, ...]:
        """The fields at which Δ = 0, the weakest first."""
        roots = [*self._spline.roots(extrapolate=False), *(f for f, gap in self.stark if not gap)]
        found = {float(f"{root:.12g}") for root in roots if math.isfinite(root)}
        return tuple(sorted(found, key=lambda root: (abs(root), -root)))

    @property
    def field(self) -> float:
        """That of the first resonance."""
        return self.crossings[0]

    @property
    def slope(self) -> float:
        """dΔ/dF there."""
        return float(self._spline(self.field, 1))

    def _folded(self, field: ArrayLike) -> FloatArray:
        """Δ is even in the field, unless a table with negative fields says otherwise."""
        values = np.asarray(field, dtype=np.float64)
        return np.abs(values) if self.reach[0] >= 0 else values

    @functools.cached_property
    def _spline(self) -> "CubicSpline":
        from scipy.interpolate import CubicSpline

        fields, detunings = np.transpose(self.stark)
        return CubicSpline(fields, detunings)
