"""The time and the memory of each part of the solver, without running it.

Times are in nanoseconds, fitted on one machine; benchmarks/growth.py compares them with the
real ones. Only their ratios matter. n counts the atoms, and m the sites of a chain.
"""

import math

from frozengas.engine.solvers.sparse.problem import Problem

_LARGEST_IN_LANES = 500  # atoms; beyond, the matrices of one vector leave the cache
_CACHE_BYTES = 1e7


def reductions(problem: Problem) -> dict[str, float]:
    """From a cloud to its chain, by each method that applies."""
    n, m = problem.atoms + 1, _longest(problem)
    costs = {"dsytrd": 5e4 + 15 * n**2 + (0.1 if problem.localized else 0.06) * n**3}
    if n <= _LARGEST_IN_LANES and not problem.localized:
        costs["householder"] = 0.9 * n**2 + 0.034 * n**3
    costs["lanczos"] = 4e4 + 30 * n
    if problem.largest_u:
        streamed = 2 * n**2 + 4 * n * m  # bytes in each step: the matrix and half the basis
        uncached = max(streamed - _CACHE_BYTES, 0)
        costs["lanczos"] += n**2 + m * (0.028 * streamed + 0.03 * uncached + 5 * n)
    return costs


def sweep(problem: Problem) -> float:
    """What every method has to do: draw the cloud, solve the chains, and add up the values."""
    values = sum(math.prod(shape) for shape in problem.shapes().values())
    chains = sum(_point(problem, problem.expected_sites(u)) for u in problem.u)
    return 4e3 + 40 * problem.atoms + len(problem.detuning) * chains + 3.5 * values


def idle_lanes(problem: Problem, lanes: int) -> float:
    """A lane of the QL kernel takes its time whether it holds a chain or not."""
    return lanes * _levels(_longest(problem))


def dense(problem: Problem) -> float:
    """One point by `dsyevr` and NumPy."""
    n = problem.atoms + 1
    return 1e5 + 0.18 * n**3 + 80 * n**2 + _observed(problem, n)


def residual(problem: Problem, method: str) -> float:
    """One check of a chain against its cloud."""
    n, m = problem.atoms + 1, _kept(problem, method)
    products = 8 * n**2 if problem.largest_u else 0
    basis = 0.04 * n**3 if method == "dsytrd" and not problem.localized else 10 * n * m
    return 5e5 + products + basis + 60 * m**2 + 1e4 * m + _observed(problem, m)


def dense_memory(problem: Problem) -> int:
    """Couplings, Hamiltonian, LAPACK's copy and eigenvectors; twice that for a very close pair."""
    return 64 * (problem.atoms + 1) ** 2 + 2**23


def residual_memory(problem: Problem, method: str) -> int:
    """The chain's eigenvectors and LAPACK's workspace, and a piece of the basis."""
    return 16 * _kept(problem, method) ** 2 + 1024 * problem.atoms + 2**23


def tuned_memory(problem: Problem, method: str, problems: int) -> int:
    """The reduction, and the levels of this many chains."""
    n, m = problem.atoms + 1, min(int(1.25 * _longest(problem)), problem.atoms + 1)
    reduction = {
        "householder": 32 * (n + 8) ** 2,
        "dsytrd": 8 * n**2,
        "lanczos": 8 * n * (m + 20) + (2 * n**2 if problem.largest_u else 0),
    }[method]
    localization = 24 * n * m + 2**23 if problem.localized else 0
    return reduction + localization + 16 * m * problems + 2**22


def _longest(problem: Problem) -> int:
    return problem.expected_sites(problem.largest_u)


def _kept(problem: Problem, method: str) -> int:
    """The sites that the reduction works out."""
    return _longest(problem) if method == "lanczos" else problem.atoms + 1


def _frequencies(problem: Problem) -> int:
    return math.prod(problem.shapes().get("spectrum", (0, 0, 0))[2:])


def _levels(m: int) -> float:
    return 1.3 * m**2


def _point(problem: Problem, m: int) -> float:
    """From a chain to the observables at one (u, Δ)."""
    times = len(problem.time)
    cost = _levels(m) + (0.15 * m + 2) * times + 0.3 * m * _frequencies(problem)
    if problem.localized:
        cost += 1.2e5 + 60 * m**2 + 0.05 * problem.atoms * (m + 30) * (m + 2 * times)
    return cost


def _observed(problem: Problem, levels: int) -> float:
    """From eigenvectors to the observables, in NumPy."""
    times = len(problem.time)
    cost = levels * (30 * times + 3 * _frequencies(problem))
    return cost + (0.12 * levels * problem.atoms * times if problem.localized else 0)
