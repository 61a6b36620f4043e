"""The method, the check and the batch that suit a problem."""

import math

import numpy as np

from frozengas.engine.solvers.checking import odd_period
from frozengas.engine.solvers.contract import Plan
from frozengas.engine.solvers.sparse import costs
from frozengas.engine.solvers.sparse.problem import Problem, is_stiff

_LARGEST_DENSE_CHECK = 1000  # atoms
_LARGEST_TUNED_VALUE = 1e50  # of u, Δ and t; the kernels do not rescale against overflow
_STRONGEST = 0.35  # |K| r³
_CALL_NANOSECONDS = 3e7
_LONGEST_CALL_NANOSECONDS = 2e8
_CALL_BYTES = 3e6
# Those of the widest vectors, on every CPU: a plan depends on nothing but its problem.
_CLOUD_LANES, _CHAIN_LANES = 8, 32


def plan(problem: Problem) -> Plan:
    """From the problem alone, so that every rank chooses the same. Its `work` is in nanoseconds."""
    points, size = len(problem.u) * len(problem.detuning), problem.atoms + 1
    output = 8 * sum(math.prod(shape) for shape in problem.shapes().values())
    if problem.solver == "syevr" or is_extreme(problem):
        cost = points * costs.dense(problem)
        batch = _batch(cost, output, _CHAIN_LANES)
        return Plan(
            "syevr", "none", batch, size, batch * output + costs.dense_memory(problem), cost
        )

    reductions = costs.reductions(problem)
    method = min(reductions, key=reductions.__getitem__)
    cost = reductions[method] + costs.sweep(problem)
    batch = _batch(cost, output, points)
    cost += costs.idle_lanes(problem, max(_CHAIN_LANES - batch * points, 0)) / batch
    memory = batch * output + costs.tuned_memory(problem, method, batch * points)
    if problem.atoms > _LARGEST_DENSE_CHECK:
        check, check_cost = "residual", costs.residual(problem, method)
        memory += costs.residual_memory(problem, method)
    else:
        check, check_cost = "syevr", costs.dense(problem)
        memory += costs.dense_memory(problem)
    period = odd_period(check_cost, cost)
    return Plan(method, check, batch, size, memory, cost + check_cost / period, check_period=period)


def is_extreme(problem: Problem) -> bool:
    """Whether only the direct method is safe.

    A chain spreads the rounding error of a very close pair over all levels. Among random clouds
    such a pair is too rare to show in an average, but a fixed cloud is the whole result.
    """
    largest = max(problem.largest_u, np.abs(problem.detuning).max(), problem.horizon)
    if largest > _LARGEST_TUNED_VALUE:
        return True
    if problem.closest is None:
        return False
    coupling = _STRONGEST * min(problem.closest, _LARGEST_TUNED_VALUE) ** -3
    return is_stiff(max(problem.largest_u, 1) * coupling, problem.horizon)


def _batch(cost: float, output: int, points: int) -> int:
    """Enough to hide the cost of a call and to fill the lanes, but soon done and in the cache."""
    fills_lanes = min(_CHAIN_LANES / points, _LONGEST_CALL_NANOSECONDS / cost)
    batch = int(max(1, min(max(_CALL_NANOSECONDS / cost, fills_lanes), _CALL_BYTES / output, 128)))
    return batch if batch < _CLOUD_LANES else batch - batch % _CLOUD_LANES
