"""Atoms in straight flight, for every model. docs/methods/motion.md derives the method.

A model's `dynamics` is `single` for one excitation and `many` otherwise. `evolution` lets it cruise
through a `flight`, except in the close `passes`, which `carriers` cross. `dense` is the check.
`tube` draws the part of an infinite gas that the s′ atom meets.
"""

from frozengas.engine.solvers.contract import Need, Solve, Solver
from frozengas.engine.solvers.moving.planning import plan
from frozengas.engine.spec import EXACT, Spec


def _build(spec: Spec) -> Solve:
    from frozengas.engine.solvers.moving.realizations import Flights

    return Flights(spec).solve


_DRIVEN = Need.MOTION | Need.PULSE
SOLVERS = [
    Solver(EXACT, _DRIVEN | Need.AMPLITUDE | Need.INFINITE, plan, _build),
    Solver(EXACT, _DRIVEN | Need.MANY_BODY, plan, _build),
]
