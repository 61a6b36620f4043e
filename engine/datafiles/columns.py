"""Which columns of a table hold the abscissa, the value and its error."""

import csv
import difflib
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.decimals import read_numbers
from frozengas.engine.datafiles.headings import Heading
from frozengas.engine.datafiles.table import Table
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import listed, quoted
from frozengas.engine.units.numerals import is_number

Observable: TypeAlias = Literal["signal", "width"]

_SHORTEST_GRID = 5  # Fewer values are evenly spaced by chance too often.


class Columns(NamedTuple):
    """0-based column numbers."""

    x: int
    value: int
    error: int | None = None


def split_option(text: str, option: str) -> list[str]:
    """The two or three columns that a user names. A name with a comma goes in double quotes."""
    entries = next(csv.reader([" ".join(text[:2000].split())], skipinitialspace=True), [])
    entries = [entry.strip() for entry in entries]
    if len(entries) not in (2, 3) or not all(entries):
        raise InputError(
            f"{option} {quoted(text)}: two or three columns are needed. Give X,VALUE or "
            "X,VALUE,ERROR, as names or as numbers from 1. X is the time, field or detuning."
        )
    return entries


def with_time_base(table: Table) -> tuple[Table, int | None]:
    """The table, and the column that counts the steps of its time base, if that is needed."""
    base, (first, *others) = table.base, table.shape.numeric
    if not base or any(table.heading(column).abscissa for column in table.shape.numeric):
        return table, None
    time = Heading(table.heading(0).text or "time base", "time", base.unit)
    if others and _counts_rows(table, first):
        return table.headed(first, time), first
    if others and (_is_grid(table, first) or not table.header.headings):
        is_base = first == 0 and np.allclose(_steps(table, 0), base.step, rtol=0.05, atol=0)
        return table.headed(0, time) if is_base else table, None
    column, rows = 0 if first else len(_all(table)), []
    for n, row in enumerate(table.rows):
        cells = [*map(row.cell, range(column)), str(n), *row.cells[column + 1 :]]
        rows.append(replace(row, cells=cells))
    shape = replace(table.shape, numeric=tuple(sorted({column, *table.shape.numeric})))
    time = replace(time, text="time base") if column else time
    return replace(table, rows=rows, shape=shape).headed(column, time), column


def given_columns(table: Table, entries: list[str]) -> Columns:
    """The columns that the user has named or numbered."""
    found = [_look_up(table, entry) for entry in entries]
    if len(set(found)) < len(found):
        raise _ask(table, f"{table.cite(max(found, key=found.count))} is named twice")
    return Columns(*found)


def infer_columns(table: Table, observable: Observable, against: str | None) -> Columns:
    """The columns that the header, or else the layout, leaves no doubt about."""
    if not any(heading.words or heading.unit for heading in table.header.headings):
        return _by_position(table)
    free = [c for c in _all(table) if _is_data(table, c, observable) and not _is_index(table, c)]
    errors = [column for column in free if _is_error(table, column)]
    free = [column for column in free if column not in errors]
    x = _abscissa(table, free, against)
    free.remove(x)
    value = _value(table, free, observable)
    free.remove(value)
    if unnamed := [column for column in free if not table.heading(column).text]:
        raise _ask(table, f"{table.cite(unnamed[0])} has no name, so it may or may not be an error")
    if not table.heading(x).abscissa or any(row.comment for row in table.header.rows):
        _refuse_swapped(table, x, value)  # "# dwell time" only looks like two names.
    for column in free:
        is_setting = table.heading(column).abscissa or "density" in table.heading(column).words
        if is_setting and 1 < _distinct(table, column) <= len(table.rows) / 2 >= _distinct(
            table, x
        ):
            raise _ask(
                table,
                f"{table.cite(x)} repeats while {table.cite(column)} changes, so these may be "
                "several scans. Keep one in the file, or name the columns to fit all rows as one",
            )
    return Columns(x, value, _error(table, errors, x, value, alone=len(free + errors) == 1))


def _all(table: Table) -> range:
    return range(max(table.shape.width, len(table.header.headings)))


