"""The method, the check and the batch that suit a job with pulses. Nothing here loads Numba."""

import math
from dataclasses import replace
from functools import partial

from frozengas.engine.pulses import segments
from frozengas.engine.solvers.checking import RAREST, SHARE, coprime_period, odd_period
from frozengas.engine.solvers.contract import Plan
from frozengas.engine.solvers.gas import planning as gas
from frozengas.engine.solvers.manybody import budget
from frozengas.engine.solvers.manybody import planning as manybody
from frozengas.engine.solvers.manybody.counts import Counts
from frozengas.engine.solvers.pulsed import costs
from frozengas.engine.solvers.pulsed.schedule import Schedule
from frozengas.engine.solvers.sparse import costs as frozen_costs
from frozengas.engine.solvers.sparse import planning as frozen
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.spec import Spec, changed, points_of

ACCURACY = 1e-5
"""What is promised of a₀ and of the signal of each realization."""
LARGEST_DENSE_CHECK = 300  # atoms

_LONGEST_CHECK = 3e10  # nanoseconds; the first realization of every run would wait for it
_CALL_NANOSECONDS = 1e8
_ORDINARY_STEPS = 200  # per time; few clouds take the Krylov method more
_LARGEST_FALLBACK = 800  # states, for which the dense method takes 600 MB


def schedule_of(spec: Spec) -> Schedule:
    """Raises `InputError` if its steps would never end."""
    costs.check_reach(schedule := Schedule.of(segments(spec), spec.time), spec.detuning)
    return schedule


def plan_sparse(spec: Spec) -> Plan:
    """The reduction is that of the same job without pulses."""
    problem, schedule, size = Problem.of(spec), schedule_of(spec), spec.cloud.count + 1
    plain = frozen.plan(replace(problem, solver="syevr") if problem.localized else problem)
    if plain.method == "syevr":
        cost = points_of(spec) * costs.dense(schedule, size)
        memory = plain.memory + costs.dense_memory(schedule, size)
        return replace(plain, batch=_batch(plain.batch, cost), memory=memory, work=cost)
    sites = problem.expected_sites(problem.largest_u)
    cost = plain.work + points_of(spec) * costs.chain(schedule, problem.detuning, sites)
    check_cost = _check_cost(schedule, problem)
    check = "syevr" if check_cost <= max(_LONGEST_CHECK, cost) else "none"
    memory, period = plain.memory + _check_memory(schedule, problem), odd_period(check_cost, cost)
    batch = _batch(plain.batch, cost)
    return Plan(plain.method, check, batch, size, memory, cost, check_period=period)


def gas_prices(spec: Spec) -> gas.Prices:
    schedule = schedule_of(spec)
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


def plan_manybody(spec: Spec) -> Plan:
    """It calls the dense method "syevr", and the Krylov method "lanczos"."""
    plain = manybody.plan(spec)
    if math.isinf(plain.memory):
        return plain
    schedule, sector = schedule_of(spec), manybody.sector_counts(spec)
    length = budget.span(float(schedule.time[-1]), float(abs(spec.u).max()))
    cost = {"syevr": _dense_cost(schedule, sector)}
    method, other, memory = "syevr", "none", 0
    if spec.run.solver != "syevr":
        steady = 1e9 * budget.relative_cost(sector, length, "lanczos")
        cost["lanczos"] = (
            costs.krylov(schedule, sector.states) + steady + 1e6 * len(schedule.segments)
        )
        if sector.states > _LARGEST_FALLBACK:
            cost["syevr"] = math.inf
        method, other = sorted(cost, key=cost.__getitem__)
        if cost[other] > RAREST * SHARE * cost[method]:
            other = method
        memory = budget.peak_memory(sector, len(spec.time), "lanczos")
    if method == "syevr" or sector.states <= _LARGEST_FALLBACK:
        memory += costs.dense_memory(schedule, sector.states)
    period = coprime_period(max(cost.get(other, 0) / cost[method], 2), points_of(spec))
    work, peak = points_of(spec) * cost[method], max(plain.memory, memory)
    batch = _batch(plain.batch, work)
    return Plan(method, other, batch, sector.states, peak, work, check_period=period)


def most_steps(spec: Spec) -> float:
    """Per time, beyond which the Krylov method hands a segment to the dense one."""
    schedule, sector = schedule_of(spec), manybody.sector_counts(spec)
    duration = sum(one.stop - one.start for one in schedule.varying)
    if sector.states > _LARGEST_FALLBACK or not duration:
        return math.inf
    break_even = _dense_cost(schedule, sector) / costs.krylov_step(sector.states) / duration
    return max(break_even, _ORDINARY_STEPS)


def _dense_cost(schedule: Schedule, sector: Counts) -> float:
    return costs.dense(schedule, sector.states, sector.itemsize) + 1


def _batch(plain: int, cost: float) -> int:
    """That of the job without pulses, unless a call would then take long."""
    while plain > 1 and plain * cost > _CALL_NANOSECONDS:
        plain = plain // 2 if plain <= 8 else max(8, plain // 16 * 8)
    return plain
