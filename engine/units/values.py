"""The kinds of value that a job key takes. Each parser raises a ValueError that gives the cause."""

import difflib
import math
import numbers
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.errors import naming
from frozengas.engine.units.numerals import split_number

LARGEST = 1e12
"""No quantity in units of v or n^(-1/3) may exceed this, which keeps every product finite."""

_SECONDS = {"": 1, "s": 1, "sec": 1, "second": 1, "ms": 1e-3, "m": 60, "min": 60, "minute": 60}
_SECONDS |= {"h": 3600, "hr": 3600, "hour": 3600, "d": 86400, "day": 86400}


def spelled(value: Any) -> Any:
    """One quantity of Pint as the text that a job file would hold, and anything else as it is."""
    if _is_quantity(value) and isinstance(amount := np.asarray(value.magnitude)[()], numbers.Real):
        # Its registry may not be ours, and str() follows that registry's format.
        return f"{float(amount)!r} {value.units:D}".removesuffix(" dimensionless")
    return value


def _is_quantity(value: Any) -> bool:
    return hasattr(value, "magnitude") and hasattr(value, "units")


def shown(value: Any) -> str:
    """A value as a message quotes it."""
    value = spelled(value)
    text = f'"{value}"' if isinstance(value, str) else str(value)
    text = text.lower() if isinstance(value, bool) else " ".join(text.splitlines())
    return text if len(text) <= 60 else text[:57] + "..."


def suggestion(word: str, choices: Collection[str]) -> str:
    """The closest of the choices as a question, or else all of them."""
    for match in difflib.get_close_matches(word.lower(), choices, n=1):
        return f'Did you mean "{match}"?'
    return f"Choose from {', '.join(choices)}."


def choice(value: Any, choices: Collection[str]) -> str:
    if isinstance(value, str) and value.strip().lower() in choices:
        return value.strip().lower()
    raise ValueError(f"{shown(value)} is not known. {suggestion(str(value), choices)}")


def number(value: Any, least: float = -LARGEST, most: float = LARGEST) -> float:
    """A number, or text such as "2.5", "2×10^9" or "5%"."""
    given = spelled(value)
    amount, rest = split_number(given) if isinstance(given, str) else (None, "")
    try:
        if isinstance(given, bool) or not isinstance(given, numbers.Real | str):
            raise ValueError
        # -0.0 and 0.0 are one job.
        result = float(given if amount is None or rest else amount) + 0.0
    except ValueError:
        hint = " Write a decimal point, and no commas." if re.match(r",\d", rest) else ""
        raise ValueError(f"expected a number, not {shown(value)}.{hint}") from None
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise ValueError(f"expected a finite number, not {shown(value)}.")
    if not least <= result <= most:
        side, limit = ("least", least) if result < least else ("most", most)
        raise ValueError(f"must be at {side} {limit:g}, not {shown(value)}.")
    return result


def positive(value: Any, most: float = LARGEST) -> float:
    result = number(value, -math.inf, most)
    if result <= 0:
        raise ValueError(f"must be positive, not {shown(value)}.")
    if result < 1 / LARGEST:
        raise ValueError(f"must be at least {1 / LARGEST:g}, not {shown(value)}.")
    return result


def whole(value: Any, least: int = 1, most: int = 10**15) -> int:
    """An integer, which may be written 1e4 or 10,000."""
    if isinstance(value, str) and re.fullmatch(r"\d{1,30}|[1-9]\d?\d?(,\d{3}){1,9}", value.strip()):
        value = int(value.replace(",", ""))
    if not isinstance(value, numbers.Integral) or isinstance(value, bool):
        real = number(value, -math.inf, math.inf)
        if not real.is_integer():
            raise ValueError(f"expected a whole number, not {shown(value)}.")
        value = real
    if not least <= value <= most:
        side, limit = ("least", least) if value < least else ("most", most)
        raise ValueError(f"must be at {side} {limit:,}, not {shown(value)}.")
    return int(value)


