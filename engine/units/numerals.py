"""The ways to write a number: 1234.5, 1234,5, 1,234.5, 1 234,5, 1.2345D+03, 1.2×10³, 89.9%."""

import math
import re
from typing import NamedTuple

# Full Unicode normalization is no option here: it would turn 10² into 102.
_TO_ASCII = (
    {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}
    | dict.fromkeys(map(ord, "−–‐‑"), "-")
    | dict.fromkeys(map(ord, "\u00a0\u2009\u202f’"), " ")
    | dict.fromkeys(map(ord, "×·⋅∙"), "*")
    | str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
)
_MISSING = re.compile(
    r"|[-–—?.*]+|[+-]?(?:nan|inf|infinity|∞)|n/?a|n\.a\.|null|none|missing"
    r"|#(?:n/a|nv|div/0!|value!|wert!|ref!|num!|zahl!|name\?|null!)",
    re.IGNORECASE,
)


def _grammar(mark: str, group: str = "") -> re.Pattern[str]:
    """Its groups are the sign, the mantissa, the exponent and the percent sign."""
    whole = rf"[1-9][0-9]{{0,2}}(?:[{group} '][0-9]{{3}})+|[0-9]+" if group else r"\d+(?:_\d+)*"
    fraction = r"\d*" if group else rf"(?:{whole})?"
    ten = r"10 ?(?:\^|\*\*) ?[({]?"
    return re.compile(
        rf"([+-]?)(?:(?={ten})|((?:{whole})(?:[{mark}]{fraction})?|[{mark}]\d+)(?<!,))"
        rf"(?:(?:[eEdD]|\*\^|(?(2) ?[xX*] ?){ten})([+-]?\d+)[)}}]?|(?(2)|(?!)))( ?%)?"
    )


_POINT, _COMMA, _TYPED = _grammar(".", ","), _grammar(",", "."), _grammar(".")


class Readings(NamedTuple):
    """What a cell means with a decimal point and with a decimal comma; None for no number."""

    point: float | None
    comma: float | None


def readings(cell: str) -> Readings:
    """Both meanings of a cell.

    >>> readings("1,234"), readings("0,234").point
    (Readings(point=1234.0, comma=1.234), None)
    """
    cell = in_ascii(cell)
    point, comma = _value(_POINT.fullmatch(cell), ","), _value(_COMMA.fullmatch(cell), ".")
    return Readings(*(x if x is not None and math.isfinite(x) else None for x in (point, comma)))


def is_number(cell: str) -> bool:
    """Whether the cell is a number with one decimal mark or the other."""
    cell = in_ascii(cell)
    return bool(_POINT.fullmatch(cell) or _COMMA.fullmatch(cell))


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or is what programs write for no value: NaN, n/a, #DIV/0!."""
    return bool(_MISSING.fullmatch(cell))


def split_number(text: str) -> tuple[float | None, str]:
    """The number that a typed value starts with, and the rest. A comma or space may part a list.

    >>> split_number("2×10⁹ cm⁻³")
    (2000000000.0, 'cm^-3')
    """
    text = " ".join(in_ascii(text).split())
    match = _TYPED.match(text)
    return _value(match, "_"), text[match.end() if match else 0 :].strip()


def in_ascii(text: str) -> str:
    """The text with the plain forms of typographic signs, and ^ in front of superscripts."""
    return text if text.isascii() else re.sub("[⁰¹²³⁴-⁻]+", r"^\g<0>", text).translate(_TO_ASCII)


def _value(match: re.Match[str] | None, group: str) -> float | None:
    if not match:
        return None
    sign, mantissa, exponent, percent = match.groups("")
    if exponent and group != "_" and group in mantissa:
        return None  # Nobody groups the digits of a mantissa, so 1.234e3 is not ambiguous.
    digits = mantissa.replace(group, "").replace(" ", "").replace("'", "").replace(",", ".")
    # The percent sign moves the exponent, so that 10.61% has the bits of 0.1061.
    power = max(-9999, min(float(exponent or 0), 9999)) - 2 * bool(percent)
    return float(f"{sign}{digits or 1}e{power:.0f}")
