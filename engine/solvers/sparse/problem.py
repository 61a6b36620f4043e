"""What is to be solved for every realization."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.observables import OBSERVABLES, coordinates, shape
from frozengas.engine.spec import Spec, shape_of

_DECAYS = 24  # exp(−24) < 1e-10: a spectrum of broadening ε sees no time beyond 24/ε
_ROUNDED_PHASE = 1e-9
_OFFERED = ("signal", "a0_real", "a0_imag", "spectrum", "moment", "radial_signal")


def is_stiff(norm: float, time: float) -> bool:
    """Whether rounding in a matrix of this norm could show in the phases at this time."""
    return bool(np.finfo(float).eps * norm * time > _ROUNDED_PHASE)


@dataclass(frozen=True)
class Problem:
    """Everything about a job of the sparse model but the positions of its atoms."""

    atoms: int
    form: str
    period: float  # edge of the periodic box, or 0 for an open cloud
    u: FloatArray
    detuning: FloatArray
    time: FloatArray
    solver: str
    frequency: FloatArray | None = None
    broadening: FloatArray | None = None
    power: FloatArray | None = None
    radius_edges: FloatArray | None = None
    closest: float | None = None  # the distance of the closest pair, if the positions are fixed
    density: float = 1.0  # what fixed positions amount to
    tilt: float = 0.0

    @classmethod
    def of(cls, spec: Spec) -> "Problem":
        cloud, axes = shape_of(spec), coordinates(spec)
        return cls(
            spec.cloud.count,
            spec.interaction.form,
            cloud.period,
            spec.u,
            spec.detuning,
            spec.time,
            spec.run.solver,
            frequency=axes.get("frequency"),
            broadening=axes.get("broadening"),
            power=axes.get("power"),
            radius_edges=axes.get("radius_edges"),
            closest=cloud.spacing,
            density=cloud.crowding,
            tilt=spec.interaction.tilt,
        )

    @property
    def interaction(self) -> tuple[str, float, float]:
        """The last arguments of the functions in `kernels.couplings`."""
        return self.form, self.period, self.tilt

    def without_spectrum(self) -> "Problem":
        return replace(self, frequency=None, broadening=None)

    def points(self) -> Iterator[tuple[int, int, float, float]]:
        """(i, j, u[i], detuning[j]) for every point of the sweep."""
        for i, u in enumerate(self.u):
            for j, detuning in enumerate(self.detuning):
                yield i, j, float(u), float(detuning)

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each observable of one realization."""
        grids = vars(self) | {"radius": self.radius_edges}
        sizes = {name: len(x) for name, x in grids.items() if isinstance(x, np.ndarray)}
        return {x: shape(x, sizes) for x in _OFFERED if sizes.keys() >= {*OBSERVABLES[x].axes}}

    @property
    def localized(self) -> bool:
        """Whether the amplitudes of the s atoms are needed."""
        return self.power is not None or self.radius_edges is not None

    @property
    def largest_u(self) -> float:
        return float(np.abs(self.u).max())

    @property
    def horizon(self) -> float:
        """The time up to which a₀ must be right. The whole state is then right for half of it."""
        horizon = max(float(self.time.max()) * (2 if self.localized else 1), 1e-50)
        if self.broadening is not None:
            horizon = max(horizon, _DECAYS / float(self.broadening.min()))
        return horizon

    @property
    def bound(self) -> float:
        """The error that cutting a chain may leave in the state. That in a₀ is its square."""
        return 1e-9 if self.localized else 1e-5

    def expected_sites(self, u: float) -> int:
        """About where the chain of a random cloud is cut (a fit to measurements)."""
        sites = math.sqrt(self.atoms * self.density * abs(u) * self.horizon) + 10 if u else 2
        return int(min(sites, self.atoms + 1))
