"""The numbers of a column, once it is settled whether 1.234 and 1,234 are near 1 or near 1000."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.splitting import SPACES, Row
from frozengas.engine.datafiles.table import Table
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import quoted
from frozengas.engine.units.numerals import Readings, is_number, readings
from frozengas.engine.units.spelling import parse_unit


@dataclass(frozen=True)
class Numbers:
    """One value for each row of the table, NaN where the cell is not a number."""

    values: FloatArray
    decimal_comma: bool


def read_numbers(table: Table, column: int) -> Numbers:
    """A 0-based column. Raises if a cell has two meanings and the table does not tell which."""
    cells = [row.cell(column) if table.is_complete(row) else "" for row in table.rows]
    both = [readings(cell) for cell in cells]
    marks = _marks(both)
    doubtful = next((i for i, (p, c) in enumerate(both) if None not in (p, c) and p != c), None)
    if doubtful is not None and len(marks) != 1:
        mark = None if marks else _mark_from_context(table, cells, cells[doubtful])
        if mark is None:
            raise _ambiguity(table, table.rows[doubtful], column)
        marks = {mark}
    comma_first = marks == {","}
    values = np.array([c if p is None or (comma_first and c) else p for p, c in both], dtype=float)
    # Rows may have units of their own: 960 ns, and then 1 us. Another kind of unit is no number.
    if unit := table.heading(column).unit:
        for index, row in enumerate(table.rows):
            text = table.unit_in(row, column)
            if text and not is_number(text) and (own := parse_unit(text)) and own != unit:
                is_alike = (own.kind, own.angular) == (unit.kind, unit.angular)
                if is_alike or column in row.units:
                    size = own.size(unit.name) / unit.size(unit.name) if is_alike else np.nan
                    values[index] = float(values[index]) * size
    return Numbers(values, "," in marks)


def _marks(both: Iterable[Readings]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way, such as 0,234 or 1.5."""
    return {"," if p is None else "." for p, c in both if (p is None) != (c is None)}


def _mark_from_context(table: Table, cells: list[str], doubtful: str) -> str | None:
    """The decimal mark of a column that has no telling cell of its own."""
    sign, other = (",", ".") if "," in doubtful else (".", ",")
    if any(other in cell and is_number(cell) for cell in cells):
        return None
    elsewhere = _marks(readings(row.cell(i)) for row in table.rows for i in table.shape.numeric)
    if elsewhere == {sign}:
        return sign
    if not elsewhere:
        # Spreadsheets group thousands, and they write tabs and semicolons, or else quotes.
        return "." if sign == "." and table.shape.separator in (",", SPACES) else None
    # Columns pasted from two programs can differ in their marks, so the sign is taken to group
    # thousands only if whole numbers below 1000 in the same column bear that out.
    whole = [len(digits) for cell in cells if (digits := cell.lstrip("+-")).isdigit()]
    return other if elsewhere == {other} and max(whole, default=0) == 3 else None


def _ambiguity(table: Table, row: Row, column: int) -> InputError:
    cell = row.cell(column)
    small, large = sorted((value for value in readings(cell) if value is not None), key=abs)
    return table.error(
        f"{quoted(cell)} in {table.cite(column)} may be {small:g} or {large:g}, and the other "
        "cells do not tell which. Write the column with one decimal mark and without thousands "
        f"separators; if {small:g} is meant, write this cell as {cell}0.",
        row,
    )
