"""What [lab] and [resonance] do to the other keys: convert their units, and fill some in."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from frozengas.engine.axes import dimension
from frozengas.engine.errors import InputError
from frozengas.engine.models import MODELS
from frozengas.engine.spec import Spec, model_of, transfer_of
from frozengas.engine.units import lab, values

_KINDS = {
    **dict.fromkeys(("exclusion", "positions"), "length"),
    **dict.fromkeys(("speed", "velocities"), "speed"),
    **dict.fromkeys(("rf_amplitude", "rf_frequency"), "frequency"),
    "duration": "time",
}
_BOLTZMANN = 8314.462618  # over the atomic mass unit, in (m/s)²/K


def kind_of(key: str) -> str | None:
    """What `Scales.reduce` calls the quantity of a key that may have a laboratory unit."""
    return found.name if (found := dimension(key)) else _KINDS.get(key)


def reduced(value: Any, kind: str, scales: lab.Scales | None) -> Any:
    """The value with every quantity in it turned into a number in the job's own units."""

    def reduce(item: Any) -> float:
        if scales is None:
            raise ValueError(
                f"{values.shown(item)} has a unit, which needs a [lab] section with the density, "
                "and mu and mu_prime or a [resonance]. Add one, or give a plain number."
            )
        return scales.reduce(item, kind)

    return converted(value, reduce)


def converted(value: Any, convert: Callable[[Any], float]) -> Any:
    """A number, list or range, with `convert` applied to whatever has a unit."""
    leaves: list[Any] = []

    def walk(item: Any) -> Any:
        if isinstance(item, Mapping):
            return {key: part if key == "points" else walk(part) for key, part in item.items()}
        if (parts := values.sequence(item)) is not None:
            return [walk(part) for part in parts]
        leaves.append(item)
        return convert(item) if lab.has_unit(item) else item

    result = walk(value)
    bare = [leaf for leaf in leaves if not lab.has_unit(leaf) and leaf not in (0, "0")]
    if bare and any(map(lab.has_unit, leaves)):
        raise ValueError(f"{values.shown(bare[0])} has no unit, but others do. Give each a unit.")
    return result


def check_kind(spec: Spec) -> None:
    """Refuse a model whose atoms cannot make the named resonance."""
    transfer = transfer_of(spec)
    if transfer and model_of(spec).has_primed == transfer.is_alike:
        fitting = [
            f'"{name}"'
            for name, model in MODELS.items()
            if model.has_doublets or model.has_primed != transfer.is_alike
        ]
        kind = "one state (a + a)" if transfer.is_alike else "two states (a + b)"
        raise InputError(
            f'model: "{spec.model}" cannot run this resonance, whose atoms start in {kind}. Use '
            f"{' or '.join(fitting)}."
        )


def exchanges(spec: Spec) -> dict[str, float]:
    """The u, and with named states also the w, that the dipoles give."""
    model = model_of(spec)
    if transfer := transfer_of(spec):
        own = transfer.mu / transfer.mu_prime, transfer.mu_prime / transfer.mu
        return model.exchanges(*(own if model.has_doublets else transfer.exchange))
    if spec.lab is None:
        return {}
    mu, mu_prime = spec.lab.mu, spec.lab.mu_prime
    if mu is None or mu_prime is None:
        key = "mu" if mu is None else "mu_prime"
        raise InputError(f"lab.{key}: is missing, and [lab] needs it, or a [resonance] section.")
    return {"u": model.exchanges(mu / mu_prime, mu_prime / mu)["u"]}


def thermal_speed(spec: Spec) -> float:
    """√(kT/m), in v·n^(-1/3)."""
    given, transfer, scales = spec.lab, transfer_of(spec), spec.scales
    assert given is not None
    assert scales is not None
    if not (mass := given.mass or (transfer and transfer.mass)):
        raise InputError('lab.temperature: needs lab.mass, as in "85 u", or a [resonance].')
    return math.sqrt(_BOLTZMANN * (given.temperature or 0) / mass) / (scales.v * scales.length)
