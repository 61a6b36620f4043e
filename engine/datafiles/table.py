"""A file as a table: where the data begin, what the columns are called, what lies around them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from frozengas.engine.datafiles.decoding import read_text
from frozengas.engine.datafiles.header import (
    Header,
    Shape,
    aligned_headings,
    find_header,
    names_abscissa,
)
from frozengas.engine.datafiles.headings import Heading
from frozengas.engine.datafiles.splitting import SPACES, Row, split_rows
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import quoted
from frozengas.engine.units.numerals import is_missing, is_number, readings
from frozengas.engine.units.spelling import parse_unit

_SPLIT_NUMBER = re.compile(r"(?:^|,)[+-]?[0-9]+,0[0-9]")
_SAMPLE = 2000
_MOST_SETTINGS = 5  # rows of bare numbers that an instrument may put above its header


@dataclass(frozen=True)
class Table:
    """`rows` has every line from the header on, good or bad, other than the `comments`."""

    path: Path
    shape: Shape
    header: Header
    preamble: list[Row]
    rows: list[Row]
    comments: list[Row]

    def heading(self, column: int) -> Heading:
        headings = self.header.headings
        return headings[column] if column < len(headings) else Heading()

    def cite(self, column: int) -> str:
        """A 0-based column as a message names it: column 1 ("time (us)")."""
        text = self.heading(column).text
        return f"column {column + 1} ({quoted(text)})" if text else f"column {column + 1}"

    def error(self, message: str, row: Row | None = None) -> InputError:
        return InputError(f"{self.path}{f', line {row.line}' if row else ''}: {message}")

    def is_complete(self, row: Row) -> bool:
        """Whether the cells are sure to be in their columns. Between spaces, a gap shifts them."""
        return self.shape.separator != SPACES or len(row.cells) > self.shape.numeric[-1]


def read_table(path: Path, wanted: Sequence[str] = ()) -> Table:
    """The one table in a file. `wanted` are names that the user expects in its header."""
    rows, separator = split_rows(read_text(path))
    shape = _shape(path, rows, separator)
    start = _start(rows, shape)
    header = find_header(rows[:start], shape, wanted)
    if not header.headings and _has_row_names(rows[start:]):
        header = _beside_row_names(rows[:start], shape) or header
    table = Table(
        path,
        shape,
        header,
        preamble=[row for row in rows[:start] if row not in header.rows],
        rows=[row for row in rows[start:] if not row.comment],
        comments=[row for row in rows[start:] if row.comment],
    )
    _refuse_second_table(table, rows[start:])
    _refuse_overflow(table)
    _refuse_numbered_header(table)
    return _with_unit_columns(table)


def _shape(path: Path, rows: list[Row], separator: str) -> Shape:
    if not rows:
        raise InputError(f"{path}: the file is empty. Check that the export finished.")
    plain = [row for row in rows if not row.comment]
    data = [row for row in plain if sum(map(is_number, row.cells)) > 1]
    data = data[:: len(data) // _SAMPLE + 1]
    counts = Counter(i for row in data for i, cell in enumerate(row.cells) if is_number(cell))
    numeric = sorted(column for column, count in counts.items() if 2 * count >= len(data))
    last = (plain or rows)[-1]
    if not any(character.isdigit() for row in plain for character in row.text):
        raise InputError(
            f"{path}: there are no rows of numbers; it ends with {quoted(last.text)}. Check that "
            "the export finished."
        )
    if len(numeric) < 2:
        raise InputError(
            f"{path}: found no two columns of numbers; line {last.line} reads {quoted(last.text)}. "
            "Give each quantity a column of bare numbers, with its unit in the header, and "
            "separate the columns by commas, semicolons, tabs or spaces."
        )
    width = Counter(len(row.cells) for row in data).most_common(1)[0][0]
    return Shape(separator, tuple(numeric), max(width, numeric[-1] + 1))


def _start(rows: list[Row], shape: Shape) -> int:
    """The index of the first row of data, counting bad rows that come before the first good one."""
    good = (index for index, row in enumerate(rows) if _is_good(row, shape))
    start = next(good, len(rows))
    if not names_abscissa(find_header(rows[:start], shape).headings):
        for index in range(start, min(start + _MOST_SETTINGS + 1, len(rows) - 1)):
            if not rows[index].comment and _is_header(rows[index], shape):
                start = next((later for later in good if later > index), start)
                break
    for index in reversed(range(start)):
        row = rows[index]
        if row.comment:
            if _is_header(row, shape):
                break
            continue
        cells = [row.cell(column) for column in shape.numeric]
        has_data = any(map(is_number, cells)) or any(
            is_missing(cell) and any(map(str.isalpha, cell)) for cell in cells
        )
        # In "us,n/a" or "time,1", the cell that looks like data is part of a header.
        if not has_data or _is_header(row, shape) or any(map(parse_unit, cells)):
            break
        start = index
    return start


def _has_row_names(rows: list[Row]) -> bool:
    """R's write.table starts each row with its number in quotes, and puts no name above these."""
    return all(
        row.text.startswith(f'"{number}"') and row.text.count('"') == 2
        for number, row in enumerate(rows, 1)
    )


