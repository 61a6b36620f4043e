"""Frozen atoms under pulses: a detuning that changes in time, by steps, ramps and rf.

`schedule` cuts a job's times into segments. The sparse model goes through `chains`, whose kernels
need only levels and weights; so does each probe of the infinite gas. The many-body models carry a
whole state, by `dense` or `krylov`. The dense method is also `solver = "syevr"` for every model,
and the spot check of the chains.
"""

from functools import partial
from typing import TYPE_CHECKING

from frozengas.engine.pulses import segments
from frozengas.engine.solvers.contract import Need, Solve, Solver
from frozengas.engine.solvers.pulsed import planning
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.spec import EXACT, Spec

if TYPE_CHECKING:
    from frozengas.engine.solvers.sparse.solver import Methods


def _methods(spec: Spec) -> "Methods":
    from frozengas.engine.solvers.pulsed import chains, direct
    from frozengas.engine.solvers.sparse.solver import Methods

    pieces = segments(spec)
    return Methods(
        chains=partial(chains.PulsedChains, segments=pieces),
        direct=partial(direct.solve_directly, pieces),
        check=partial(direct.spot_check, pieces),
    )


def _build_sparse(spec: Spec) -> Solve:
    from frozengas.engine.solvers.sparse.solver import CloudSolver

    solver = CloudSolver(Problem.of(spec), planning.plan_sparse(spec), _methods(spec))
    return solver.drawing_from(spec)


def _build_gas(spec: Spec) -> Solve:
    from frozengas.engine.solvers.gas.solver import GasSolver

    return GasSolver(spec, planning.plan_gas(spec), _methods(spec), planning.gas_prices(spec)).solve


def _build_manybody(spec: Spec) -> Solve:
    from frozengas.engine.solvers.manybody.realizations import ManyBodySolver
    from frozengas.engine.solvers.pulsed.manybody import solve

    evolve = partial(solve, segments(spec), planning.most_steps(spec))
    return ManyBodySolver(spec, evolve, planning.plan_manybody(spec)).solve


_SINGLE = Need.PULSE | Need.AMPLITUDE
SOLVERS = [
    Solver(EXACT, _SINGLE | Need.LOCALIZATION, planning.plan_sparse, _build_sparse),
    Solver(EXACT, _SINGLE | Need.INFINITE, planning.plan_gas, _build_gas),
    Solver(EXACT, Need.PULSE | Need.MANY_BODY, planning.plan_manybody, _build_manybody),
]
