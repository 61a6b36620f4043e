"""Which columns of a table hold the time, the value and its error."""

import csv
import difflib
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from frozengas.engine.datafiles.decimals import read_numbers
from frozengas.engine.datafiles.headings import Heading
from frozengas.engine.datafiles.table import Table
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import listed, quoted
from frozengas.engine.units.numerals import is_number

Observable: TypeAlias = Literal["signal", "width"]

_SHORTEST_GRID = 5  # Fewer values are evenly spaced by chance too often.
_SETTINGS = {"detuning", "field", "frequency", "freq", "density"}


class Columns(NamedTuple):
    """0-based column numbers."""

    time: int
    value: int
    error: int | None = None


def split_option(option: str) -> list[str]:
    """The two or three entries of `--columns`. A name with a comma goes in double quotes."""
    entries = next(csv.reader([" ".join(option.split())], skipinitialspace=True), [])
    entries = [entry.strip() for entry in entries]
    if len(entries) not in (2, 3) or not all(entries):
        raise InputError(
            f"--columns {quoted(option)}: two or three columns are needed. Give TIME,VALUE or "
            "TIME,VALUE,ERROR, as names or as numbers from 1."
        )
    return entries


def given_columns(table: Table, entries: list[str]) -> Columns:
    """The columns that the user has named or numbered."""
    found = [_look_up(table, entry) for entry in entries]
    if len(set(found)) < len(found):
        twice = max(found, key=found.count)
        raise table.error(f"--columns names {table.cite(twice)} twice. Give different columns.")
    return Columns(*found)


def infer_columns(table: Table, observable: Observable) -> Columns:
    """The columns that the header, or else the layout, leaves no doubt about."""
    if not any(table.heading(column).words or table.heading(column).unit for column in _all(table)):
        return _by_position(table)
    free = [c for c in _all(table) if c in table.shape.numeric or _is_awaited(table, c, observable)]
    time = _time(table, free)
    free = [column for column in free if column != time and not _is_index(table, column)]
    value = _value(table, free, observable)
    free.remove(value)
    if unnamed := [column for column in free if not table.heading(column).text]:
        raise _ask(table, f"{table.cite(unnamed[0])} has no name, so it may or may not be an error")
    if table.header.rows and table.header.rows[0].comment:
        _refuse_swapped(table, time, value)  # "# dwell time" only looks like two names.
    _refuse_several_scans(table, free, time)
    return Columns(time, value, _error(table, free, time, value))


def _all(table: Table) -> range:
    return range(max(table.shape.width, len(table.header.headings)))


def _look_up(table: Table, entry: str) -> int:
    if entry.isdecimal() and len(entry) < 10:
        if 1 <= int(entry) <= max(len(row.cells) for row in table.rows):
            return int(entry) - 1
        raise _ask(table, f"there is no column {entry} (they count from 1)")
    named = [column for column in _all(table) if table.heading(column).is_called(entry)]
    exact = [column for column in named if table.heading(column).text == entry]
    if len(exact or named) == 1:
        return (exact or named)[0]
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
            raise _ask(
                table,
                f"the columns have no names, and line {row.line} has other entries beside the "
                f"data ({quoted(row.text)})",
            )
    # 0, 1, 2, … is an index, and not the time, only if a grid of times stands next to it.
    if len(numeric) == 3 and _counts_rows(table, numeric[0]) and _is_grid(table, numeric[1]):
        del numeric[0]
    if len(numeric) > 2:
        cause = f"the {len(numeric)} columns of numbers have no names"
        if (stray := table.header.stray) and len(stray.cells) > 1:
            cause += f" (line {stray.line}, {quoted(stray.text)}, does not have one for each)"
        raise _ask(
            table, f"{cause}, so nothing tells which is the value and whether one is its error"
        )
    _refuse_swapped(table, *numeric)
    return Columns(*numeric)


def _is_awaited(table: Table, column: int, observable: Observable) -> bool:
    """A column with the right name counts even if it is empty, lest another stand in for it."""
    role = table.heading(column).role
    has_numbers = any(is_number(row.cell(column)) for row in table.rows) if role else False
    return role == observable or (role in ("time", "error") and has_numbers)


def _is_index(table: Table, column: int) -> bool:
    heading = table.heading(column)
    if not heading.text:
        return column == 0 and all(row.cell(0).isdigit() for row in table.rows if row.cell(1))
    # N may as well count atoms or ions.
    return heading.role == "index" and (heading.words == ["index"] or _counts_rows(table, column))


def _time(table: Table, free: list[int]) -> int:
    times = [column for column in free if _is_time(table.heading(column))]
    if len(times) > 1:
        raise _ask(
            table, f"{listed([table.cite(column) for column in times])} may each be the time"
        )
    if times:
        return times[0]
    rest = [c for c in free if not _is_index(table, c) and not _is_error(table, c)]
    if len(rest) != 2 or table.heading(rest[0]).role not in (None, "axis"):
        raise _ask(table, "no column is named as a time")
    _refuse_swapped(table, rest[0], rest[1])
    return rest[0]