def _look_up(table: Table, entry: str) -> int:
    if entry.isdecimal() and len(entry) < 10:
        if 1 <= int(entry) <= max((len(row.cells) for row in table.rows), default=0):
            return int(entry) - 1
        raise _ask(table, f"there is no column {entry} (they count from 1)")
    named = [column for column in _all(table) if table.heading(column).is_called(entry)]
    named = [column for column in named if table.heading(column).text == entry] or named
    if len(named) == 1:
        return named[0]
    if named:
        raise _ask(table, f"{len(named)} columns are called {quoted(entry)}")
    names = {heading.name.casefold(): heading.name for heading in table.header.headings}
    close = difflib.get_close_matches(entry.casefold(), names, n=1)
    hint = f" (did you mean {quoted(names[close[0]])}?)" if close else ""
    raise _ask(table, f"no column is called {quoted(entry)}{hint}")


def _by_position(table: Table) -> Columns:
    numeric = list(table.shape.numeric)
    for row in table.rows:
        beside = [c for c, cell in enumerate(row.cells) if c not in numeric and is_number(cell)]
        if beside and all(is_number(row.cell(column)) for column in numeric):
            cause = f"line {row.line} has other entries beside the data ({quoted(row.text)})"
            raise _ask(table, f"the columns have no names, and {cause}")
    # 0, 1, 2, … is an index, and not the abscissa, only if a grid stands next to it.
    if len(numeric) == 3 and _counts_rows(table, numeric[0]) and _is_grid(table, numeric[1]):
        del numeric[0]
    if len(numeric) != 2:
        cause = f"the {len(numeric)} columns of numbers have no names"
        for stray in (row for row in table.preamble[-1:] if len(row.cells) > 1):
            cause += f" (line {stray.line}, {quoted(stray.text)}, does not have one for each)"
        raise _ask(table, f"{cause}, so nothing tells the value, and whether one is its error")
    _refuse_swapped(table, *numeric)
    return Columns(*numeric)


def _is_data(table: Table, column: int, observable: Observable) -> bool:
    """A column with the right name counts even if it is empty, lest another stand in for it."""
    role = table.heading(column).role
    if column in table.shape.numeric or role == observable:
        return True
    return role in ("time", "error") and any(is_number(row.cell(column)) for row in table.rows)


def _is_index(table: Table, column: int) -> bool:
    heading = table.heading(column)
    if not heading.text:
        return column == 0 and all(row.cell(0).isdigit() for row in table.rows if row.cell(1))
    # N may as well count atoms or ions.
    is_named = heading.role == "index" and not heading.abscissa
    return is_named and (heading.words == ["index"] or _counts_rows(table, column))


def _is_error(table: Table, column: int) -> bool:
    """Besides the words for an error, "dS" and "ΔS" are errors when they follow "S"."""
    heading = table.heading(column)
    before = "".join(table.heading(column - 1).words) if column else ""
    differences = [prefix + before for prefix in ("d", "δ", "delta")] if before else []
    return heading.role == "error" or "".join(heading.words) in differences


def _abscissa(table: Table, free: list[int], against: str | None) -> int:
    kinds = {column: table.heading(column).abscissa for column in free}
    named = [column for column in free if kinds[column]]
    named = [column for column in named if kinds[column] == against] or named
    named = [column for column in named if _distinct(table, column) > 1] or named
    # A field or frequency that is only logged beside a time stands after it, and does not step.
    if named and kinds[named[0]] == "time":
        named = [c for c in named if kinds[c] == "time" or _is_grid(table, c)]
    elif named:
        named = [c for c in named if table.heading(c).role or kinds[c] != "detuning"] or named
    if len(named) > 1:
        what = " or ".join(dict.fromkeys(str(kinds[column]) for column in named))
        raise _ask(table, f"{listed([table.cite(c) for c in named])} may each be the {what}")
    # Otherwise it is the first column that is not named as something else. That one also beats
    # a constant, and a name that merely contains a known word.
    rest = [c for c in free if table.heading(c).role not in ("signal", "width", "aside")]
    rest = [c for c in rest if not kinds[c] or c in named]
    for column in named:
        is_first = not rest or column <= rest[0]
        is_scanned = _distinct(table, column) > 1 or len(free) == 2 or len(table.rows) == 1
        if (is_first or table.heading(column).is_plain) and is_scanned:
            return column
    moving = [column for column in free if column not in named or _distinct(table, column) > 1]
    rest = [column for column in rest if column in moving]
    if rest and table.heading(rest[0]).role in (None, "axis"):
        unit = table.heading(rest[0]).unit
        in_volts = unit and unit.kind == "voltage" and len(rest) == 1 < len(moving)
        if in_volts or (len(moving) == 2 and rest[0] == moving[0]):
            return rest[0]
    raise _ask(table, f"no column is named as a {against or 'time, field or detuning'}")


