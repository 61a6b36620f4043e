"""How text, lists and numbers are put into messages."""

import math
from collections.abc import Iterable, Sequence

_MOST_CHARACTERS = 60
_MOST_ITEMS = 6


def quoted(text: str) -> str:
    """A user's text in quotes: short, on one line, and with nothing that steers a terminal."""
    short = text if len(text) <= _MOST_CHARACTERS else text[: _MOST_CHARACTERS - 1] + "…"
    return '"' + "".join(c if c.isprintable() else " " for c in short) + '"'


def listed(things: Sequence[object]) -> str:
    """The first few items, as in a sentence.

    >>> listed(["a", "b", "c"])
    'a, b and c'
    """
    items = [str(thing) for thing in things]
    if len(items) > _MOST_ITEMS:
        return f"{', '.join(items[:_MOST_ITEMS])} and more"
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"


def cited_lines(lines: Iterable[int]) -> str:
    """Ascending line numbers, with runs drawn together.

    >>> cited_lines([3, 4, 5, 9])
    'lines 3–5 and 9'
    """
    runs: list[list[int]] = []
    for line in lines:
        if runs and line == runs[-1][1] + 1:
            runs[-1][1] = line
        else:
            runs.append([line, line])
    noun = "line" if runs[0][0] == runs[-1][1] else "lines"
    return f"{noun} {listed([str(a) if a == b else f'{a}–{b}' for a, b in runs])}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def rounded_down(limit: float, digits: int) -> float:
    """A limit that a user can type, and that still holds."""
    if not limit > 1e-300:
        return 0.0
    unit = 10.0 ** (math.floor(math.log10(limit)) + 1 - digits)
    return math.floor(limit / unit) * unit


def duration(seconds: float) -> str:
    for unit, size in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 1.7 * size:
            return f"{seconds / size:,.1f} {unit}"
    return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.2g} s"