def _is_time(heading: Heading) -> bool:
    if heading.unit and heading.unit.kind == "time":
        # "counts/s" is a rate, but "pulse width (us)" is a time.
        return heading.role not in ("signal", "error")
    is_temperature = heading.words == ["t"] and heading.unit_text.endswith(("K", "C"))
    return heading.role == "time" and not is_temperature


def _value(table: Table, free: list[int], observable: Observable) -> int:
    values = [column for column in free if not _is_error(table, column)]
    named = [column for column in values if table.heading(column).role == observable]
    if len(named or values) > 1:
        cited = listed([table.cite(column) for column in named or values])
        raise _ask(table, f"{cited} may each be the {observable}")
    if not values:
        raise _ask(table, f"no column is left for the {observable}")
    value = (named or values)[0]
    role = table.heading(value).role
    if role in ("signal", "width") and role != observable:
        raise table.error(
            f"{table.cite(value)} looks like a {role}, not a {observable}. Give --observable "
            f"{role}, or choose the columns with --columns."
        )
    return value


def _is_error(table: Table, column: int) -> bool:
    """Besides the words for an error, "dS" and "ΔS" are errors when they follow "S"."""
    heading = table.heading(column)
    before = "".join(table.heading(column - 1).words) if column else ""
    differences = [prefix + before for prefix in ("d", "δ", "delta")] if before else []
    return heading.role == "error" or "".join(heading.words) in differences


def _error(table: Table, free: list[int], time: int, value: int) -> int | None:
    own = set(table.heading(value).words)
    others = {
        word for c in _all(table) for word in table.heading(c).words if not _is_error(table, c)
    }
    matches, doubts = [], []
    for column in (column for column in free if _is_error(table, column)):
        heading = table.heading(column)
        subject = heading.subject if heading.role == "error" else set()
        # A bare "error" belongs to the column before it, or else to the only one it can.
        is_placed = column == value + 1 or (free == [column] and column != time + 1)
        if subject <= own and (subject or is_placed):
            matches.append(column)
        elif not (subject - own) & (others | {"t"}) and not (
            heading.unit and heading.unit.kind == "time"
        ):
            doubts.append(column)
    if len(matches) > 1 or (doubts and not matches):
        cited = listed([table.cite(column) for column in matches or doubts])
        raise _ask(table, f"{cited} may or may not be the error of {table.cite(value)}")
    return matches[0] if matches else None


def _refuse_swapped(table: Table, time: int, value: int) -> None:
    if _is_grid(table, value) and not _is_grid(table, time):
        raise _ask(
            table,
            f"{table.cite(value)} rises in even steps and {table.cite(time)} does not, so either "
            "may be the time",
        )


def _refuse_several_scans(table: Table, free: list[int], time: int) -> None:
    """Times that repeat while a setting changes are not repeats of one measurement."""
    times = [row.cell(time) for row in table.rows if is_number(row.cell(time))]
    for column in free:
        if _SETTINGS.isdisjoint(table.heading(column).words) or _is_error(table, column):
            continue
        settings = {row.cell(column) for row in table.rows if is_number(row.cell(column))}
        if len(settings) > 1 and 2 * len(set(times)) <= len(times):
            raise _ask(
                table,
                f"the times repeat while {table.cite(column)} changes, so these may be several "
                "scans. Keep one in the file, or name the columns to fit all rows as one",
            )


def _steps(table: Table, column: int) -> list[float]:
    values = read_numbers(table, column).values
    return [float(step) for step in np.diff(values[np.isfinite(values)])]


def _is_grid(table: Table, column: int) -> bool:
    steps = _steps(table, column)
    return len(steps) >= _SHORTEST_GRID - 1 and 0 < min(steps) > 0.95 * max(steps)


def _counts_rows(table: Table, column: int) -> bool:
    return set(_steps(table, column)) <= {1.0}


def _ask(table: Table, cause: str) -> InputError:
    numeric = table.shape.numeric
    if len(table.rows) <= len(Columns._fields) and len(numeric) > _SHORTEST_GRID:
        return table.error(
            f"the numbers are in {len(numeric)} columns and hardly any rows, so each quantity "
            "seems to be a row. Transpose the table."
        )
    example = ",".join(str(column + 1) for column in numeric[:2])
    unit = "" if any(heading.unit for heading in table.header.headings) else ", and --time-unit"
    return table.error(
        f"{cause}. The numbers are in {listed([table.cite(column) for column in numeric])}. Give "
        f"--columns TIME,VALUE or TIME,VALUE,ERROR (such as --columns {example}){unit}."
    )
