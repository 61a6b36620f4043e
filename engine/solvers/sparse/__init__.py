"""One excitation among frozen atoms, from positions to observables (thesis, Chapter 7)."""

from frozengas.engine.solvers.contract import Need, Plan, Solve, Solver
from frozengas.engine.solvers.sparse import planning
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.spec import EXACT, Spec


def _plan(spec: Spec) -> Plan:
    return planning.plan(Problem.of(spec))


def _build(spec: Spec) -> Solve:
    from frozengas.engine.solvers.sparse.solver import CloudSolver

    return CloudSolver(Problem.of(spec)).drawing_from(spec)


SOLVER = Solver(EXACT, Need.AMPLITUDE | Need.SPECTRUM | Need.LOCALIZATION, _plan, _build)
