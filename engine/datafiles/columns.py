"""The columns of a table as numbers, once it is settled whether 1.234 is near 1 or near 1000."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.headings import Heading
from frozengas.engine.datafiles.splitting import SPACES
from frozengas.engine.datafiles.table import DataFile
from frozengas.engine.phrases import quoted
from frozengas.engine.units.numerals import Readings, is_number, readings
from frozengas.engine.units.spelling import parse_unit

MeasurandName: TypeAlias = Literal["signal", "width"]
SHORTEST_GRID = 5  # Fewer values are evenly spaced by chance too often.


@dataclass(eq=False)
class Column:
    """Column `index` of a table, from 0. In a message it reads: column 1 ("time (us)")."""

    table: DataFile
    index: int
    heading: Heading
    is_numeric: bool
    has_decimal_comma: bool = False

    def __str__(self) -> str:
        name = f" ({quoted(self.heading.text)})" if self.heading.text else ""
        return f"column {self.index + 1}{name}"

    @cached_property
    def cells(self) -> list[str]:
        return [r.cell(self.index) if self.table.is_complete(r) else "" for r in self.table.rows]

    @cached_property
    def units(self) -> list[str]:
        """What may be the unit of each number: the rest of its cell, or else the next cell."""
        return [r.units.get(self.index) or r.cell(self.index + 1) for r in self.table.rows]

    @cached_property
    def values(self) -> FloatArray:
        """NaN where a cell is no number. Raises if it has two meanings and nothing tells which."""
        both = [readings(cell) for cell in self.cells]
        marks = _marks(both)
        doubtful = [i for i, (p, c) in enumerate(both) if None not in (p, c) and p != c]
        if doubtful and len(marks) != 1:
            marks = {self._mark_from_context(doubtful[0], marks)}
        self.has_decimal_comma = "," in marks
        values = np.array([c if p is None or (marks == {","} and c) else p for p, c in both], float)
        # Rows may have units of their own: 960 ns, and then 1 us.
        unit, sizes = self.heading.unit, dict.fromkeys(self.units, 1.0)
        for text in sizes:
            if unit and not is_number(text) and (own := parse_unit(text)) and own.kind == unit.kind:
                sizes[text] = own.size(unit.name) / unit.size(unit.name)
        with np.errstate(over="ignore"):
            values *= [sizes[text] for text in self.units]
        return values

    @cached_property
    def distinct(self) -> int:
        return sum(map(is_number, set(self.cells)))

    @property
    def steps(self) -> FloatArray:
        return np.diff(self.values[np.abs(self.values) < 1e300])

    @property
    def counts_rows(self) -> bool:
        return bool(np.all(self.steps == 1))

    @property
    def is_grid(self) -> bool:
        """Whether the values move in even steps: up, down, or up and then down."""
        turns, sizes = np.count_nonzero(np.diff(np.sign(self.steps))), np.abs(self.steps)
        sizes = sizes[sizes > 0]
        return bool(
            turns < 3 and len(sizes) >= SHORTEST_GRID - 1 and min(sizes) > 0.95 * max(sizes)
        )

    def _mark_from_context(self, place: int, own_marks: set[str]) -> str:
        """The decimal mark of a column that has no telling cell of its own."""
        table, cell = self.table, self.cells[place]
        sign, other = (",", ".") if "," in cell else (".", ",")
        elsewhere = _marks(
            readings(row.cell(i)) for row in table.rows for i in table.dialect.numeric
        )
        whole = [len(digits) for cell in self.cells if (digits := cell.lstrip("+-")).isdigit()]
        if not own_marks and not any(other in cell and is_number(cell) for cell in self.cells):
            # Spreadsheets group thousands, and they write tabs and semicolons, or else quotes.
            is_plain = sign == "." and table.dialect.separator in (",", SPACES)
            if elsewhere == {sign} or (is_plain and not elsewhere):
                return sign
            # Columns pasted from two programs can differ in their marks, so the sign is taken to
            # group thousands only if whole numbers below 1000 in the same column bear that out.
            if elsewhere == {other} and max(whole, default=0) == 3:
                return other
        small, large = sorted((value or 0.0 for value in readings(cell)), key=abs)
        raise table.error(
            f"{quoted(cell)} in {self} may be {small:g} or {large:g}, and the other cells do not "
            "tell which. Write the column with one decimal mark and without thousands "
            f"separators; if {small:g} is meant, write this cell as {cell}0.",
            table.rows[place],
        )


def columns_of(table: DataFile) -> list[Column]:
    headings = list(table.header.headings)
    headings += [Heading()] * (max(len(row.cells) for row in table.rows) - len(headings))
    columns = [Column(table, i, h, i in table.dialect.numeric) for i, h in enumerate(headings)]
    for column in (column for column in columns if column.is_numeric):
        pairs = zip(column.units, column.cells, strict=True)
        units = [unit for unit, cell in pairs if unit and is_number(cell)]
        if units and all(map(parse_unit, units)):
            column.heading = column.heading.with_unit(units[0])
    return columns


def _marks(both: Iterable[Readings]) -> set[str]:
    """The decimal marks of the cells that can be read in only one way, such as 0,234 or 1.5."""
    return {"," if p is None else "." for p, c in both if (p is None) != (c is None)}
