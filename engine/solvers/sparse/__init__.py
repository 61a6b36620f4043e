"""One excitation among frozen atoms, from positions to observables (thesis, Chapter 7)."""

import numpy as np

from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.solvers.contract import Batch, Need, Plan, Solve, Solver
from frozengas.engine.solvers.sparse import planning
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.spec import EXACT, Spec, shape_of


def _plan(spec: Spec) -> Plan:
    chosen = planning.plan(Problem.of(spec))
    dimension = spec.cloud.count + 1
    return Plan(chosen.method, chosen.check, chosen.batch, dimension, chosen.memory, chosen.cost)


def _build(spec: Spec) -> Solve:
    from frozengas.engine.solvers.sparse.solver import CloudSolver

    sampler, solver = Sampler(shape_of(spec), spec.run.seed), CloudSolver(Problem.of(spec))

    def solve(realizations: range) -> Batch:
        solution = solver.solve(sampler.positions(realizations), np.array(realizations))
        largest = {"difference": solution.largest_difference} if solution.checked else {}
        return Batch(solution.values, solution.checked, largest)

    return solve


SOLVER = Solver(EXACT, Need.AMPLITUDE | Need.SPECTRUM | Need.LOCALIZATION, _plan, _build)
