"""How far the approximation is from the exact signal. docs/methods/wigner.md has the tables."""

import math
from typing import NamedTuple

import numpy as np

from frozengas.engine.solvers.wigner import planning
from frozengas.engine.spec import Spec, model_of, shape_of


class _Errors(NamedTuple):
    """The largest differences in the signal that were measured."""

    usual: float
    late: float
    """At three to four times the usual u·t."""
    pairs: float
    singles: float
    """With groups of two atoms, and of one."""
    lattice: float


# By whether the model has primed atoms and doublets, and then by the share of the rarer kind.
_MEASURED = {
    (False, False): {0.5: _Errors(0.015, 0.05, 0.03, 0.05, 0.015)},
    (False, True): {0.5: _Errors(0.03, 0.06, 0.03, 0.07, 0.04)},
    (True, False): {
        0.2: _Errors(0.03, 0.14, 0.09, 0.1, 0.09),
        0.5: _Errors(0.02, 0.07, 0.05, 0.08, 0.025),
    },
    (True, True): {
        1 / 9: _Errors(0.23, 0.41, 0.27, 0.31, 0.23),
        0.25: _Errors(0.09, 0.2, 0.1, 0.15, 0.09),  # all but the first are interpolated
        0.5: _Errors(0.02, 0.09, 0.04, 0.11, 0.02),
    },
}
_USUAL_TIME, _USUAL_U = 15, {True: 4, False: 1}
_LATEST = 4  # times the usual u·t: nothing was measured beyond
_FEW_GROUPS, _OF_FEW_GROUPS = 2.5, 0.015  # a cloud of no more groups has so much more error
_OF_WEAK_EXCHANGE = 0.03
_GOOD = 0.035
_NAME = "This is the cluster truncated Wigner approximation."


def bias(spec: Spec) -> float:
    """About the most by which the signal is off, however many realizations there are."""
    return float(f"{max(_errors(spec).values(), default=0.0):.2g}")


def notice(spec: Spec) -> str:
    if not (errors := _errors(spec)):
        return f"{_NAME} One group holds every atom, which makes it exact here."
    size = f"by up to about {bias(spec):.2g}"
    text = f"{_NAME} Where both can be computed, its signal differs from the exact one {size}."
    if bias(spec) > _GOOD:
        causes = " and ".join(cause for cause, error in errors.items() if cause and error > _GOOD)
        text = (
            f"{_NAME} This job is outside the range where it is good, because of {causes}: its "
            f"signal may be off {size}{', or more' * (_lateness(spec) > _LATEST)}."
        )
    unmeasured = " That was measured without pulses." * bool(spec.pulse)
    return f"{text}{unmeasured} The standard errors of a result leave this out."


def _errors(spec: Spec) -> dict[str, float]:
    """By their cause."""
    model, largest = model_of(spec), planning.cluster(spec)
    if largest == sum(planning.sizes(spec)) and not spec.cloud.is_infinite:
        return {}
    rows, share = _MEASURED[model.has_primed, model.has_doublets], planning.rarer_share(spec)
    known = _Errors(
        *(float(np.interp(share, [*rows], x)) for x in zip(*rows.values(), strict=True))
    )
    lateness = _lateness(spec)
    errors = {"the uneven mixture" * (share < 0.5): known.usual}
    if sum(planning.sizes(spec)) <= _FEW_GROUPS * planning.default_cluster(spec):
        errors["the small cloud"] = known.usual + _OF_FEW_GROUPS
    if spec.u.min() < _USUAL_U[model.has_primed] / 2:
        errors["the weak exchange"] = _OF_WEAK_EXCHANGE
    if lateness > 1.1:
        errors["the large u·t"] = float(np.interp(lateness, [1, 3], known[:2]))
    if largest < planning.default_cluster(spec):
        errors["the small groups"] = known.singles if largest == 1 else known.pairs
    if shape_of(spec).spacing is not None:
        errors["the regular places of the atoms"] = known.lattice
    # A large error is noise that has leaked into the signal, which takes time.
    early = math.sqrt(min(lateness, 1))
    return {cause: max(error * early, min(error, 0.03)) for cause, error in errors.items()}


def _lateness(spec: Spec) -> float:
    """u·t over that of the usual measurements. A weaker exchange counts as the usual one."""
    usual = _USUAL_U[model_of(spec).has_primed]
    exchange = max(float(spec.u.max()), abs(spec.interaction.w), usual)
    return exchange * float(spec.time.max()) / (usual * _USUAL_TIME)
