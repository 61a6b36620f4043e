"""A measured signal or width, from a file as a laboratory saves it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.datafiles import columns as choice
from frozengas.engine.datafiles.decimals import read_numbers
from frozengas.engine.datafiles.scales import absolute_errors, column_unit, given_unit, scaled
from frozengas.engine.datafiles.splitting import Row
from frozengas.engine.datafiles.summaries import before_summaries
from frozengas.engine.datafiles.table import Table, read_table
from frozengas.engine.datafiles.timebase import ONLY_SECONDS
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import cited_lines, counted, listed, quoted
from frozengas.engine.units.lab import ABSCISSAE
from frozengas.engine.units.numerals import is_missing, is_number
from frozengas.engine.units.spelling import Unit

# Instruments that follow SCPI write 9.9e37 for an overload, and 9.91e37 for no number.
_OVERLOAD = 9.9e37


@dataclass(frozen=True)
class Measurement:
    """Values `against` a "time" in µs, a "field" in V/cm or a "detuning" in MHz (E/h).

    `x` ascends, with repeats in the order of the file. Widths are in MHz (E/h), and `error` has
    the unit of `value`. `label` is the file's heading of the value. `notes` are sentences for the
    user on what was taken and what was skipped.
    """

    x: FloatArray
    value: FloatArray
    error: FloatArray | None
    label: str
    notes: tuple[str, ...]
    against: str = "time"

    @property
    def time(self) -> FloatArray:
        return self.x


def read_measurement(
    path: Path,
    *,
    observable: choice.Observable = "signal",
    against: str | None = None,
    columns: str | None = None,
    time_unit: str | None = None,
    field_unit: str | None = None,
    detuning_unit: str | None = None,
    width_unit: str | None = None,
    option: Callable[[str], str] = str,
) -> Measurement:
    """Read a table, or raise an `InputError` that asks for what the file does not tell.

    `columns` is "X,VALUE" or "X,VALUE,ERROR", as names or as numbers from 1. Without `against`,
    the header tells what X is, or else the unit that is given. A unit given here wins over the
    header's. For a column in volts, `field_unit` is the field per volt. `option` spells the name
    of one of these arguments for a message.
    """
    if against not in (None, *ABSCISSAE):
        raise InputError(f"{option('against')}: choose from {', '.join(ABSCISSAE)}.")
    if width_unit is not None and observable != "width":
        cure = f"Add {option('observable')} width, or drop it."
        raise InputError(f"{option('width_unit')} is for widths only. {cure}")
    texts = {"time": time_unit, "field": field_unit, "detuning": detuning_unit, "width": width_unit}
    given = {key: given_unit(key, text, option) for key, text in texts.items() if text is not None}
    against = against or ("time" if observable == "width" else None)
    hints = [against] if against else [name for name in ABSCISSAE if name in given]
    hint = hints[0] if len(hints) == 1 else None
    entries = choice.split_option(columns, option("columns")) if columns is not None else []
    table, counter = choice.with_time_base(read_table(path, entries, option))
    if entries:
        chosen = choice.given_columns(table, entries)
    else:
        chosen = choice.infer_columns(table, observable, hint)

    notes: list[str] = []
    used = [column for column in chosen if column is not None]
    numbers = [read_numbers(table, column) for column in used]
    cells = np.column_stack([column.values for column in numbers])
    kept = _usable_rows(table, used, cells, notes)
    x, value = cells[kept, 0], cells[kept, 1]
    against = _against(table, chosen.x, against, hint, given)
    if (base := table.base) and chosen.x == counter:
        x = (x + round(base.start / base.step, 9)) * base.step
        notes.append(f"The start and the step are those of line {base.line}.")
        if base.step < ONLY_SECONDS and given.pop("time", None):
            notes.append(f"That is in seconds, so {option('time_unit')} is not used.")
    unit = column_unit(table, chosen.x, against, given.get(against), notes)
    parts = [f"{against} from {table.cite(chosen.x)} in {unit}"]
    parts.append(f"{observable} from {table.cite(chosen.value)}")
    parts.append("no errors" if chosen.error is None else f"errors from {table.cite(chosen.error)}")
    width = None
    if observable == "width":
        width = column_unit(table, chosen.value, "width", given.get("width"), notes)
        parts[1] += f" in {width}{', divided by 2π to give MHz' * width.angular} (E/h)"
    if any(column.decimal_comma for column in numbers):
        notes.append("Commas in numbers are read as decimal marks.")

    error = _errors(table, used[1:], kept, cells, width, notes) if len(used) > 2 else None
    x = scaled(x, unit.size(ABSCISSAE[against]))
    value = scaled(value, width.size("MHz")) if width else value
    if np.any(np.diff(x) < 0):
        notes.append(f"The rows are sorted by {against}.")
    if unused := [table.cite(column) for column in table.shape.numeric if column not in chosen]:
        notes.insert(0, f"Did not use {listed(unused)}.")
    notes.insert(0, f"Took {counted(len(kept), 'row')}: {'; '.join(parts)}.")
    order, label = np.argsort(x, kind="stable"), table.heading(chosen.value).text
    error = None if error is None else error[order]
    return Measurement(x[order], value[order], error, label, tuple(notes), against)


def _against(
    table: Table, column: int, asked: str | None, hint: str | None, given: dict[str, Unit]
) -> str:
    heading = table.heading(column)
    in_volts = heading.unit and heading.unit.kind == "voltage"
    stated = heading.abscissa or ("field" if in_volts and hint not in given else None)
    if asked and stated not in (None, asked) and asked not in given:
        raise table.error(
            f"{table.cite(column)} looks like a {'voltage' if in_volts else stated}, but a {asked} "
            f"is needed here. If it is one, give {table.option(f'{asked}_unit')}."
        )
    if found := asked or (stated if heading.unit or stated in given else None) or hint or stated:
        return found
    raise table.error(
        f"{table.cite(column)} states no unit of time, field or detuning. Give one, with "
        f"{' or '.join(table.option(f'{name}_unit') for name in ABSCISSAE)}."
    )


def _errors(
    table: Table,
    columns: list[int],
    kept: IntArray,
    cells: FloatArray,
    width: Unit | None,
    notes: list[str],
) -> FloatArray:
    values, errors, own = cells[kept, 1], cells[kept, 2], table.heading(columns[1]).unit
    if width and own and own.kind == "frequency" and own != table.heading(columns[0]).unit:
        errors = scaled(errors, own.size("MHz"))
        notes.append(f"The errors are converted from {own} to MHz.")
    else:
        errors = absolute_errors(table, columns, values, errors, notes)
        errors = scaled(errors, width.size("MHz")) if width else errors
    rows = [table.rows[index] for index in kept[errors <= 0]]
    # No counts give an error of √0, and a few equal shots one of 0. Neither makes a value exact.
    unexplained = np.count_nonzero(values[errors == 0])
    if errors.min() < 0 or not errors.any() or 2 * unexplained >= len(errors):
        row = table.rows[kept[np.argmin(errors)]]
        raise table.error(
            f"{quoted(row.cell(columns[1]))} in {table.cite(columns[1])} gives an error that is "
            f"not positive. Correct it, or leave it out with {table.option('columns')} X,VALUE.",
            row,
        )
    least = errors[errors > 0].min()
    if rows:
        lines = cited_lines(row.line for row in rows)
        notes.append(f"The error of 0 on {lines} is raised to the smallest other, {least:.3g}.")
    return np.maximum(errors, float(least))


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
    gaps = len(skipped.get(f"{table.cite(used[1])} has no value", []))
    if not len(kept) or len(table.rows) - gaps > 2 * len(kept) + 2:
        fault, rows = max(skipped.items(), key=lambda item: len(item[1]))
        raise table.error(
            f"{fault}, in {quoted(rows[0].text)}; only {len(kept)} of {len(table.rows)} rows can "
            f"be used. Correct the rows, or choose other columns with {table.option('columns')}.",
            rows[0],
        )
    kept, totals = np.split(kept, [before_summaries(cells[kept, :2])])
    if summaries := table.summaries + [table.rows[index] for index in totals]:
        skipped["a summary of the other rows"] = sorted(summaries, key=lambda row: row.line)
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
    if is_missing(cell := row.cell(column)):
        return f"{table.cite(column)} has no value"
    return f"{table.cite(column)} is {'out of range' if is_number(cell) else 'not a number'}"
