"""The ways to write a number: 1234.5, 1234,5, 1,234.5, 1.234,5, 1 234,5, 1.2345D+03."""

import math
import re
from typing import NamedTuple

# Full Unicode normalization is no option here: it would turn 10² into 102.
_TO_ASCII = (
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
    | dict.fromkeys(map(ord, "−–‐‑"), ord("-"))
    | dict.fromkeys(map(ord, "\u00a0\u2009\u202f’"), ord(" "))
)
_MISSING = re.compile(
    r"|[-–—?.*]+|[+-]?(?:nan|inf|infinity|∞)|n/?a|n\.a\.|null|none|missing"
    r"|#(?:n/a|nv|div/0!|value!|wert!|ref!|num!|zahl!|name\?|null!)",
    re.IGNORECASE,
)


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]+|[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+"
    return re.compile(
        rf"([+-]?(?:(?:{whole})(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+))(?<!,)"
        r"(?:(?:[eEdD]|\*\^| ?[x×*·] ?10\^)([+-]?[0-9]+))?"
    )


_POINT = _grammar(".", ",")
_COMMA = _grammar(",", ".")


class Readings(NamedTuple):
    """What a cell means with a decimal point and with a decimal comma; None for no number."""

    point: float | None
    comma: float | None


def readings(cell: str) -> Readings:
    """Both meanings of a cell.

    >>> readings("1,234")
    Readings(point=1234.0, comma=1.234)
    >>> readings("0,234")
    Readings(point=None, comma=0.234)
    """
    cell = _in_ascii(cell)
    return Readings(_value(_POINT.fullmatch(cell), ","), _value(_COMMA.fullmatch(cell), "."))


def is_number(cell: str) -> bool:
    """Whether the cell is a number with one decimal mark or the other."""
    cell = _in_ascii(cell)
    return bool(_POINT.fullmatch(cell) or _COMMA.fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or is what programs write for no value: NaN, n/a, #DIV/0!."""
    return bool(_MISSING.fullmatch(cell))


def _in_ascii(cell: str) -> str:
    return cell if cell.isascii() else cell.translate(_TO_ASCII)


def _value(match: re.Match[str] | None, group: str) -> float | None:
    if not match:
        return None
    digits = match[1].replace(group, "").replace(" ", "").replace("'", "").replace(",", ".")
    if match[2] and group in match[1]:
        return None  # Nobody groups the digits of a mantissa, so 1.234e3 is not ambiguous.
    value = float(f"{digits}e{match[2] or 0}")
    return value if math.isfinite(value) else None
