"""The table of solvers. A job gets the first that answers to its `run.solver` and can do it."""

import functools
import itertools
import operator

from frozengas.engine.errors import InputError
from frozengas.engine.solvers import gas, manybody, moving, pulsed, sparse, wigner
from frozengas.engine.solvers.contract import Need, Plan, Solver, needs
from frozengas.engine.spec import EXACT, Spec

SOLVERS: list[Solver] = [
    sparse.SOLVER,
    gas.SOLVER,
    manybody.SOLVER,
    *pulsed.SOLVERS,
    *moving.SOLVERS,  # last, as they would take frozen atoms too
    wigner.SOLVER,
]

_WORDS = {
    Need.INFINITE: 'cloud.atoms = "infinite"',
    Need.PULSE: "[[pulse]]",
    Need.MOTION: "moving atoms",
    Need.SPECTRUM: "[spectrum]",
    Need.LOCALIZATION: "[localization]",
}
_REASONS = {
    Need.SPECTRUM | Need.PULSE: "a spectrum needs levels that do not change in time",
    Need.SPECTRUM | Need.MOTION: "a spectrum needs levels that do not change in time",
    Need.LOCALIZATION | Need.MOTION: "moving atoms have no fixed distance from the s′ atom",
    Need.LOCALIZATION | Need.INFINITE: "the far tail of the excitation, and with it every moment "
    "of power 3 or more, grows with the cloud and has no limit",
    Need.MANY_BODY | Need.INFINITE: "the exact states of many atoms are too many to follow",
    Need.MOTION: "it groups the atoms once, by their places at the start",
    Need.AMPLITUDE: "a single excitation is solved exactly, and faster",
}


def names() -> list[str]:
    """The values of `run.solver`."""
    return list(dict.fromkeys(name for solver in SOLVERS for name in solver.names))


def solver_of(spec: Spec) -> Solver:
    """Raises `InputError` if none of that name can do the job, and names one that can."""
    name, asked = spec.run.solver, needs(spec)
    if solver := _first(name, asked):
        return solver
    subsets = (
        functools.reduce(operator.or_, some)
        for size in itertools.count(1)
        for some in itertools.combinations(asked, size)
    )
    conflict = next(some for some in subsets if not _first(name, some))
    what = " together with ".join(_WORDS.get(need, f'model "{spec.model}"') for need in conflict)
    why = f", as {_REASONS[conflict]}" if conflict in _REASONS else ""
    if cure := other_solver(spec):
        raise InputError(f'run.solver: "{name}" does not offer {what}{why}. {cure}')
    subject = "no solver offers" if not any(_first(x, conflict) for x in names()) else None
    raise InputError(f"{subject or f'the solver {name} does not offer'} {what}{why}.")


def plan_of(spec: Spec) -> Plan:
    return solver_of(spec).plan(spec)


def other_solver(spec: Spec) -> str:
    """A sentence that names another solver that takes this job, or "" if there is none."""
    own = _first(spec.run.solver, needs(spec))
    others = [
        f'"{solver.names[0]}"' + " (an approximation)" * (name not in EXACT)
        for name in names()
        if (solver := _first(name, needs(spec))) not in (None, own) and solver
    ]
    return f"It can be done with run.solver = {others[0]}." if others else ""


def _first(name: str, asked: Need) -> Solver | None:
    return next((one for one in SOLVERS if name in one.names and asked in one.offers), None)
