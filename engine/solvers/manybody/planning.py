"""The method, the check and the memory that suit a job. Nothing here loads Numba."""

import math

from frozengas.engine.solvers.contract import Plan
from frozengas.engine.solvers.manybody import budget
from frozengas.engine.solvers.manybody.counts import Counts, counts, uncountable
from frozengas.engine.spec import Spec, model_of, points_of, primed_atoms
from frozengas.engine.units.values import ends

_QUICK = 200  # states, up to which a realization takes milliseconds


def plan(spec: Spec) -> Plan:
    if dimension := uncountable(model_of(spec), spec.cloud.count, primed_atoms(spec)):
        return Plan("lanczos", "none", 1, dimension, math.inf, math.inf)
    sector, times, points = sector_counts(spec), len(spec.sweep.time), points_of(spec)
    span = budget.span(ends(spec.sweep.time)[1], sum(ends(spec.sweep.u)) / 2)
    method: budget.Method = "syevr"
    check, period = None, 1
    if spec.run.solver != "syevr":
        method = budget.choose_method(sector, span)
        check, period = budget.choose_check(sector, span, method, points)
    batch = 8 if sector.states * points <= _QUICK else 1
    memory = max(budget.peak_memory(sector, times, x) for x in (method, check) if x)
    memory += 8 * (batch + 1) * points * times
    work = points * budget.relative_cost(sector, span, method)
    return Plan(method, check or "none", batch, sector.states, memory, work, check_period=period)


def sector_counts(spec: Spec) -> Counts:
    return counts(model_of(spec), spec.cloud.count, primed_atoms(spec))
