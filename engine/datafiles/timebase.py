"""The time base that an instrument states in place of a column of times."""

import re
from itertools import pairwise
from typing import NamedTuple

from frozengas.engine.datafiles.headings import parse_heading
from frozengas.engine.datafiles.splitting import Row, split_cells, without_unit
from frozengas.engine.units.numerals import split_number
from frozengas.engine.units.spelling import parse_unit

ONLY_SECONDS = 1e-4
"""A step that is finer than this is not meant in µs or ns."""

_KEY = re.compile(
    r"(?P<start>start|[xt](?:0|zero|origin|start))"
    r"|(?P<step>[xt]?increment|[xt]incr?|delta[xt]|sampl(?:e|ing)interval)"
)


class TimeBase(NamedTuple):
    """Row n was taken at `start` + n·`step`, in a `unit` that may be empty, says this `line`."""

    start: float
    step: float
    unit: str
    line: int


def find_time_base(rows: list[Row], separator: str) -> TimeBase | None:
    """A setting stands beside its name (LabVIEW's X0 and Delta_X) or below it (Rigol's)."""
    found: dict[str | None, tuple[float, bool, int]] = {}
    for row, below in pairwise(rows[:100]):
        cells = [*split_cells(re.sub(" *[=:] *", separator, row.text[:500]), separator), "", ""]
        for column, heading in enumerate(map(parse_heading, cells[:-2])):
            key = _KEY.fullmatch(re.sub("[ _]", "", heading.name.casefold()))
            for cell in (cells[column + 1], below.cell(column)) if key else ():
                number, suffix = without_unit(cell)
                value, rest = split_number(number.replace(",", "."))
                unit = parse_unit(suffix or heading.unit_text or cells[column + 2])
                if key and value is not None and not rest and (not unit or unit.kind == "time"):
                    # LabVIEW writes a step of 1 when it knows of none, and anything may increment.
                    sure = value < ONLY_SECONDS or (value != 1 and key[0] != "increment")
                    value *= unit.size("s") if unit else 1
                    found.setdefault(key.lastgroup, (value, sure or bool(unit), row.line))
    (start, *_), (step, sure, line) = (found.get(key, (0, False, 0)) for key in ("start", "step"))
    return TimeBase(start, step, "s" * sure, line) if 1e-30 < step < 1e30 > abs(start) else None
