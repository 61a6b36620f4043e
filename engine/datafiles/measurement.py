"""A measured signal or width, from a file as a laboratory saves it."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.datafiles.choosing import choose, split_option
from frozengas.engine.datafiles.columns import Column, MeasurandName, columns_of
from frozengas.engine.datafiles.scales import column_unit, given_unit, scaled, standard_errors
from frozengas.engine.datafiles.splitting import Row
from frozengas.engine.datafiles.summaries import before_summaries
from frozengas.engine.datafiles.table import read_table
from frozengas.engine.datafiles.timebase import apply_time_base
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import cited_lines, counted, listed, quoted
from frozengas.engine.units.lab import ABSCISSAE
from frozengas.engine.units.numerals import is_missing, is_number
from frozengas.engine.units.spelling import Unit

_OVERLOAD = 9.9e37  # Instruments that follow SCPI write this, or 9.91e37 for no number.


@dataclass(frozen=True)
class Measurement:
    """Values `against` a "time" in µs, a "field" in V/cm or a "detuning" in MHz (E/h).

    `x` ascends, with repeats in the order of the file. Widths and their errors are in MHz (E/h).
    `label` is the heading of the value, and `notes` tell the user what was taken and skipped.
    """

    x: FloatArray
    value: FloatArray
    error: FloatArray | None
    label: str
    notes: tuple[str, ...]
    against: str = "time"
    name: str = "data"
    """For messages and titles: that of the file, if there is one."""


def read_measurement(
    path: Path,
    *,
    observable: MeasurandName = "signal",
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
        raise InputError(f"{option('width_unit')} needs {option('observable')} width. Add that.")
    texts = {"time": time_unit, "field": field_unit, "detuning": detuning_unit, "width": width_unit}
    given = {key: given_unit(key, text, option) for key, text in texts.items() if text is not None}
    against = against or ("time" if observable == "width" else None)
    hints = [name for name in ABSCISSAE if name in given]
    hint = against or (hints[0] if len(hints) == 1 else None)
    entries = split_option(columns, option("columns")) if columns is not None else []
    found = columns_of(read_table(path, entries, option))
    notes: list[str] = []
    in_seconds = apply_time_base(found, notes)
    x, value, *error = chosen = choose(found, entries, observable, hint)
    if unused := [column for column in found if column.is_numeric and column not in chosen]:
        notes.append(f"Did not use {listed(unused)}.")
    kept = _usable_rows(chosen, notes)
    against = _against(x, against, hint, given)
    if x is in_seconds and given.pop("time", None) is not None:
        notes.append(f"The file states its time base, so {option('time_unit')} is not used.")
    unit = column_unit(x, against, given.get(against), notes)
    width, taken = None, f"{against} from {x} in {unit}; {observable} from {value}"
    if observable == "width":
        width = column_unit(value, "width", given.get("width"), notes)
        taken += f" in {width}{', divided by 2π to give MHz' * width.angular} (E/h)"
    taken += f"; errors from {error[0]}" if error else "; no errors"
    if any(column.has_decimal_comma for column in chosen):
        notes.append("Commas in numbers are read as decimal marks.")
    errors = standard_errors(value, error[0], kept, width, notes) if error else None
    points = scaled(x.values[kept], unit.size(ABSCISSAE[against]))
    if np.any(np.diff(points) < 0):
        notes.append(f"The rows are sorted by {against}.")
    notes.insert(0, f"Took {counted(len(kept), 'row')}: {taken}.")
    order, size = np.argsort(points, kind="stable"), width.size("MHz") if width else 1
    values = scaled(value.values[kept][order], size)
    errors = None if errors is None else scaled(errors[order], size)
    label = value.heading.text
    return Measurement(points[order], values, errors, label, tuple(notes), against, path.name)


def _against(x: Column, asked: str | None, hint: str | None, given: dict[str, Unit]) -> str:
    in_volts, option = x.heading.kind == "voltage", x.table.option
    is_overridden = hint in given and hint != "field"
    stated = x.heading.abscissa or ("field" if in_volts and not is_overridden else None)
    if asked and stated not in (None, asked) and asked not in given:
        cause = f"looks like a {'voltage' if in_volts else stated}, but a {asked} is needed here"
        raise x.table.error(f"{x} {cause}. If it is one, give {option(f'{asked}_unit')}.")
    if found := asked or (stated if x.heading.unit or stated in given else hint) or stated:
        return found
    cure = " or ".join(option(f"{name}_unit") for name in ABSCISSAE)
    raise x.table.error(f"{x} states no unit of time, field or detuning. Give {cure}.")


def _usable_rows(used: list[Column], notes: list[str]) -> IntArray:
    """The indices of the rows with a number in each column that is used. Notes all the others."""
    table, numbers = used[0].table, np.column_stack([column.values for column in used])
    good = np.abs(numbers) < _OVERLOAD
    skipped: dict[str, list[Row]] = defaultdict(list)
    for index in np.flatnonzero(~good.all(axis=1)):
        row = table.rows[index]
        skipped[_fault(used[np.argmin(good[index])], row)].append(row)
    kept = np.flatnonzero(good.all(axis=1))
    # Gaps in the values are common. But if most rows with entries are lost to anything else,
    # the layout was misjudged, or the rest is no fair sample.
    gaps = len(skipped.get(f"{used[1]} has no value", []))
    if not len(kept) or len(table.rows) - gaps > 2 * len(kept) + 2:
        fault, rows = max(skipped.items(), key=lambda item: len(item[1]))
        raise table.error(
            f"{fault}, in {quoted(rows[0].text)}; only {len(kept)} of {len(table.rows)} rows can "
            f"be used. Correct the rows, or choose other columns with {table.option('columns')}.",
            rows[0],
        )
    kept, totals = np.split(kept, [before_summaries(numbers[kept, :2])])
    skipped["a summary of other rows"] = sorted(table.summaries + [table.rows[i] for i in totals])
    skipped["commented out"] = table.comments
    if table.preamble:
        notes.append(f"Skipped {cited_lines(row.line for row in table.preamble)}: above the table.")
    for fault, rows in (item for item in skipped.items() if item[1]):
        count = f"{len(rows)} rows, " if len(rows) > 1 else ""
        example = f"{'such as' if count else 'in'} {quoted(rows[0].text)}"
        notes.append(f"Skipped {count}{cited_lines(row.line for row in rows)}: {fault}, {example}.")
    return kept


def _fault(column: Column, row: Row) -> str:
    if any(row.cells == header.cells for header in column.table.header.rows):
        return "the header is repeated"
    if not column.table.is_complete(row):
        return "there are fewer cells than columns"
    if is_missing(cell := row.cell(column.index)):
        return f"{column} has no value"
    return f"{column} is {'out of range' if is_number(cell) else 'not a number'}"
