"""The options of `frozengas fit` that carry numbers."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from frozengas.engine.errors import InputError
from frozengas.engine.phrases import quoted
from frozengas.engine.units import lab, values
from frozengas.engine.units.spelling import parse_option


@dataclass(frozen=True)
class Dipoles:
    """μ and μ′ in e·a₀."""

    mu: float
    mu_prime: float


def parse_dipoles(mu: str | None, mu_prime: str | None) -> Dipoles | None:
    if mu is None and mu_prime is None:
        return None
    if mu is None or mu_prime is None:
        raise InputError("a density needs both dipoles. Give --mu and --mu-prime, in e·a₀.")
    return Dipoles(_parsed("--mu", mu, lab.dipole), _parsed("--mu-prime", mu_prime, lab.dipole))


def parse_broadening(text: str | None) -> float:
    """In MHz."""
    if text is None:
        return 0.0
    return _parsed("--broadening", text, lambda text: values.number(_frequency(text, 1), least=0))


def parse_fixed(entries: Sequence[str], is_width: bool, has_dipoles: bool) -> dict[str, float]:
    """From NAME=VALUE; v is in rad/µs and the density in cm⁻³."""
    parsers: dict[str, Callable[[str], float]] = {
        "v": lambda text: values.positive(_frequency(text, math.tau)),
        "u": lambda text: values.number(text, least=0),
        "offset": lambda text: values.number(text, -1e38, 1e38),
        "scale": _scale,
        "density": lab.density,
    }
    fixed: dict[str, float] = {}
    for entry in entries:
        name, equals, text = (part.strip() for part in entry.partition("="))
        name, place = name.lower(), f"--fix {quoted(entry)}"
        if not equals:
            raise InputError(f"{place}: expected NAME=VALUE, as in --fix u=4.")
        if name not in parsers:
            raise InputError(f"{place}: no such parameter. {values.suggestion(name, parsers)}")
        if name in fixed or {name, *fixed} >= {"v", "density"}:
            raise InputError(f"{place}: this is fixed already. Give it once.")
        if is_width and name in ("offset", "scale"):
            raise InputError(
                f"{place}: widths have no {name}. For an extra width use --broadening."
            )
        if name == "density" and not has_dipoles:
            raise InputError(f"{place}: this needs the dipoles. Give --mu and --mu-prime.")
        fixed[name] = _parsed(place, text, parsers[name])
    return fixed


def _parsed(place: str, text: str, parser: Callable[[str], float]) -> float:
    try:
        return parser(text)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None


def _scale(text: str) -> float:
    if scale := values.number(text, -1e38, 1e38):
        return scale
    raise ValueError("a scale of 0 leaves no signal. Give another value.")


def _frequency(text: str, megahertz: float) -> float:
    """A bare number as it is, and one with a unit in the unit of which 1 MHz is `megahertz`."""
    if not lab.has_unit(text):
        return values.number(text)
    unit = parse_option(text)
    if unit is None or unit.kind != "frequency":
        raise ValueError(
            f'expected a frequency such as "2 MHz" or "12.6 rad/us", not {quoted(text)}.'
        )
    return unit.size("MHz") * megahertz
