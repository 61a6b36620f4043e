"""The options of a fit that carry numbers."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

from frozengas.engine.errors import InputError, naming
from frozengas.engine.phrases import quoted
from frozengas.engine.units import lab, values

Value = TypeVar("Value")
Fixes: TypeAlias = Mapping[str, Any] | Iterable[str]
"""Values by name, or entries NAME=VALUE."""


def parsed(place: str, text: Any, parser: Callable[[Any], Value]) -> Value:
    with naming(place, ValueError):
        return parser(text)


def parse_fixed(fixes: Fixes, own: Mapping[str, Callable[[Any], float]]) -> dict[str, float]:
    """v is in rad/µs and the density in cm⁻³. `own` are the parsers of further parameters."""
    parsers: dict[str, Callable[[Any], float]] = {
        "v": lambda text: values.positive(lab.convert(text, "rad/us")),
        "u": lambda text: values.number(text, least=0),
        "offset": lambda text: values.number(text, -1e38, 1e38),
        "scale": _scale,
        "density": lab.density,
        **own,
    }
    fixed: dict[str, float] = {}
    for given, value in fixes.items() if isinstance(fixes, Mapping) else map(_split, fixes):
        name, place = given.strip().lower(), f"--fix {quoted(f'{given}={value}')}"
        if name not in parsers:
            raise InputError(f"{place}: no such parameter. {values.suggestion(name, parsers)}")
        if name in fixed or {name, *fixed} >= {"v", "density"}:
            raise InputError(f"{place}: this is fixed already. Give it once.")
        fixed[name] = parsed(place, value, parsers[name])
    return fixed


def _split(entry: str) -> tuple[str, str]:
    name, equals, text = entry.partition("=")
    if not equals:
        raise InputError(f"--fix {quoted(entry)}: expected NAME=VALUE, as in --fix u=4.")
    return name, text.strip()


def _scale(text: Any) -> float:
    if scale := values.number(text, -1e38, 1e38):
        return scale
    raise ValueError("a scale of 0 leaves no signal. Give another value.")
