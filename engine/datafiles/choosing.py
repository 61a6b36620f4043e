"""Which columns of a table hold the abscissa, the value and its error."""

import csv
import difflib

from frozengas.engine.datafiles.columns import SHORTEST_GRID, Column, MeasurandName
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import listed, quoted


class _DoubtError(Exception):
    """Why the user has to name the columns."""


def split_option(text: str, option: str) -> list[str]:
    """The two or three columns that a user names. A name with a comma goes in double quotes."""
    entries = next(csv.reader([" ".join(text[:2000].split())], skipinitialspace=True), [])
    if len(entries) not in (2, 3) or not all(entries):
        cure = "Give X,VALUE or X,VALUE,ERROR, as names or as numbers from 1."
        raise InputError(f"{option} {quoted(text)}: two or three columns are needed. {cure}")
    return [entry.strip() for entry in entries]


def choose(
    columns: list[Column], entries: list[str], observable: MeasurandName, against: str | None
) -> list[Column]:
    """The abscissa, the value and perhaps the error: as the user names them, or beyond doubt."""
    table, numeric = columns[0].table, [column for column in columns if column.is_numeric]
    try:
        if chosen := [_look_up(columns, entry) for entry in entries]:
            if len(set(chosen)) < len(chosen):
                raise _DoubtError(f"{max(chosen, key=chosen.count)} is named twice")
            return chosen
        if any(column.heading.words or column.heading.unit for column in columns):
            return _by_name(columns, observable, against)
        return _by_position(columns, numeric)
    except _DoubtError as doubt:
        if len(table.rows) <= 3 and len(numeric) > SHORTEST_GRID:
            raise table.error("each quantity seems to be a row. Transpose the table.") from None
        if not numeric:
            raise table.error("no column holds numbers throughout. Check the file.") from None
        option, example = table.option("columns"), ",".join(str(c.index + 1) for c in numeric[:2])
        unit = f", and a unit for X (such as {table.option('time_unit')} us)"
        raise table.error(
            f"{doubt}. The numbers are in {listed(numeric)}. Give {option} X,VALUE or X,VALUE,ERROR"
            f" (such as {option} {example}){unit * all(not c.heading.unit for c in numeric)}."
        ) from None


def _look_up(columns: list[Column], entry: str) -> Column:
    if entry.isdecimal() and len(entry) < 10:
        if 1 <= int(entry) <= len(columns):
            return columns[int(entry) - 1]
        raise _DoubtError(f"there is no column {entry} (they count from 1)")
    named = [column for column in columns if column.heading.is_called(entry)]
    if named := [column for column in named if column.heading.text == entry] or named:
        return _only(named, quoted(entry))
    names = {column.heading.name.casefold(): column.heading.name for column in columns}
    close = difflib.get_close_matches(entry.casefold(), names, n=1)
    hint = f" (did you mean {quoted(names[close[0]])}?)" if close else ""
    raise _DoubtError(f"no column is called {quoted(entry)}{hint}")


def _by_position(columns: list[Column], numeric: list[Column]) -> list[Column]:
    for column in (c for c in columns if not c.is_numeric and c.distinct):
        raise _DoubtError(f"the columns have no names, and {column} has entries beside the data")
    # 0, 1, 2, … is an index, and not the abscissa, only if a grid stands next to it.
    if len(numeric) == 3 and numeric[0].counts_rows and numeric[1].is_grid:
        numeric = numeric[1:]
    if len(numeric) != 2:
        cause = f"the {len(numeric)} columns of numbers have no names"
        for stray in (row for row in columns[0].table.preamble[-1:] if len(row.cells) > 1):
            cause += f" (line {stray.line}, {quoted(stray.text)}, does not have one for each)"
        raise _DoubtError(f"{cause}, so nothing tells the value, and whether one is its error")
    _refuse_swapped(*numeric)
    return numeric


def _by_name(columns: list[Column], observable: MeasurandName, against: str | None) -> list[Column]:
    free: list[Column] = []
    errors, before = free.copy(), ""
    for column in columns:
        role, name = column.heading.role, "".join(column.heading.words)
        # A column with the right name counts even if it is empty, lest another stand in for it.
        is_awaited = role == observable or (role in ("time", "error") and column.distinct)
        if (column.is_numeric or is_awaited) and not _is_index(column):
            is_difference = before and name in ("d" + before, "δ" + before, "delta" + before)
            (errors if role == "error" or is_difference else free).append(column)
        before = name
    free.remove(x := _abscissa(free, against))
    free.remove(value := _value(free, observable))
    if not x.heading.abscissa or any(row.comment for row in x.table.header.rows):
        _refuse_swapped(x, value)  # "# dwell time" only looks like two names.
    for column in free:
        if not column.heading.text:
            raise _DoubtError(f"{column} has no name, so it may or may not be an error")
        is_setting = column.heading.abscissa or "density" in column.heading.words
        if is_setting and 1 < column.distinct <= len(x.cells) / 2 >= x.distinct:
            raise _DoubtError(
                f"{x} repeats while {column} changes, so these may be several scans. Keep one in "
                "the file, or name the columns to fit all rows as one"
            )
    return [x, value, *_error(errors, x, value, free)]


