"""What is to be solved for every realization, and the method that suits it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from frozengas.engine.arrays import FloatArray

_DECAYS = 24  # exp(−24) < 1e-10: a spectrum of broadening ε sees no time beyond 24/ε
_CHECK_SHARE = 0.03
_LARGEST_IN_LANES = 500  # atoms; beyond, the matrices of one vector leave the cache
_LARGEST_DENSE_CHECK = 1000
_LARGEST_TUNED_VALUE = 1e50  # of u, Δ and t; the kernels do not rescale against overflow
_CALL_NANOSECONDS = 3e7
_CALL_BYTES = 3e6
_LANES = 8


@dataclass(frozen=True)
class Problem:
    """Everything about a job of the sparse model but the positions of its atoms."""

    atoms: int
    form: Literal["aligned", "isotropic"]
    period: float  # edge of the periodic box, or 0 for an open cloud
    u: FloatArray
    detuning: FloatArray
    time: FloatArray
    solver: Literal["auto", "syevr"]
    frequency: FloatArray | None = None
    broadening: FloatArray | None = None
    power: FloatArray | None = None
    radius_edges: FloatArray | None = None

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each observable of one realization."""
        points, times = (len(self.u), len(self.detuning)), len(self.time)
        shapes: dict[str, tuple[int, ...]]
        shapes = dict.fromkeys(("signal", "a0_real", "a0_imag"), (*points, times))
        if self.frequency is not None and self.broadening is not None:
            shapes["spectrum"] = (*points, len(self.broadening), len(self.frequency))
        if self.power is not None:
            shapes["moment"] = (*points, len(self.power), times)
        if self.radius_edges is not None:
            shapes["radial_signal"] = (*points, len(self.radius_edges) + 1, times)
        return shapes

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
        """About where the chain of a cloud of density 1 is cut (a fit to measurements)."""
        sites = math.sqrt(self.atoms * abs(u) * self.horizon) + 10 if u else 2
        return int(min(sites, self.atoms + 1))


@dataclass(frozen=True)
class Plan:
    """How a problem is solved."""

    method: str  # "householder", "lanczos", "dsytrd" or "syevr"
    check: str  # "syevr", "residual" or "none"
    batch: int  # realizations per call
    memory: int  # peak bytes of a call
    check_period: int = 1  # realizations from one check to the next


def plan(problem: Problem) -> Plan:
    """Choose the method from the problem alone, so that every rank chooses the same.

    Costs are in nanoseconds, fitted on one machine. Only their ratios matter.
    """
    points = len(problem.u) * len(problem.detuning)
    output = 8 * sum(math.prod(shape) for shape in problem.shapes().values())
    extreme = max(problem.largest_u, np.abs(problem.detuning).max(), problem.horizon)
    if problem.solver == "syevr" or extreme > _LARGEST_TUNED_VALUE:
        batch = _batch(points * _dense_cost(problem), output)
        return Plan("syevr", "none", batch, batch * output + _dense_memory(problem))

    costs = _reduction_costs(problem)
    method = min(costs, key=costs.__getitem__)
    cost = costs[method] + len(problem.detuning) * sum(_point_cost(problem, u) for u in problem.u)
    check, check_cost, batch = "syevr", _dense_cost(problem), _batch(cost, output)
    if method == "lanczos" and problem.atoms > _LARGEST_DENSE_CHECK:
        check, check_cost = "residual", _residual_cost(problem)
    period = int(check_cost / (_CHECK_SHARE * cost)) | 1  # odd: it visits every group
    memory = batch * output + _tuned_memory(problem, method, batch * points)
    if check == "syevr":
        memory += _dense_memory(problem)
    return Plan(method, check, batch, memory, period)


def _batch(cost: float, output: int) -> int:
    batch = int(max(1, min(_CALL_NANOSECONDS / cost, _CALL_BYTES / output, 128)))
    return batch if batch < _LANES else batch - batch % _LANES


def _reduction_costs(problem: Problem) -> dict[str, float]:
    n, m = problem.atoms + 1, problem.expected_sites(problem.largest_u)
    costs = {"dsytrd": 5e4 + 15 * n**2 + (0.1 if problem.localized else 0.06) * n**3}
    if n <= _LARGEST_IN_LANES and not problem.localized:
        costs["householder"] = 0.4 * n**2 + 0.022 * n**3
    costs["lanczos"] = 2e4 + 30 * n
    if problem.largest_u:
        costs["lanczos"] += m * (0.03 * n**2 + 0.08 * n * m + 2 * n)
    return costs


def _point_cost(problem: Problem, u: float) -> float:
    """From a chain to the observables at one (u, Δ), and into the sums of a run."""
    m, times = problem.expected_sites(u), len(problem.time)
    cost = 0.8 * m**2 + (0.1 * m + 3) * times + 0.2 * m * _frequencies(problem)
    if problem.localized:
        cost += 5e4 + 30 * m**2 + 0.06 * problem.atoms * (m + 20) * (m + 2 * times)
    return cost


def _frequencies(problem: Problem) -> int:
    return math.prod(problem.shapes().get("spectrum", (0, 0, 0))[2:])


def _dense_cost(problem: Problem, size: int | None = None) -> float:
    """One point by `dsyevr` and NumPy."""
    n, times = size or problem.atoms + 1, len(problem.time)
    cost = 1e5 + 0.18 * n**3 + 80 * n**2 + n * (30 * times + 3 * _frequencies(problem))
    return cost + (0.12 * n * problem.atoms * times if problem.localized else 0)


def _residual_cost(problem: Problem) -> float:
    products = 8 * problem.atoms**2 if problem.largest_u else 0
    return products + _dense_cost(problem, problem.expected_sites(problem.largest_u))


def _dense_memory(problem: Problem) -> int:
    """The couplings, the Hamiltonian, LAPACK's copy and the eigenvectors; pieces of phases."""
    return 32 * (problem.atoms + 1) ** 2 + 2**23


def _tuned_memory(problem: Problem, method: str, problems: int) -> int:
    n, m = problem.atoms + 1, int(1.25 * problem.expected_sites(problem.largest_u))
    reduction = {"householder": 32 * (n + 8) ** 2, "dsytrd": 8 * n**2, "lanczos": 8 * n * (m + 80)}[
        method
    ]
    if method == "lanczos":
        reduction += 32 * m**2 + (2 * n**2 if problem.largest_u else 0)
    localization = 24 * n * m + 2**23 if problem.localized else 0
    return reduction + localization + 16 * m * problems + 2**22
