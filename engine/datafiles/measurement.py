"""A measured signal or width against time, from a file as a laboratory saves it."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.datafiles.columns import (
    Columns,
    Observable,
    given_columns,
    infer_columns,
    split_option,
)
from frozengas.engine.datafiles.decimals import read_numbers
from frozengas.engine.datafiles.scales import TIME_UNIT, WIDTH_UNIT, absolute_errors, scaled
from frozengas.engine.datafiles.splitting import Row
from frozengas.engine.datafiles.table import Table, read_table
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import cited_lines, listed, quoted
from frozengas.engine.units.numerals import is_missing, is_number
from frozengas.engine.units.spelling import Unit

# Instruments that follow SCPI write 9.9e37 for an overload, and 9.91e37 for no number.
_OVERLOAD = 9.9e37


@dataclass(frozen=True)
class Measurement:
    """Values against `time` in µs, ascending, with repeated times in the order of the file.

    Widths are in MHz (E/h), and `error` has the unit of `value`. `label` is the file's heading of
    the value. `notes` are sentences for the user on what was taken and what was skipped.
    """

    time: FloatArray
    value: FloatArray
    error: FloatArray | None
    label: str
    notes: tuple[str, ...]


def read_measurement(
    path: Path,
    *,
    observable: Observable = "signal",
    columns: str | None = None,
    time_unit: str | None = None,
    width_unit: str | None = None,
) -> Measurement:
    """Read a table, or raise an `InputError` that asks for what the file does not tell.

    `columns` is "TIME,VALUE" or "TIME,VALUE,ERROR", as names or as numbers from 1. A unit given
    here wins over the header's.
    """
    if width_unit is not None and observable != "width":
        raise InputError("--width-unit is for widths only. Add --observable width, or drop it.")
    given_time, given_width = TIME_UNIT.parse(time_unit), WIDTH_UNIT.parse(width_unit)
    entries = split_option(columns) if columns is not None else []
    table = read_table(path, entries)
    chosen = given_columns(table, entries) if entries else infer_columns(table, observable)

    notes: list[str] = []
    used = [column for column in chosen if column is not None]
    numbers = [read_numbers(table, column) for column in used]
    cells = np.column_stack([column.values for column in numbers])
    kept = _usable_rows(table, used, cells, notes)
    unit = TIME_UNIT.resolve(table, chosen.time, given_time, notes)
    width = _width_unit(table, chosen.value, given_width, notes) if observable == "width" else None
    if any(column.decimal_comma for column in numbers):
        notes.append("Commas in numbers are read as decimal marks.")

    time, value = scaled(cells[kept, 0], unit.size("us")), cells[kept, 1]
    error = _errors(table, chosen, kept, cells, width, notes)
    if width:
        value = scaled(value, width.size("MHz"))
    if np.any(np.diff(time) < 0):
        notes.append("The rows are sorted by time.")
    order = np.argsort(time, kind="stable")
    return Measurement(
        time[order],
        value[order],
        None if error is None else error[order],
        table.heading(chosen.value).text,
        (*_choices(table, chosen, len(kept), unit, width), *notes),
    )


def _width_unit(table: Table, column: int, given: Unit | None, notes: list[str]) -> Unit:
    words = set(table.heading(column).words)
    if given is None and words & {"hwhm", "half", "halfwidth"} and not words & {"full", "fwhm"}:
        raise table.error(
            f"{table.cite(column)} looks like a half width, but full widths are needed. Give "
            '--width-unit: "2 MHz" doubles a column in MHz, and "MHz" takes it as it is.'
        )
    return WIDTH_UNIT.resolve(table, column, given, notes)


def _errors(
    table: Table,
    chosen: Columns,
    kept: IntArray,
    cells: FloatArray,
    width: Unit | None,
    notes: list[str],
) -> FloatArray | None:
    if chosen.error is None:
        return None
    errors, own = cells[kept, 2], table.heading(chosen.error).unit
    if width and own and own.kind == "frequency" and own != table.heading(chosen.value).unit:
        errors = scaled(errors, own.size("MHz"))
        notes.append(f"The errors are converted from {own} to MHz.")
    else:
        errors = absolute_errors(table, (chosen.value, chosen.error), cells[kept, 1], errors, notes)
        errors = scaled(errors, width.size("MHz")) if width else errors
    if np.any(errors <= 0):
        row = table.rows[kept[np.argmax(errors <= 0)]]
        raise table.error(
            f"{quoted(row.cell(chosen.error))} in {table.cite(chosen.error)} gives an error that "
            "is not positive. Correct it, or leave the errors out with --columns "
            f"{chosen.time + 1},{chosen.value + 1}.",
            row,
        )
    return errors


def _usable_rows(table: Table, used: list[int], cells: FloatArray, notes: list[str]) -> IntArray:
    """The indices of the rows with a number in each column that is used. Notes all the others."""
    good = np.abs(cells) < _OVERLOAD
    skipped: dict[str, list[Row]] = defaultdict(list)
    for index in np.flatnonzero(~good.all(axis=1)):
        row = table.rows[index]
        skipped[_fault(table, row, used[np.argmin(good[index])])].append(row)
    kept = np.flatnonzero(good.all(axis=1))
    # Gaps in the values are common. But if most rows with entries are lost to anything else,
    # the layout was misjudged, or the rest is no fair sample.
    gaps = len(skipped.get(_no_value(table, used[1]), []))
    if not len(kept) or len(table.rows) - gaps > 2 * len(kept) + 2:
        fault, rows = max(skipped.items(), key=lambda item: len(item[1]))
        raise table.error(
            f"{fault}, in {quoted(rows[0].text)}; only {len(kept)} of {len(table.rows)} rows can "
            "be used. Correct the rows, or choose other columns with --columns.",
            rows[0],
        )
    if table.preamble:
        notes.append(f"Skipped {cited_lines(row.line for row in table.preamble)}: above the table.")
    for fault, rows in skipped.items():
        count = f"{len(rows)} rows, " if len(rows) > 1 else ""
        example = f"{'such as' if count else 'in'} {quoted(rows[0].text)}"
        notes.append(f"Skipped {count}{cited_lines(row.line for row in rows)}: {fault}, {example}.")
    if table.comments:
        notes.append(f"Skipped {cited_lines(row.line for row in table.comments)}: commented out.")
    return kept


def _fault(table: Table, row: Row, column: int) -> str:
    if any(row.cells == header.cells for header in table.header.rows):
        return "the header is repeated"
    if not table.is_complete(row):
        return "there are fewer cells than columns"
    if is_missing(row.cell(column)):
        return _no_value(table, column)
    if is_number(row.cell(column)):
        return f"{table.cite(column)} is out of range"
    return f"{table.cite(column)} is not a number"


def _no_value(table: Table, column: int) -> str:
    return f"{table.cite(column)} has no value"


def _choices(
    table: Table, chosen: Columns, count: int, time: Unit, width: Unit | None
) -> list[str]:
    parts = [f"time from {table.cite(chosen.time)} in {time}"]
    if width:
        conversion = ", divided by 2π to give MHz (E/h)" if width.angular else " (E/h)"
        parts.append(f"width from {table.cite(chosen.value)} in {width}{conversion}")
    else:
        parts.append(f"signal from {table.cite(chosen.value)}")
    parts.append("no errors" if chosen.error is None else f"errors from {table.cite(chosen.error)}")
    sentences = [f"Took {count} row{'s' * (count != 1)}: {'; '.join(parts)}."]
    if unused := [table.cite(column) for column in table.shape.numeric if column not in chosen]:
        sentences.append(f"Did not use {listed(unused)}.")
    return sentences
