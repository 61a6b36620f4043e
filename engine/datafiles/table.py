"""A file as a table: where the data begin, what the columns are called, what lies around them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from frozengas.engine.datafiles.decoding import read_text
from frozengas.engine.datafiles.header import Header, Shape, find_header, names_in
from frozengas.engine.datafiles.headings import Heading
from frozengas.engine.datafiles.splitting import SPACES, Row, split_rows
from frozengas.engine.datafiles.summaries import labeled_summaries
from frozengas.engine.datafiles.timebase import TimeBase, find_time_base
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import quoted
from frozengas.engine.units.numerals import is_missing, is_number, readings
from frozengas.engine.units.spelling import parse_unit

_SPLIT_NUMBER = re.compile(r"(?:^|,)[+-]?[0-9]+,0[0-9]")
_SAMPLE = 2000
_MOST_SETTINGS = 5  # rows of bare numbers that an instrument may put above its header


@dataclass(frozen=True)
class Table:
    """`rows` are the lines below the header, good or bad, other than `comments` and `summaries`.

    `option` spells an option, such as "time_unit", as the user would give it.
    """

    path: Path
    shape: Shape
    header: Header
    preamble: list[Row]
    rows: list[Row]
    comments: list[Row]
    summaries: list[Row]
    base: TimeBase | None
    option: Callable[[str], str]

    def heading(self, column: int) -> Heading:
        headings = self.header.headings
        return headings[column] if column < len(headings) else Heading()

    def headed(self, column: int, heading: Heading) -> "Table":
        """This table with one heading changed."""
        count = max(column + 1, len(self.header.headings))
        headings = tuple(heading if c == column else self.heading(c) for c in range(count))
        return replace(self, header=replace(self.header, headings=headings))

    def cite(self, column: int) -> str:
        """A 0-based column as a message names it: column 1 ("time (us)")."""
        text = self.heading(column).text
        return f"column {column + 1} ({quoted(text)})" if text else f"column {column + 1}"

    def error(self, message: str, row: Row | None = None) -> InputError:
        return InputError(f"{self.path}{f', line {row.line}' if row else ''}: {message}")

    def is_complete(self, row: Row) -> bool:
        """Whether the cells are sure to be in their columns. Between spaces, a gap shifts them."""
        return self.shape.separator != SPACES or len(row.cells) > self.shape.numeric[-1]

    def unit_in(self, row: Row, column: int) -> str:
        """The unit of one number, in its cell or in the next, as in the row "40 ns 897.6"."""
        return row.units.get(column) or row.cell(column + 1)


def read_table(path: Path, wanted: Sequence[str] = (), option: Callable[[str], str] = str) -> Table:
    """The one table in a file. `wanted` are names that the user expects in its header."""
    rows, separator = split_rows(read_text(path))
    # pandas calls nameless columns 0, 1, …, and leaves the cell above its index empty.
    if rows and len(rows[0].cells) > 2 and rows[0].cells == ["", *_numbering(rows[0])[:-1]]:
        del rows[0]
    base = find_time_base(rows, separator)
    shape = _shape(path, rows, separator, base)
    start = _start(rows, shape)
    header = find_header(rows[:start], shape, wanted)
    plain = [row for row in rows[start:] if not row.comment]
    summaries = labeled_summaries(plain)
    lines = {row.line for row in (*summaries, *header.rows)}
    above, data = ([r for r in part if r.line not in lines] for part in (rows[:start], plain))
    comments = [row for row in rows[start:] if row.comment]
    table = Table(path, shape, header, above, data, comments, summaries, base, option)
    _refuse_second_table(table, rows[start:])
    _refuse_overflow(table)
    _refuse_numbered_header(table)
    for column in shape.numeric:
        texts = {table.unit_in(row, column): 0 for row in data if is_number(row.cell(column))}
        if (units := list(filter(None, texts))) and all(map(parse_unit, units)):
            table = table.headed(column, table.heading(column).with_unit(units[0]))
    return table


def _shape(path: Path, rows: list[Row], separator: str, base: TimeBase | None) -> Shape:
    if not rows:
        raise InputError(f"{path}: the file is empty. Check that the export finished.")
    plain = [row for row in rows if not row.comment]
    least, sizes = 1 if base else 2, [sum(map(is_number, row.cells)) for row in plain]
    data = [row for row, size in zip(plain, sizes, strict=True) if size >= least]
    # Settings, which start with a word and have a line of words below them, do not count.
    end = max((r.line for r, n in zip(plain, sizes, strict=True) if data and not n), default=0)
    data = [r for r in data if r.line > end or is_number(r.cells[0]) or end > data[-1].line]
    data = data[:: len(data) // _SAMPLE + 1]
    counts = Counter(i for row in data for i, cell in enumerate(row.cells) if is_number(cell))
    numeric = sorted(column for column, count in counts.items() if 2 * count >= len(data))
    last = (plain or rows)[-1]
    if not any(character.isdigit() for row in plain for character in row.text):
        raise InputError(
            f"{path}: there are no rows of numbers; it ends with {quoted(last.text)}. Check that "
            "the export finished."
        )
    if len(numeric) < least:
        raise InputError(
            f"{path}: found no two columns of numbers; line {last.line} reads {quoted(last.text)}. "
            "Give each quantity a column of bare numbers, with its unit in the header, and "
            "separate the columns by commas, semicolons, tabs or spaces."
        )
    width = Counter(len(row.cells) for row in data).most_common(1)[0][0]
    return Shape(separator, tuple(numeric), max(width, numeric[-1] + 1))


def _start(rows: list[Row], shape: Shape) -> int:
    """The index of the first row of data, counting bad rows that come before the first good one."""
    good = [index for index, row in enumerate(rows) if _is_good(row, shape)]
    if not good:
        return len(rows)
    start, is_labeled = good[0], bool(rows[good[len(good) // 2]].cell(0))
    # Settings can look like data. Names below them give them away, if they are few and have no
    # names of their own, or if they have labels where the data have none.
    few = 0 if find_header(rows[:start], shape).weight() else _MOST_SETTINGS
    for count, (before, index) in enumerate(pairwise(good), 1):
        if count > few and (is_labeled or not rows[before].cell(0)):
            break
        between = [row for row in rows[before + 1 : index] if not row.comment]
        if between and (count > few or find_header(between, shape).weight()):
            start = index
    while start:
        row = rows[start - 1]
        cells = [row.cell(column) for column in shape.numeric]
        has_data = is_number(cells[0]) or all(is_number(c) or is_missing(c) for c in cells)
        has_data = has_data and any(map(str.isalnum, "".join(cells)))
        is_setting = not is_labeled and row.cell(0)
        if row.comment or not has_data or is_setting:
            break
        start -= 1
    return start


def _is_good(row: Row, shape: Shape) -> bool:
    cells = [row.cell(column) for column in shape.numeric]
    others = [cell for cell in cells if not is_number(cell)]
    is_full = len(cells) - len(others) >= min(len(cells), 2) and all(map(is_missing, others))
    return is_full and not row.comment


def _numbering(row: Row) -> list[str]:
    return [str(column) for column in range(len(row.cells))]


def _refuse_second_table(table: Table, rows: list[Row]) -> None:
    """Another header may bring other units or another order. The same header again does not."""
    known, suspect = table.header, None
    for row in rows:
        if is_number(row.cell(table.shape.numeric[0])):
            if suspect and _is_good(row, table.shape):
                raise table.error(
                    f"{quoted(suspect.text)} starts a second table. Save each table in a file "
                    "of its own, or delete that line if it is only a remark.",
                    suspect,
                )
        elif not suspect and (table.base or all(row.cells != old.cells for old in known.rows)):
            names = names_in(row, table.shape)
            is_named = any(
                (h.abscissa or h.role == "axis")
                and (not known.headings or any(g.is_called(h.name) for g in known.headings))
                for h in names
            )
            if any(h.unit or parse_unit(h.text) for h in names) or (is_named and not row.comment):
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
