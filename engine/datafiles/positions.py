"""The positions of a fixed cloud, from a table with columns x, y and z."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.decimals import read_numbers
from frozengas.engine.datafiles.headings import parse_heading
from frozengas.engine.datafiles.summaries import before_summaries
from frozengas.engine.datafiles.table import Table, read_table
from frozengas.engine.phrases import listed, quoted
from frozengas.engine.units.numerals import is_number
from frozengas.engine.units.spelling import Unit, parse_unit

_CURE = "Put a header above the data that names every column, three of them x, y and z."
_COORDINATES = {"x", "y", "z", "theta", "phi", "rho", "θ", "φ", "ρ"}
_NATURAL_UNIT = re.compile(r"|1|n\W*1[/⁄]3\W*|dimensionless|scaled|reduced", re.IGNORECASE)
_UNIT_REMARK = re.compile(
    r"(?:^\s*(?:length )?units?\s*[:=,;\t]|\b(?:positions|coordinates|lengths)(?: are)?"
    r"(?: in |\s*[(\[]))\s*([^\s,;)\]]+)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Positions:
    """`values` of shape (atoms, 3), in the `unit` that the file states, as Pint spells it.

    With no unit, they are in units of n^(-1/3).
    """

    values: FloatArray
    unit: str | None


def read_positions(path: Path) -> Positions:
    """Read a table of positions. A bad row is never skipped: a lost atom changes the physics."""
    table = read_table(path)
    for row in (*table.preamble, *table.header.rows[1:]):
        # A row with another separator than the rest is one cell, and must not pass for a title.
        numbers = sum(map(is_number, re.split(r"[\s,;|]+", row.text)))
        is_bare = not any(map(str.isalpha, row.text.replace("e", "").replace("E", "")))
        is_below = row.line > max((r.line for r in table.header.rows), default=0)
        is_near = is_below and row in table.preamble[-1:] and len(row.cells) == table.shape.width
        if not row.comment and (
            sum(map(is_number, row.cells)) > 2 - is_near or (is_bare and numbers > 2)
        ):
            raise table.error(
                f"{quoted(row.text)} looks like an atom, but is not a row of the table. Write it "
                "like the other rows, below the header, or start the line with #.",
                row,
            )
    is_named = any(heading.words for heading in table.header.headings)
    columns = _named_axes(table) if is_named else _unnamed_axes(table)
    values = np.column_stack([read_numbers(table, column).values for column in columns])
    for index, axis in np.argwhere(np.isnan(values))[:1]:
        row, column = table.rows[index], columns[axis]
        cause = (
            f"has no number in {table.cite(column)}"
            if table.is_complete(row)
            else "has fewer cells than the table has columns"
        )
        raise table.error(
            f"{quoted(row.text)} {cause}. Give x, y and z, or start the line with # if it is "
            "not an atom.",
            row,
        )
    for row in table.rows[before_summaries(values) :][:1]:
        raise table.error(
            f"{quoted(row.text)} holds the means or sums of the rows above it. Delete it, or move "
            "it to the second row if it is an atom.",
            row,
        )
    units = _units(table, columns)
    if not units:
        return Positions(values, None)
    return Positions(values * [unit.size(units[0].name) for unit in units], units[0].name)


def _named_axes(table: Table) -> list[int]:
    columns = []
    for axis in "xyz":
        spellings = {axis, f"pos{axis}", f"{axis}pos"}
        named = [
            column
            for column, heading in enumerate(table.header.headings)
            if heading.role == "axis" and spellings & set(heading.words)
        ]
        named = [column for column in named if table.heading(column).is_called(axis)] or named
        if len(named) != 1 or named[0] in columns:
            cited = listed([table.cite(column) for column in named or table.shape.numeric])
            cause = f"{cited} may each be {axis}" if len(named) > 1 else f"no {axis} among {cited}"
            raise table.error(f"{cause}. {_CURE}", next(iter(table.header.rows), None))
        columns += named
    return columns


def _unnamed_axes(table: Table) -> list[int]:
    stray = table.preamble[-1] if table.preamble else None
    if stray and len(_COORDINATES & set(parse_heading(stray.text).words)) > 1:
        raise table.error(f"{quoted(stray.text)} does not fit the columns below it. {_CURE}", stray)
    columns = list(table.shape.numeric)
    if len(columns) == 4:
        index = read_numbers(table, columns[0]).values
        offsets = {float(offset) for offset in index - np.arange(len(index)) if np.isfinite(offset)}
        if offsets in ({0.0}, {1.0}):
            del columns[0]
    if len(columns) != 3:
        raise table.error(
            f"found {len(columns)} columns of numbers without names, where x, y and z are "
            f"needed, perhaps after an index that counts from 0 or 1. {_CURE}"
        )
    for row in table.rows:
        if is_number(row.cell(columns[-1] + 1)):
            raise table.error(f"{quoted(row.text)} has more numbers than other rows. {_CURE}", row)
    return columns


def _units(table: Table, columns: list[int]) -> list[Unit]:
    """The unit of each axis, or none at all."""
    stated = {column: table.heading(column).unit_text for column in columns}
    stated = {c: text for c, text in stated.items() if not _NATURAL_UNIT.fullmatch(text)}
    if not stated:
        remarks = (_UNIT_REMARK.search(row.text[:200]) for row in table.preamble)
        remarked = (parse_unit(remark[1]) for remark in remarks if remark)
        return next(([unit] * 3 for unit in remarked if unit and unit.kind == "length"), [])
    units = []
    for column, text in stated.items():
        unit = table.heading(column).unit
        if unit is None or unit.kind != "length":
            raise table.error(
                f"{table.cite(column)} is in {quoted(text)}, which is not a clear unit of length. "
                "Use nm, um, mm, cm, m or bohr, or no unit for n^(-1/3)."
            )
        units.append(unit)
    if list(stated) == [max(columns)]:
        return units * 3  # "x y z (um)" states the unit once for all.
    if bare := [column for column in columns if column not in stated]:
        raise table.error(
            f"{table.cite(bare[0])} has no unit, but {table.cite(next(iter(stated)))} has. "
            "State a unit for all three axes, or for none."
        )
    return units