def _is_index(column: Column) -> bool:
    heading = column.heading
    if not heading.text:
        return column.index == 0 and all(cell.isdigit() for cell in column.cells if cell)
    # N may as well count atoms or ions.
    is_named = heading.role == "index" and not heading.abscissa
    return is_named and (heading.words == ["index"] or column.counts_rows)


def _abscissa(free: list[Column], against: str | None) -> Column:
    """One that is named as such, or else the first of two. A constant is a setting."""
    moving = [c for c in free if len(free) < 3 or len(c.cells) < 2 or c.distinct != 1]
    named = [c for c in moving if c.heading.abscissa]
    named = [c for c in named if c.heading.abscissa == against] or named
    rest = [c for c in moving if c in named or c.heading.role in (None, "axis")]
    if named:
        # A field or frequency that is only logged stands after the abscissa, and does not step.
        first = named[0].heading.abscissa
        rivals = [c for c in named if c.heading.abscissa == "time" or c.heading.role == first]
        rivals = [c for c in named if c in rivals or c is named[0] or c.is_grid]
        x = _only(rivals, f"the {' or '.join(sorted({str(c.heading.abscissa) for c in rivals}))}")
        # A name that merely contains a known word does not beat a column in front of it.
        if x.heading.is_plain or x is rest[0] or (len(moving) == 2 and x.is_grid):
            return x
    elif rest and len(moving) > 1:
        is_only_voltage = len(rest) == 1 and rest[0].heading.kind == "voltage"
        if is_only_voltage or (len(moving) == 2 and rest[0] is moving[0]):
            return rest[0]
    raise _DoubtError(f"no column is named as a {against or 'time, field or detuning'}")


def _value(free: list[Column], observable: MeasurandName) -> Column:
    if not free:
        raise _DoubtError(f"no column is left for the {observable}")
    free = [c for c in free if not (c.heading.abscissa and c.distinct == 1)] or free
    rivals = [c for c in free if c.heading.role not in ("aside", "time", "field", "detuning")]
    named = [c for c in rivals if c.heading.role == observable]
    # A name that merely contains a known word does not beat another column that may be meant.
    rivals = [c for c in rivals if c in named or c.distinct != 1 or len(c.cells) == 1]
    if not rivals:  # as beside "signal - background"
        rivals = named = [c for c in free if c.heading.mentions(observable)]
    if len(named) == 1 and (rivals == named or named[0].heading.is_plain):
        return named[0]
    value = _only(free, f"the {observable}")
    if (role := value.heading.role) in ("signal", "width") and role != observable:
        cure = f"If it is one, give {value.table.option('observable')} {role}"
        raise _DoubtError(f"{value} looks like a {role}, not a {observable}. {cure}")
    return value


def _error(errors: list[Column], x: Column, value: Column, free: list[Column]) -> list[Column]:
    own = set(value.heading.words)
    others = {"t", *(word for column in (x, *free) for word in column.heading.words)}
    matches, doubts = [], []
    for column in errors:
        subject = column.heading.subject if column.heading.role == "error" else set()
        # A bare "error" belongs to the column before it, or else to the only one it can.
        is_alone = len(free + errors) == 1 and column.index != x.index + 1
        if subject <= own and (subject or column.index == value.index + 1 or is_alone):
            matches.append(column)
        elif not (subject - own) & others and column.heading.kind not in ("time", "field"):
            doubts.append(column)
    if len(matches) > 1 or (doubts and not matches):
        raise _DoubtError(f"{listed(matches or doubts)} may or may not be the error of {value}")
    return matches


def _only(columns: list[Column], part: str) -> Column:
    if len(columns) > 1:
        raise _DoubtError(f"{listed(columns)} may each be {part}")
    return columns[0]


def _refuse_swapped(x: Column, value: Column) -> None:
    if value.is_grid and not x.is_grid:
        cause = f"{value} moves in even steps and {x} does not"
        raise _DoubtError(f"{cause}, so either may be the time or field")