def duration(value: Any) -> float:
    """Seconds, from a number, from "55 min" or "1 h 30 min", or from SLURM's [D-]H:MM:SS."""
    value = spelled(value)
    text = str(value).strip().lower()
    if clock := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d\d):(\d\d(?:\.\d+)?)", text):
        parts = zip(clock.groups("0"), (86400, 3600, 60, 1), strict=True)
        return positive(sum(float(part) * size for part, size in parts))
    if not isinstance(value, str):
        return positive(value)
    term = r"(\d+(?:\.\d*)?(?:e[+-]?\d+)?|\.\d+)\s*([a-z]*)\s*"
    terms = [
        (float(amount), _SECONDS.get(unit, _SECONDS.get(unit.removesuffix("s"))))
        for amount, unit in re.findall(term, text)
    ]
    if not terms or re.sub(term, "", text) or not all(size for _, size in terms):
        raise ValueError(
            f'expected seconds, or text such as "55 min" or "1:30:00", not {shown(value)}.'
        )
    return positive(sum(amount * size for amount, size in terms if size))


def sequence(value: Any) -> list[Any] | None:
    """The items of a list, tuple, range or array, or None for anything else."""
    if _is_quantity(value):
        return list(value) if np.ndim(value.magnitude) else None
    if isinstance(value, np.ndarray):
        return list(value.tolist()) if value.ndim else None
    return list(value) if isinstance(value, list | tuple | range) else None


def proportions(value: Any) -> Any:
    """Text such as "1:1:5" as a list, and anything else as it is."""
    return re.split(r"[:∶,x×]", value) if isinstance(value, str) else value


@dataclass(frozen=True)
class Range:
    """Evenly spaced values that include both ends. They are not allocated until asked for."""

    start: float
    stop: float
    points: int

    def __len__(self) -> int:
        return self.points


Grid: TypeAlias = tuple[float, ...] | Range


def grid(value: Any, least: float = -LARGEST, most: float = LARGEST) -> Grid:
    """A number, a list, or a table with start, stop, and points or step."""
    if isinstance(value, Range):
        value = vars(value)
    if isinstance(value, Mapping):
        return _range(value, least, most)
    items = sequence(value)
    if isinstance(value, str) and "," in value:
        raise ValueError(f"write a list in brackets, as in [1, 2.5], not {shown(value)}.")
    if isinstance(value, str) and ":" in value:
        example = "{ start = 0, stop = 15, step = 0.5 }"
        raise ValueError(f"write a range as {example}, not {shown(value)}.")
    if items == []:
        raise ValueError("the list is empty. Give at least one value.")
    values = tuple(number(item, least, most) for item in items or [value])
    ordered = np.sort(values)
    for repeated in ordered[1:][np.diff(ordered) == 0][:1]:
        raise ValueError(f"{repeated:g} is listed twice. Give each value once.")
    return values


def _range(table: Mapping[str, Any], least: float, most: float) -> Range:
    keys = ("start", "stop", "points", "step")
    for key in table:
        if key not in keys:
            raise ValueError(f'unknown key "{key}" in a range. {suggestion(str(key), keys)}')
    if "points" in table and "step" in table:
        raise ValueError("the range has both points and step. Give one of them.")
    parsed: list[Any] = []
    for key in ("start", "stop", "step" if "step" in table else "points"):
        if key not in table:
            raise ValueError(f'the range lacks "{key}". It needs start, stop, and points or step.')
        with naming(key, ValueError):
            if key == "step":
                parsed.append(_points(parsed[1] - parsed[0], number(table[key])))
            else:
                given = table[key]
                parsed.append(whole(given) if key == "points" else number(given, least, most))
    start, stop, points = parsed
    if points == 1 and start != stop:
        raise ValueError("one point cannot include both ends. Give more points, or one number.")
    if points > 1 and start == stop:
        raise ValueError("start equals stop, so the points coincide. Give one number.")
    return Range(start, stop, points)


def _points(span: float, step: float) -> int:
    if step == 0 or step < 0 < span:
        raise ValueError("it does not lead from start to stop. Give a positive step.")
    steps = abs(span / step)
    if steps > 1e14:
        raise ValueError("it is too small for this range. Give a larger one.")
    if abs(steps - round(steps)) > 1e-9 * steps:
        raise ValueError(
            f"it fits {steps:.10g} times between start and stop, but a range includes both ends. "
            "Change stop or step, or give points instead."
        )
    return round(steps) + 1


def expand(values: Grid) -> FloatArray:
    if not isinstance(values, Range):
        return np.array(values)
    result = np.linspace(values.start, values.stop, values.points)
    # A range through resonance must hold exactly 0, not 4e-16.
    result[1:-1][np.abs(result[1:-1]) < 4e-16 * abs(values.stop - values.start)] = 0.0
    return result


def ends(values: Grid) -> tuple[float, float]:
    """The smallest and the largest value."""
    members = (values.start, values.stop) if isinstance(values, Range) else values
    return min(members), max(members)