def _beside_row_names(above: list[Row], shape: Shape) -> Header | None:
    rest = Shape(shape.separator, tuple(c - 1 for c in shape.numeric[1:]), shape.width - 1)
    header = find_header(above, rest)
    return replace(header, headings=(Heading(), *header.headings)) if header.headings else None


def _is_good(row: Row, shape: Shape) -> bool:
    cells = [row.cell(column) for column in shape.numeric]
    return (
        not row.comment
        and sum(map(is_number, cells)) > 1
        and all(is_number(cell) or is_missing(cell) for cell in cells)
        and not _is_pandas_header(row)
    )


def _is_pandas_header(row: Row) -> bool:
    """pandas calls nameless columns 0, 1, …, and leaves the cell above its index empty."""
    return row.line == 1 and len(row.cells) > 2 and row.cells == ["", *_numbering(row)[:-1]]


def _numbering(row: Row) -> list[str]:
    return [str(column) for column in range(len(row.cells))]


def _is_header(row: Row, shape: Shape) -> bool:
    if is_number(row.cell(shape.numeric[0])):
        return False
    headings = aligned_headings(row, shape)
    over_numbers = [headings[column] for column in shape.numeric] if headings else []
    return (
        names_abscissa(over_numbers)
        or any(heading.unit for heading in over_numbers)
        or _is_pandas_header(row)
    )


def _refuse_second_table(table: Table, rows: list[Row]) -> None:
    """Another header may bring other units or another order. The same header again does not."""
    known = [row.cells for row in table.header.rows]
    first = table.shape.numeric[0]
    suspect = None
    for row in rows:
        if is_number(row.cell(first)):
            if suspect and _is_good(row, table.shape):
                raise table.error(
                    f"{quoted(suspect.text)} starts a second table. Save each table in a file "
                    "of its own, or delete that line if it is only a remark.",
                    suspect,
                )
        elif not suspect and row.cells not in known and not any(map(is_number, row.cells)):
            headings = aligned_headings(row, table.shape)
            has_unit = any(heading.unit or parse_unit(heading.text) for heading in headings)
            same_name = any(h.is_called(g.name) for h in headings for g in table.header.headings)
            is_named = names_abscissa(headings) and (same_name or not table.header.headings)
            if has_unit or (is_named and not row.comment):
                suspect = row


def _refuse_overflow(table: Table) -> None:
    """A number with the separator in it falls into two cells, and shifts the rest of its row."""
    if table.shape.separator not in (",", SPACES):
        return
    width = max(table.shape.width, len(table.header.headings))
    end = table.shape.numeric[-1] + 1
    # With no names to count the cells by, the leading zero in 1,025.7 or 0,04 gives it away.
    uncounted = table.shape.separator == "," and not table.header.headings and width > 2
    for row in table.rows:
        if len(row.cells) > width and is_number(row.cell(end)) and is_number(row.cell(end - 1)):
            raise table.error(
                f"{quoted(row.text)} has {len(row.cells)} cells, but the table has {width} "
                "columns. Remove the extra cell, or the comma or space inside a number.",
                row,
            )
        if uncounted and '"' not in row.text and _SPLIT_NUMBER.search(row.text):
            raise table.error(
                f"in {quoted(row.text)}, commas seem to stand both inside numbers and between "
                "them. Separate the columns by semicolons, or put a name above each column.",
                row,
            )


def _refuse_numbered_header(table: Table) -> None:
    if table.header.headings or len(table.rows) < 2:
        return
    first, second = table.rows[:2]
    if first.cells != _numbering(first):
        return
    # 0,1 is also a fine first point of a decay, unless the next row is at time zero too.
    plausible = len(first.cells) > 2 or 0 in readings(second.cell(0))
    if plausible and all("." in cell for row in table.rows[1:] for cell in row.cells):
        raise table.error(
            f"{quoted(first.text)} may be data or the numbers of the columns. Replace it by "
            "names, or put a line of names above it if it is data.",
            first,
        )


def _with_unit_columns(table: Table) -> Table:
    """Takes the unit from a column of its own, as in the row "40 ns 897.6"."""
    headings = [table.heading(column) for column in range(table.shape.width)]
    headings += table.header.headings[len(headings) :]
    found = False
    for column in table.shape.numeric:
        if column + 1 in table.shape.numeric:
            continue
        beside = {row.cell(column + 1): row for row in table.rows if is_number(row.cell(column))}
        units = {parse_unit(cell) for cell in beside if cell}
        if not units or None in units:
            continue
        texts = [cell for cell in beside if cell]
        if len(units) > 1:
            raise table.error(
                f"the unit of {table.cite(column)} changes from row to row "
                f"({quoted(texts[0])}, {quoted(texts[-1])}). Write all rows in one unit.",
                beside[texts[-1]],
            )
        headings[column], found = headings[column].with_unit(texts[0]), True
    return (
        replace(table, header=replace(table.header, headings=tuple(headings))) if found else table
    )
