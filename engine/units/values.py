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

LARGEST = 1e12
"""No quantity in units of v or n^(-1/3) may exceed this, which keeps every product finite."""

_SECONDS = {"": 1, "s": 1, "sec": 1, "second": 1, "ms": 1e-3, "m": 60, "min": 60, "minute": 60}
_SECONDS |= {"h": 3600, "hr": 3600, "hour": 3600, "d": 86400, "day": 86400}


def shown(value: Any) -> str:
    """A value as a message quotes it."""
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
    try:
        if isinstance(value, bool) or not isinstance(value, numbers.Real | str):
            raise ValueError
        result = float(value) + 0.0  # -0.0 and 0.0 are one job
    except ValueError:
        raise ValueError(f"expected a number, not {shown(value)}.") from None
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
    """An integer, which may be written 1e4."""
    if isinstance(value, str) and re.fullmatch(r"\s*\d{1,30}\s*", value):
        value = int(value)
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
    if isinstance(value, np.ndarray):
        return list(value.tolist()) if value.ndim else None
    return list(value) if isinstance(value, list | tuple | range) else None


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
    """A number, a list, or a table with start, stop and points."""
    if isinstance(value, Range):
        value = vars(value)
    if isinstance(value, Mapping):
        return _range(value, least, most)
    items = sequence(value)
    if isinstance(value, str) and "," in value:
        raise ValueError(f"write a list in brackets, as in [1, 2.5], not {shown(value)}.")
    if items == []:
        raise ValueError("the list is empty. Give at least one value.")
    values = tuple(number(item, least, most) for item in items or [value])
    ordered = np.sort(values)
    for repeated in ordered[1:][np.diff(ordered) == 0][:1]:
        raise ValueError(f"{repeated:g} is listed twice. Give each value once.")
    return values


def _range(table: Mapping[str, Any], least: float, most: float) -> Range:
    keys = ("start", "stop", "points")
    for key in table:
        if key not in keys:
            raise ValueError(f'unknown key "{key}" in a range. {suggestion(str(key), keys)}')
    parsed: list[Any] = []
    for key in keys:
        if key not in table:
            raise ValueError(f'the range lacks "{key}". It needs start, stop and points.')
        try:
            parsed.append(whole(table[key]) if key == "points" else number(table[key], least, most))
        except ValueError as error:
            raise ValueError(f"{key}: {error}") from None
    start, stop, points = parsed
    if points == 1 and start != stop:
        raise ValueError("one point cannot include both ends. Give more points, or one number.")
    if points > 1 and start == stop:
        raise ValueError("start equals stop, so the points coincide. Give one number.")
    return Range(start, stop, points)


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