def _value(table: Table, free: list[int], observable: Observable) -> int:
    if not free:
        raise _ask(table, f"no column is left for the {observable}")
    headings = {column: table.heading(column) for column in free}
    asides = [c for c, h in headings.items() if h.role == "aside" or (h.role and h.abscissa)]
    rivals = [c for c in free if c not in asides and (c == free[0] or _distinct(table, c) != 1)]
    named = [column for column in rivals if headings[column].role == observable]
    # A name that merely contains a known word does not beat another column that may be meant.
    if len(named) == 1 and (rivals == named or headings[named[0]].is_plain):
        return named[0]
    free = [c for c in free if not (headings[c].abscissa and _distinct(table, c) == 1)] or free
    if len(free) > 1:
        raise _ask(table, f"{listed([table.cite(c) for c in free])} may each be the {observable}")
    if (role := headings[free[0]].role) in ("signal", "width") and role != observable:
        raise table.error(
            f"{table.cite(free[0])} looks like a {role}, not a {observable}. Give "
            f"{table.option('observable')} {role}, or choose with {table.option('columns')}."
        )
    return free[0]


def _error(table: Table, errors: list[int], x: int, value: int, alone: bool) -> int | None:
    own = set(table.heading(value).words)
    others = {word for c in _all(table) if c not in errors for word in table.heading(c).words}
    matches, doubts = [], []
    for column in errors:
        heading = table.heading(column)
        subject = heading.subject if heading.role == "error" else set()
        is_of_x = heading.unit and heading.unit.kind in ("time", "field")
        # A bare "error" belongs to the column before it, or else to the only one it can.
        if subject <= own and (subject or column == value + 1 or (alone and column != x + 1)):
            matches.append(column)
        elif not (subject - own) & (others | {"t"}) and not is_of_x:
            doubts.append(column)
    if len(matches) > 1 or (doubts and not matches):
        cited = listed([table.cite(column) for column in matches or doubts])
        raise _ask(table, f"{cited} may or may not be the error of {table.cite(value)}")
    return matches[0] if matches else None


def _refuse_swapped(table: Table, x: int, value: int) -> None:
    if _is_grid(table, value) and not _is_grid(table, x):
        cause = f"{table.cite(value)} moves in even steps and {table.cite(x)} does not"
        raise _ask(table, f"{cause}, so either may be the time or field")


def _distinct(table: Table, column: int) -> int:
    return len({cell for row in table.rows if is_number(cell := row.cell(column))})


def _steps(table: Table, column: int) -> FloatArray:
    values = read_numbers(table, column).values
    return np.diff(values[np.abs(values) < 1e300])


def _is_grid(table: Table, column: int) -> bool:
    """Whether the column moves in even steps: up, down, or up and then down."""
    steps = _steps(table, column)
    turns = np.count_nonzero(np.diff(np.sign(steps)))
    sizes = np.abs(steps[steps != 0])
    return bool(turns <= 2 and len(sizes) >= _SHORTEST_GRID - 1 and min(sizes) > 0.95 * max(sizes))


def _counts_rows(table: Table, column: int) -> bool:
    return bool(np.all(_steps(table, column) == 1))


def _ask(table: Table, cause: str) -> InputError:
    numeric = table.shape.numeric
    if len(table.rows) <= len(Columns._fields) and len(numeric) > _SHORTEST_GRID:
        return table.error(
            f"the numbers are in {len(numeric)} columns and hardly any rows, so each quantity "
            "seems to be a row. Transpose the table."
        )
    example = f"{table.option('columns')} {','.join(str(column + 1) for column in numeric[:2])}"
    has_unit = any(heading.unit for heading in table.header.headings)
    return table.error(
        f"{cause}. The numbers are in {listed([table.cite(column) for column in numeric])}. Give "
        f"{table.option('columns')} X,VALUE or X,VALUE,ERROR (such as {example})"
        + ("." if has_unit else f", and the unit of X, as with {table.option('time_unit')}.")
    )
