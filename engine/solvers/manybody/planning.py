"""The method, the check and the memory that suit a job. Nothing here loads Numba."""

import math

from frozengas.engine.solvers.contract import Plan
from frozengas.engine.solvers.manybody import budget
from frozengas.engine.solvers.manybody.budget import Method
from frozengas.engine.solvers.manybody.checking import Check, choose_check
from frozengas.engine.solvers.manybody.counts import Counts, counts, digits
from frozengas.engine.spec import Spec, model_of, primed_atoms
from frozengas.engine.units.values import ends

NAMES = {"syevr": "syevr", "propagate": "lanczos", "restart": "restarted lanczos"}
_COUNTABLE = 60  # digits of a dimension; no exact count is tried beyond them
_QUICK = 200  # states, up to which a realization takes milliseconds


def plan(spec: Spec) -> Plan:
    if (size := digits(model_of(spec), spec.cloud.count, primed_atoms(spec))) > _COUNTABLE:
        dimension = 10**size if size < 300 else math.inf
        return Plan(NAMES["propagate"], "none", 1, dimension, math.inf, math.inf)
    sector, times, points = sector_counts(spec), len(spec.sweep.time), _points(spec)
    method, check = choose(spec)
    batch = 8 if sector.states * points <= _QUICK else 1
    methods = [method, check.method] if check else [method]
    return Plan(
        NAMES[method],
        NAMES[check.method] if check else "none",
        batch,
        dimension=sector.states,
        memory=max(budget.peak_memory(sector, times, m) for m in methods)
        + 8 * (batch + 1) * points * times,
        work=points * budget.relative_cost(sector, _span(spec), method),
    )


def sector_counts(spec: Spec) -> Counts:
    return counts(model_of(spec), spec.cloud.count, primed_atoms(spec))


def choose(spec: Spec) -> tuple[Method, Check | None]:
    if spec.run.solver == "syevr":
        return "syevr", None
    sector = sector_counts(spec)
    method = budget.choose_method(sector, _span(spec))
    return method, choose_check(sector, _span(spec), method, _points(spec))


def _points(spec: Spec) -> int:
    return len(spec.sweep.u) * len(spec.sweep.detuning)


def _span(spec: Spec) -> float:
    return budget.span(ends(spec.sweep.time)[1], sum(ends(spec.sweep.u)) / 2)
