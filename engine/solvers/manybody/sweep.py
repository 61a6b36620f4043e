"""The signal of one cloud at every point (u, Δ), with the checks that go with it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.kernels import lapack
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.solvers.manybody import propagation
from frozengas.engine.solvers.manybody.hamiltonian import Amplitudes, Hamiltonian, turn
from frozengas.engine.solvers.manybody.transitions import Transitions

_RESTARTS = {"lanczos": False, "restarted lanczos": True}
_ACCURACY = 1e-8
_EPSILON = float(np.finfo(np.float64).eps)
_ROUNDING_ALLOWANCE = 16  # the drift that rounding may cause, in units of ε‖H‖t
_HOPELESS_ROUNDING = 0.01  # ε‖H‖t


@dataclass(frozen=True)
class Solved:
    """The signal of one cloud, and the evidence for it. Each figure is the worst of all points."""

    signal: FloatArray  # axes (u, detuning, time)
    norm_drift: float  # |⟨ψ|ψ⟩ − 1|, over all times
    energy_drift: float | None  # |⟨H⟩ − ⟨H⟩₀| / scale at the last time, if H is constant
    scale: float  # a bound on ‖H‖
    rounding: float  # ε‖H‖t, about the most that double precision adds to the error
    tolerance: float = _ACCURACY

    def checked(self, method: str) -> Self:
        """Raises `RunError` if the norm or the energy has drifted by more than is promised."""
        norm, energy = self.norm_drift, self.energy_drift
        if not (norm <= self.accuracy and (energy or 0) <= self.accuracy):
            more = "" if energy is None else f" and the energy by {energy:.1e} of ‖H‖"
            raise RunError(
                f'The method "{method}" lost accuracy: the norm drifted by {norm:.1e}{more}, '
                f"where {self.accuracy:.1e} is allowed."
            )
        return self

    @property
    def accuracy(self) -> float:
        """What is promised of the signal, the norm and the energy."""
        return self.tolerance + _ROUNDING_ALLOWANCE * self.rounding


@dataclass(frozen=True)
class Sector:
    """The states that a model can reach. Built once, it serves every cloud."""

    transitions: Transitions
    detuned: FloatArray  # the diagonal of H is Δ times this
    observable: FloatArray  # the signal of each state


class Realization(NamedTuple):
    """One cloud, which starts in the state numbered `start`."""

    sector: Sector
    strengths: tuple[Amplitudes, Amplitudes]
    start: int

    def hamiltonian(self, u: float, diagonal: FloatArray) -> Hamiltonian:
        together = np.ascontiguousarray(self.strengths[0] + u * self.strengths[1])
        return Hamiltonian(self.sector.transitions, together, diagonal)


def solve(
    cloud: Realization, u: FloatArray, detuning: FloatArray, time: FloatArray, method: str
) -> Solved:
    if not (len(time) and time.min() >= 0):
        raise InputError("There must be one or more times, none negative.")
    sector, strengths, start = cloud
    time, places = np.unique(time, return_inverse=True)
    if not all(np.isfinite(part).all() for part in strengths):
        raise RunError("A coupling is not finite. Two atoms may be at the same place.")
    signal = np.empty((len(u), len(detuning), len(places)))
    worst = np.zeros(4)
    for i, j in np.ndindex(len(u), len(detuning)):
        hamiltonian = cloud.hamiltonian(float(u[i]), detuning[j] * sector.detuned)
        point = _solve_point(hamiltonian, sector.observable, start, time, method)
        signal[i, j] = point.signal[places]
        figures = point.norm_drift, point.energy_drift or 0.0, point.scale, point.rounding
        worst = np.maximum(worst, figures)
    return Solved(signal, *worst.tolist())


def rounding_error(scale: float, time: float) -> float:
    """ε‖H‖t. Raises `RunError` if that leaves no digit worth having."""
    rounding = _EPSILON * scale * time
    if not rounding <= _HOPELESS_ROUNDING:
        raise RunError(
            f"Double precision cannot follow energies of {scale:.3g} to time {time:g}. "
            "Two atoms are almost at the same place: move them, or set an exclusion radius."
        )
    return rounding


def _solve_point(
    hamiltonian: Hamiltonian, observable: FloatArray, start: int, time: FloatArray, method: str
) -> Solved:
    scale = hamiltonian.norm_bound()
    rounding = rounding_error(scale, float(time[-1]))
    if method == "syevr":
        levels, vectors = lapack.eigh(hamiltonian.dense())
        evolving = turn(levels, vectors, vectors[start, :, None].conj(), time)
    else:
        state = np.eye(1, len(observable), start)[0]
        evolving = propagation.evolve(hamiltonian, state, time, restart=_RESTARTS[method])
    batches = []
    for states in evolving:
        batches.append(_measure(states.view(np.float64), observable))
        last = states[:, -1].copy()
        del states  # before the next batch is formed
    norm, signal = np.concatenate(batches, axis=1)
    signal[time == 0] = observable[start]  # exactly, so that it has no spread
    norm_drift = float(np.abs(norm - 1).max())
    energy_drift = abs(hamiltonian.energy(last) - float(hamiltonian.diagonal[start])) / (scale or 1)
    return Solved(signal, norm_drift, energy_drift, scale, rounding).checked(method)


@kernel
def _measure(parts: FloatArray, observable: FloatArray) -> FloatArray:
    """⟨ψ|ψ⟩ and ⟨ψ|observable|ψ⟩ by time. A row of `parts` alternates Re ψ and Im ψ."""
    sums = np.zeros((2, parts.shape[1] // 2))
    for i in range(len(parts)):
        weight = observable[i]
        for t in range(sums.shape[1]):
            probability = parts[i, 2 * t] ** 2 + parts[i, 2 * t + 1] ** 2
            sums[0, t] += probability
            sums[1, t] += weight * probability
    return sums
