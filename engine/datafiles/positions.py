"""The positions of a fixed cloud, from a table with columns x, y and z."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.columns import Column, columns_of
from frozengas.engine.datafiles.headings import parse_heading
from frozengas.engine.datafiles.summaries import before_summaries
from frozengas.engine.datafiles.table import DataFile, read_table
from frozengas.engine.phrases import listed, quoted
from frozengas.engine.units.numerals import is_number
from frozengas.engine.units.spelling import Unit, parse_unit

_CURE = "Put a header above the data that names every column, three of them x, y and z."
_COORDINATES = {"x", "y", "z", "theta", "phi", "rho", "θ", "φ", "ρ"}
_NATURAL_UNIT = re.compile(r"|1|n\W*1[/⁄]3\W*|dimensionless|scaled|reduced", re.IGNORECASE)
_UNIT_REMARK = re.compile(
    r"(?i)(?:^\s*(?:length )?units?\s*[:=,;\t]|\b(?:positions|coordinates|lengths)(?: are)?"
    r"(?: in |\s*[(\[]))\s*([^\s,;)\]]+)"
)


class Positions(NamedTuple):
    """`values` of shape (atoms, 3), in the `unit` that the file states, or else in n^(-1/3)."""

    values: FloatArray
    unit: str | None


def read_positions(path: Path) -> Positions:
    """Read a table of positions. A bad row is never skipped: a lost atom changes the physics."""
    table = read_table(path)
    above = sorted([*table.preamble, *table.header.rows])
    for row in (row for row in above if not row.comment):
        # A row with another separator than the rest is one cell, and must not pass for a title.
        is_bare = not re.search(r"[^\W\d_eE]", row.text)
        numbers = sum(map(is_number, re.split(r"[\s,;|]+", row.text) if is_bare else row.cells))
        if numbers > 2 - (row is above[-1] and len(row.cells) == table.dialect.width):
            cure = "Write it like the other rows, below the header, or start the line with #."
            raise table.error(f"{quoted(row.text)} looks like an atom, but is no row. {cure}", row)
    columns = columns_of(table)
    if any(column.heading.words for column in columns):
        axes = [_named_axis(columns, name) for name in "xyz"]
    else:
        axes = _unnamed_axes(table, [column for column in columns if column.is_numeric])
    values = np.column_stack([axis.values for axis in axes])
    for index, axis in np.argwhere(np.isnan(values))[:1]:
        row, cure = table.rows[index], "Give x, y and z, or put # in front if it is not an atom."
        cause = f"has no number in {axes[axis]}" if table.is_complete(row) else "lacks a cell"
        raise table.error(f"{quoted(row.text)} {cause}. {cure}", row)
    for row in table.rows[before_summaries(values) :][:1]:
        cure = "Delete it, or move it to the second row if it is an atom."
        raise table.error(f"{quoted(row.text)} is the mean or sum of the rows above. {cure}", row)
    if not (units := _units(table, axes)):
        return Positions(values, None)
    with np.errstate(over="ignore"):
        return Positions(values * [unit.size(units[0].name) for unit in units], units[0].name)


def _named_axis(columns: list[Column], axis: str) -> Column:
    table, spellings = columns[0].table, {axis, f"pos{axis}", f"{axis}pos"}
    named = [c for c in columns if c.heading.role == "axis" and spellings & set(c.heading.words)]
    named = [c for c in named if len(_COORDINATES & set(c.heading.words)) < 2]
    if len(named := [c for c in named if c.heading.is_called(axis)] or named) != 1:
        cited = listed(named or [column for column in columns if column.is_numeric])
        cause = f"{cited} may each be {axis}" if named else f"no {axis} among {cited}"
        raise table.error(f"{cause}. {_CURE}", *table.header.rows[:1])
    return named[0]


def _unnamed_axes(table: DataFile, axes: list[Column]) -> list[Column]:
    for row in table.preamble[-1:]:
        if len(_COORDINATES & set(parse_heading(row.text).words)) > 1:
            raise table.error(f"{quoted(row.text)} does not fit the columns below it. {_CURE}", row)
    if len(axes) == 4 and axes[0].counts_rows and axes[0].values[0] in (0, 1):
        del axes[0]
    if len(axes) != 3:
        needed = "where x, y and z are needed, perhaps after an index that counts from 0 or 1"
        raise table.error(f"found {len(axes)} columns of numbers without names, {needed}. {_CURE}")
    for row in (row for row in table.rows if is_number(row.cell(axes[-1].index + 1))):
        raise table.error(f"{quoted(row.text)} has more numbers than other rows. {_CURE}", row)
    return axes


def _units(table: DataFile, axes: list[Column]) -> list[Unit]:
    """The unit of each axis, or none at all."""
    stated = [axis for axis in axes if not _NATURAL_UNIT.fullmatch(axis.heading.unit_text)]
    if not stated:
        remarks = (_UNIT_REMARK.search(row.text[:200]) for row in table.preamble)
        remarked = (parse_unit(remark[1]) for remark in remarks if remark)
        return next(([unit] * 3 for unit in remarked if unit and unit.kind == "length"), [])
    for axis in (axis for axis in stated if axis.heading.kind != "length"):
        raise table.error(
            f"{axis} is in {quoted(axis.heading.unit_text)}, which is not a clear unit of length. "
            "Use nm, um, mm, cm, m or bohr, or no unit for n^(-1/3)."
        )
    if stated == [max(axes, key=lambda axis: axis.index)]:
        stated *= 3  # "x y z (um)" states the unit once for all.
    if len(stated) < 3:
        raise table.error(f"{stated[0]} has a unit. State one for all three axes, or for none.")
    return [axis.heading.unit for axis in stated if axis.heading.unit]
