"""The models beyond one excitation, solved exactly for one frozen cloud at a time.

`states` lists the states of a model, and `system` joins them by `transitions`. `sweep` builds a
`hamiltonian` for each point and evolves it, by diagonalization or by `propagation`. `planning`
says beforehand what that will take, from `counts` and `budget`.
"""

from frozengas.engine.solvers.contract import Need, Solve, Solver
from frozengas.engine.solvers.manybody.planning import plan
from frozengas.engine.spec import EXACT, Spec


def _build(spec: Spec) -> Solve:
    from frozengas.engine.solvers.manybody.realizations import ManyBodySolver

    return ManyBodySolver(spec).solve


SOLVER = Solver(EXACT, Need.MANY_BODY, plan, _build)
