"""Frozen atoms under pulses: a detuning that changes in time, by steps, ramps and rf.

`schedule` cuts a job's times into segments. The sparse model goes through `chains`, whose kernels
need only levels and weights. The many-body models carry a whole state, by `dense` or `krylov`.
The dense method is also `solver = "syevr"` for every model, and the spot check of the chains.
"""

from functools import partial

from frozengas.engine.pulses import segments
from frozengas.engine.solvers.contract import Need, Solve, Solver
from frozengas.engine.solvers.pulsed import planning
from frozengas.engine.spec import EXACT, Spec


def _build_sparse(spec: Spec) -> Solve:
    from frozengas.engine.solvers.pulsed.sparse import Clouds

    return Clouds(spec).solve


def _build_manybody(spec: Spec) -> Solve:
    from frozengas.engine.solvers.manybody.realizations import Realizations
    from frozengas.engine.solvers.pulsed.manybody import solve

    choice = planning.for_states(spec)
    evolve = partial(solve, segments(spec), choice.most_steps)
    return Realizations(spec, evolve, (choice.method, choice.check)).solve


SPARSE = Solver(
    EXACT, Need.PULSE | Need.AMPLITUDE | Need.LOCALIZATION, planning.plan_sparse, _build_sparse
)
MANY_BODY = Solver(EXACT, Need.PULSE | Need.MANY_BODY, planning.plan_manybody, _build_manybody)
SOLVERS = (SPARSE, MANY_BODY)
