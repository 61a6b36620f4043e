"""The cluster truncated Wigner approximation, for many excitations in hundreds of atoms.

A cloud's `pairs` are split into `groups`, which evolve exactly in each other's mean field. Groups
of one size form one of the `families`, with a `basis` built from the model's `ladders`. `samples`
adds the quantum noise, and `dynamics` takes the steps that `timing` chooses. `planning` says
beforehand what that will take, and `accuracy` how good it is.
"""

from dataclasses import replace

from frozengas.engine.solvers.contract import Need, Plan, Solve, Solver
from frozengas.engine.solvers.wigner.accuracy import bias, notice
from frozengas.engine.solvers.wigner.planning import default_cluster, plan
from frozengas.engine.spec import Spec


def _plan(spec: Spec) -> Plan:
    planned = plan(spec)
    return replace(planned, facts={**planned.facts, "signal_bias": bias(spec)})


def _build(spec: Spec) -> Solve:
    from frozengas.engine.solvers.wigner.realizations import Realizations

    return Realizations(spec).solve


SOLVER = Solver(
    ("wigner",),
    Need.MANY_BODY | Need.INFINITE | Need.PULSE,
    _plan,
    _build,
    approximation=notice,
    settings={"cluster": default_cluster},
)
