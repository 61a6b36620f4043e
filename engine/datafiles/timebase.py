"""The time base that an instrument states in place of a column of times."""

import re
from itertools import pairwise

import numpy as np

from frozengas.engine.datafiles.columns import Column
from frozengas.engine.datafiles.headings import Heading, parse_heading
from frozengas.engine.datafiles.splitting import split_cells, without_unit
from frozengas.engine.datafiles.table import STEP, DataFile
from frozengas.engine.units.numerals import split_number
from frozengas.engine.units.spelling import parse_unit

_ONLY_SECONDS = 1e-4  # A step that is finer than this is not meant in µs or ns.
_KEY = re.compile(rf"(?P<start>start|[xt](?:0|zero|origin|start))|(?P<step>{STEP})")


def apply_time_base(columns: list[Column], notes: list[str]) -> Column | None:
    """Fill a column with the times, if no other is an abscissa. Returns it if its unit is sure."""
    table, numeric = columns[0].table, [column for column in columns if column.is_numeric]
    start, step, unit = _stated(table)
    if not 1e-30 < step < 1e30 > abs(start) or any(c.heading.abscissa for c in numeric):
        return None
    time = numeric[0]
    if len(numeric) > 1 and time.counts_rows:
        time.values = (time.values + round(start / step, 9)) * step
    elif len(numeric) == 1 or (table.header.headings and not time.is_grid):
        time = columns[0] if time.index else Column(table, len(columns), Heading(), True)
        columns += [time] * bool(time.index)
        time.cells = [str(n) for n in range(len(table.rows))]
        time.values = (np.arange(len(table.rows)) + round(start / step, 9)) * step
    elif time.index or not np.allclose(time.steps, step, rtol=0.05, atol=0):
        return None
    time.heading, time.is_numeric = Heading(time.heading.name or "time", "time", unit), True
    notes.append(f"The file states a time base: from {start:g} in steps of {step:g}.")
    return time if step < _ONLY_SECONDS else None


def _stated(table: DataFile) -> tuple[float, float, str]:
    """A setting stands beside its name (LabVIEW's X0 and Delta_X) or below it (Rigol's)."""
    rows = sorted([*table.preamble[-200:], *table.header.rows, table.rows[0]])
    separator, found, is_sure = table.dialect.separator, {"start": 0.0, "step": 0.0}, False
    for row, below in pairwise(rows):
        cells = [*split_cells(re.sub(" *[=:] *", separator, row.text[:500]), separator), "", ""]
        for index, heading in enumerate(map(parse_heading, cells[:-2])):
            key = _KEY.fullmatch(re.sub("[ _]", "", heading.name.casefold()))
            for number, suffix in map(without_unit, (below.cell(index), cells[index + 1])):
                value, rest = split_number(number.replace(",", "."))
                unit = parse_unit(suffix or heading.unit_text or cells[index + 2])
                if key and value is not None and not rest and (not unit or unit.kind == "time"):
                    found[str(key.lastgroup)] = value * unit.size("s") if unit else value
                    # LabVIEW writes a step of 1 when it knows of none, and anything may increment.
                    is_time = (
                        unit or value < _ONLY_SECONDS or (value != 1 and key[0] != "increment")
                    )
                    is_sure = bool(is_time) if key["step"] else is_sure
    return found["start"], found["step"], "s" if is_sure else ""
