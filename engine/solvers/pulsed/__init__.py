"""Frozen atoms under pulses: a detuning that changes in time, by steps, ramps and rf.

`schedule` cuts a job's times into segments. The sparse model goes through `chains`, whose kernels
need only levels and weights; so does each probe of the infinite gas. The many-body models carry a
whole state, by `dense` or `krylov`. The dense method is also `solver = "syevr"` for every model,
and the spot check of the chains.
"""

from functools import partial

from frozengas.engine.pulses import segments
from frozengas.engine.solvers.contract import Need, Solve, Solver
from frozengas.engine.solvers.pulsed import planning
from frozengas.engine.spec import EXACT, Spec


def _build_sparse(spec: Spec) -> Solve:
    from frozengas.engine.solvers.pulsed.sparse import Clouds

    return Clouds(spec).solve


def _build_gas(spec: Spec) -> Solve:
    from frozengas.engine.solvers.gas.solver import GasSolver, Methods
    from frozengas.engine.solvers.pulsed.chains import PulsedChains
    from frozengas.engine.solvers.pulsed.direct import solve_directly, spot_check

    pieces, is_checked = segments(spec), planning.plan_gas(spec).check != "none"
    methods = Methods(
        chains=partial(PulsedChains, segments=pieces),
        direct=partial(solve_directly, pieces),
        check=partial(spot_check, pieces) if is_checked else None,
        prices=planning.gas_prices(spec),
    )
    return GasSolver(spec, methods).solve


def _build_manybody(spec: Spec) -> Solve:
    from frozengas.engine.solvers.manybody.realizations import ManyBodySolver
    from frozengas.engine.solvers.pulsed.manybody import solve

    choice = planning.for_states(spec)
    evolve = partial(solve, segments(spec), choice.most_steps)
    return ManyBodySolver(spec, evolve, (choice.method, choice.check)).solve


SPARSE = Solver(
    EXACT, Need.PULSE | Need.AMPLITUDE | Need.LOCALIZATION, planning.plan_sparse, _build_sparse
)
MANY_BODY = Solver(EXACT, Need.PULSE | Need.MANY_BODY, planning.plan_manybody, _build_manybody)
GAS = Solver(EXACT, Need.PULSE | Need.AMPLITUDE | Need.INFINITE, planning.plan_gas, _build_gas)
SOLVERS = (SPARSE, GAS, MANY_BODY)
