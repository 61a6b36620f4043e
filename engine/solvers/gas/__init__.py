"""One excitation in an endless frozen gas: `cloud.atoms = "infinite"`."""

from frozengas.engine.solvers.contract import Need, Solve, Solver
from frozengas.engine.solvers.gas.planning import plan
from frozengas.engine.spec import EXACT, Spec


def _build(spec: Spec) -> Solve:
    from frozengas.engine.solvers.gas.solver import GasSolver

    return GasSolver(spec, plan(spec)).solve


SOLVER = Solver(EXACT, Need.AMPLITUDE | Need.INFINITE | Need.SPECTRUM, plan, _build)
