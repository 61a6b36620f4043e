"""The method, the check and the batch that suit a job with pulses. Nothing here loads Numba."""

import math
from dataclasses import dataclass, replace
from functools import partial

from frozengas.engine.pulses import segments
from frozengas.engine.solvers.contract import Plan
from frozengas.engine.solvers.gas import planning as gas
from frozengas.engine.solvers.manybody import budget
from frozengas.engine.solvers.manybody import planning as manybody
from frozengas.engine.solvers.manybody.checking import Check
from frozengas.engine.solvers.pulsed import costs
from frozengas.engine.solvers.pulsed.schedule import Schedule
from frozengas.engine.solvers.sparse import costs as frozen_costs
from frozengas.engine.solvers.sparse import planning as frozen
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.spec import Spec, changed

ACCURACY = 1e-5
"""What is promised of a₀ and of the signal of each realization."""
LARGEST_DENSE_CHECK = 300  # atoms

_CHECK_SHARE = 0.03
_LONGEST_CHECK = 3e10  # nanoseconds; the first realization of every run would wait for it
_CALL_NANOSECONDS = 1e8
_RAREST = 1000  # a check that is rarer than this would miss most runs
_ORDINARY_STEPS = 200  # per time; few clouds take the Krylov method more
_LARGEST_FALLBACK = 800  # states, for which the dense method takes 600 MB


def schedule_of(spec: Spec) -> Schedule:
    return Schedule.of(segments(spec), spec.time)


def for_clouds(problem: Problem, schedule: Schedule) -> frozen.Approach:
    """For the sparse model. The reduction is that of the same job without pulses."""
    costs.check_reach(schedule, problem.detuning)
    points, size = len(problem.u) * len(problem.detuning), problem.atoms + 1
    plain = frozen.plan(replace(problem, solver="syevr") if problem.localized else problem)
    if plain.method == "syevr":
        cost = points * costs.dense(schedule, size)
        memory = plain.memory + costs.dense_memory(schedule, size)
        return frozen.Approach("syevr", "none", _batch(plain.batch, cost), memory, cost)
    sites = problem.expected_sites(problem.largest_u)
    cost = plain.cost + points * costs.chain(schedule, problem.detuning, sites)
    check_cost = _check_cost(schedule, problem)
    check = "syevr" if check_cost <= max(_LONGEST_CHECK, cost) else "none"
    period = int(check_cost / (_CHECK_SHARE * cost)) | 1  # odd: it visits every group
    memory = plain.memory + _check_memory(schedule, problem)
    return frozen.Approach(plain.method, check, _batch(plain.batch, cost), memory, cost, period)


def plan_sparse(spec: Spec) -> Plan:
    chosen = for_clouds(Problem.of(spec), schedule_of(spec))
    dimension = spec.cloud.count + 1
    return Plan(chosen.method, chosen.check, chosen.batch, dimension, chosen.memory, chosen.cost)


def gas_prices(spec: Spec) -> gas.Prices:
    schedule = schedule_of(spec)
    costs.check_reach(schedule, spec.detuning)
    return gas.Prices(
        added=partial(costs.chain, schedule, spec.detuning),
        direct=lambda problem: costs.dense(schedule, problem.atoms + 1),
        check=partial(_check_cost, schedule),
    )


def plan_gas(spec: Spec) -> Plan:
    """The boxes are those of the same job without pulses."""
    schedule, plain = schedule_of(spec), gas.plan(spec, gas_prices(spec))
    largest = Problem.of(changed(spec, cloud={"atoms": int(plain.dimension) - 1}))
    if plain.method == "syevr":
        return replace(plain, memory=plain.memory + costs.dense_memory(schedule, largest.atoms + 1))
    is_checked = _check_cost(schedule, largest) <= max(_LONGEST_CHECK, plain.work)
    memory = plain.memory + _check_memory(schedule, largest)
    return replace(plain, check=plain.check if is_checked else "none", memory=memory)


def _checked_states(problem: Problem) -> int:
    """The spot check takes a small cloud whole, and a large one as a chain."""
    if problem.atoms <= LARGEST_DENSE_CHECK:
        return problem.atoms + 1
    return problem.expected_sites(problem.largest_u)


def _check_cost(schedule: Schedule, problem: Problem) -> float:
    reduction = frozen_costs.reductions(problem)["lanczos"]
    return costs.dense(schedule, _checked_states(problem)) + reduction


def _check_memory(schedule: Schedule, problem: Problem) -> int:
    reduction = frozen_costs.tuned_memory(problem, "lanczos", 1)
    return costs.dense_memory(schedule, _checked_states(problem)) + reduction


@dataclass(frozen=True)
class Choice:
    """For a many-body model. "syevr" is the dense method, and "propagate" the Krylov method."""

    method: budget.Method
    check: Check | None
    cost: float
    most_steps: float = math.inf
    """Per time, beyond which the Krylov method hands a segment to the dense one."""


def for_states(spec: Spec) -> Choice:
    schedule, sector = schedule_of(spec), manybody.sector_counts(spec)
    costs.check_reach(schedule, spec.detuning)
    length = budget.span(float(schedule.time[-1]), float(abs(spec.u).max()))
    cost: dict[budget.Method, float] = {
        "syevr": costs.dense(schedule, sector.states, sector.itemsize) + 1,
        "propagate": costs.krylov(schedule, sector.states)
        + 1e9 * budget.relative_cost(sector, length, "propagate")
        + 1e6 * len(schedule.segments),
    }
    if spec.run.solver == "syevr":
        return Choice("syevr", None, cost["syevr"])
    most_steps = math.inf
    if sector.states > _LARGEST_FALLBACK:
        cost["syevr"] = math.inf
    elif duration := sum(one.stop - one.start for one in schedule.varying):
        break_even = cost["syevr"] / costs.krylov_step(sector.states) / duration
        most_steps = max(break_even, _ORDINARY_STEPS)
    method, other = sorted(cost, key=cost.__getitem__)
    if cost[other] > _RAREST * _CHECK_SHARE * cost[method]:
        other = method
    period = math.ceil(max(cost[other] / cost[method], 2) / _CHECK_SHARE)
    while math.gcd(period, len(spec.u) * len(spec.detuning)) > 1:  # every point has its turn
        period += 1
    return Choice(method, Check(other, period), cost[method], most_steps)


def plan_manybody(spec: Spec) -> Plan:
    plain = manybody.plan(spec)
    if math.isinf(plain.memory):
        return plain
    choice, sector, schedule = for_states(spec), manybody.sector_counts(spec), schedule_of(spec)
    memory = 0 if choice.check is None else budget.peak_memory(sector, len(spec.time), "propagate")
    if choice.method == "syevr" or sector.states <= _LARGEST_FALLBACK:
        memory += costs.dense_memory(schedule, sector.states)
    work = len(spec.u) * len(spec.detuning) * choice.cost
    return replace(
        plain,
        method=manybody.NAMES[choice.method],
        check=manybody.NAMES[choice.check.method] if choice.check else "none",
        batch=_batch(plain.batch, work),
        memory=max(plain.memory, memory),
        work=work,
    )


def _batch(plain: int, cost: float) -> int:
    """That of the job without pulses, unless a call would then take long."""
    while plain > 1 and plain * cost > _CALL_NANOSECONDS:
        plain = plain // 2 if plain <= 8 else max(8, plain // 16 * 8)
    return plain
