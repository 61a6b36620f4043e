"""A file as a table: where the data begin, what the columns are called, what lies around them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from frozengas.engine.datafiles.decoding import read_text
from frozengas.engine.datafiles.header import Dialect, Header, find_header, names_in
from frozengas.engine.datafiles.splitting import SPACES, Row, split_rows
from frozengas.engine.datafiles.summaries import labeled_summaries
from frozengas.engine.errors import InputError
from frozengas.engine.phrases import quoted
from frozengas.engine.units.numerals import is_missing, is_number, readings
from frozengas.engine.units.spelling import parse_unit

STEP = r"[xt]?increment|[xt][ _]?incr?|delta[ _]?[xt]|sampl(?:e|ing)[ _]?interval"
"""What instruments call the step of their time base."""

_SPLIT_NUMBER = re.compile(r"(?:^|,)[+-]?[0-9]+,0[0-9]")
_SAMPLE = 2000
_MOST_SETTINGS = 5  # rows of bare numbers that an instrument may put above its header


class DataFile(NamedTuple):
    """`rows` are the lines below the header, good or bad, other than `comments` and `summaries`.

    `option` spells an option, such as "time_unit", as the user would give it.
    """

    path: Path
    dialect: Dialect
    header: Header
    preamble: list[Row]
    rows: list[Row]
    comments: list[Row]
    summaries: list[Row]
    option: Callable[[str], str]

    def error(self, message: str, row: Row | None = None) -> InputError:
        return InputError(f"{self.path}{f', line {row.line}' if row else ''}: {message}")

    def is_complete(self, row: Row) -> bool:
        """Whether the cells are sure to be in their columns. Between spaces, a gap shifts them."""
        return self.dialect.separator != SPACES or len(row.cells) > self.dialect.numeric[-1]


def read_table(
    path: Path, wanted: Sequence[str] = (), option: Callable[[str], str] = str
) -> DataFile:
    """The one table in a file. `wanted` are names that the user expects in its header."""
    rows, separator = split_rows(read_text(path))
    # pandas calls nameless columns 0, 1, …, and leaves the cell above its index empty.
    if rows and len(rows[0].cells) > 2 and rows[0].cells == ["", *_numbering(rows[0])[:-1]]:
        del rows[0]
    dialect = _dialect(path, rows, separator)
    start = _start(rows, dialect)
    header = find_header(rows[:start], dialect, wanted)
    plain = [row for row in rows[start:] if not row.comment]
    summaries = labeled_summaries(plain)
    lines = {row.line for row in (*summaries, *header.rows)}
    above, data = ([r for r in part if r.line not in lines] for part in (rows[:start], plain))
    comments = [row for row in rows[start:] if row.comment]
    table = DataFile(path, dialect, header, above, data, comments, summaries, option)
    if not data:
        raise table.error("there are no rows of numbers. Check that the export finished.")
    _refuse_second_table(table, rows[start:])
    _refuse_overflow(table)
    _refuse_numbered_header(table)
    return table


def _dialect(path: Path, rows: list[Row], separator: str) -> Dialect:
    plain = [row for row in rows if not row.comment]
    if not any(character.isdigit() for row in plain for character in row.text):
        cause = "there are no rows of numbers" if rows else "the file is empty"
        raise InputError(f"{path}: {cause}. Check that the export finished.")
    sizes = {row.line: sum(map(is_number, row.cells)) for row in plain}
    # One column is enough if the lines above it state a time base.
    least = 1 if any(re.search(rf"\b(?:{STEP})\b", row.text.lower()) for row in rows[:200]) else 2
    data = [row for row in plain if sizes[row.line] >= least]
    # Settings, which start with a word and have a line of words below them, do not count.
    end = max(
        (line for line in sizes if data and line < data[-1].line and not sizes[line]), default=0
    )
    data = [row for row in data if row.line > end or is_number(row.cells[0])]
    data = data[:: len(data) // _SAMPLE + 1]
    counts = Counter(i for row in data for i, cell in enumerate(row.cells) if is_number(cell))
    numeric = sorted(column for column, count in counts.items() if 2 * count >= len(data))
    if len(numeric) < least:
        raise InputError(
            f"{path}: found no two columns of numbers; line {plain[-1].line} reads "
            f"{quoted(plain[-1].text)}. Give each quantity a column of bare numbers, with its unit "
            "in the header, and separate the columns by commas, semicolons, tabs or spaces."
        )
    width = Counter(len(row.cells) for row in data).most_common(1)[0][0]
    return Dialect(separator, tuple(numeric), max(width, numeric[-1] + 1))


def _start(rows: list[Row], dialect: Dialect) -> int:
    """The index of the first row of data, counting bad rows that come before the first good one."""
    good = [index for index, row in enumerate(rows) if _is_good(row, dialect)]
    good = good or [i for i, row in enumerate(rows) if is_number(row.cell(dialect.numeric[0]))]
    start, is_labeled = good[0], bool(rows[good[len(good) // 2]].cell(0))
    # Settings can look like data. Names below them give them away, if they are few and have no
    # names of their own, or if they have labels where the data have none.
    few = 0 if find_header(rows[:start], dialect).weight() else _MOST_SETTINGS
    for count, (before, index) in enumerate(pairwise(good), 1):
        if count > few and (is_labeled or not rows[before].cell(0)):
            break
        between = [row for row in rows[before + 1 : index] if not row.comment]
        if between and (count > few or find_header(between, dialect).weight()):
            start = index
    while start:
        row = rows[start - 1]
        cells = [row.cell(column) for column in dialect.numeric]
        has_data = is_number(cells[0]) or all(is_number(c) or is_missing(c) for c in cells)
        has_data = has_data and any(map(str.isalnum, "".join(cells)))
        is_setting = not is_labeled and row.cell(0)
        if row.comment or not has_data or is_setting:
            break
        start -= 1
    return start


def _is_good(row: Row, dialect: Dialect) -> bool:
    cells = [row.cell(column) for column in dialect.numeric]
    others = [cell for cell in cells if not is_number(cell)]
    is_full = len(cells) - len(others) >= min(len(cells), 2) and all(map(is_missing, others))
    return is_full and not row.comment


def _numbering(row: Row) -> list[str]:
    return [str(column) for column in range(len(row.cells))]


def _refuse_second_table(table: DataFile, rows: list[Row]) -> None:
    """Another header may bring other units or another order. The same header again does not."""
    known, suspect, has_base = table.header, None, False
    for row in rows:
        has_base = has_base or bool(re.fullmatch(STEP, row.cell(0).lower()))
        if is_number(row.cell(table.dialect.numeric[0])):
            if suspect and _is_good(row, table.dialect):
                cure = "Save each in a file of its own, or delete that line if it is a remark."
                raise table.error(f"{quoted(suspect.text)} starts a second table. {cure}", suspect)
        elif not suspect and (has_base or all(row.cells != old.cells for old in known.rows)):
            names = names_in(row, table.dialect)
            is_named = any(
                (h.abscissa or h.role == "axis")
                and (not known.headings or any(g.is_called(h.name) for g in known.headings))
                for h in names
            )
            has_unit = any(h.unit or parse_unit(h.text) for h in names)
            if has_unit or ((is_named or has_base) and not row.comment):
                suspect = row


def _refuse_overflow(table: DataFile) -> None:
    """A number with the separator in it falls into two cells, and shifts the rest of its row."""
    if table.dialect.separator not in (",", SPACES):
        return
    width = max(table.dialect.width, len(table.header.headings))
    end = table.dialect.numeric[-1] + 1
    # With no names to count the cells by, the leading zero in 1,025.7 or 0,04 gives it away.
    uncounted = table.dialect.separator == "," and not table.header.headings and width > 2
    for row in table.rows:
        if len(row.cells) > width and is_number(row.cell(end)) and is_number(row.cell(end - 1)):
            cause = (
                f"{quoted(row.text)} has {len(row.cells)} cells, but the table has {width} columns"
            )
            raise table.error(f"{cause}. Remove the extra cell, or the gap inside a number.", row)
        if uncounted and '"' not in row.text and _SPLIT_NUMBER.search(row.text):
            cause = f"in {quoted(row.text)}, commas seem to stand both inside and between numbers"
            raise table.error(f"{cause}. Separate the columns by semicolons, or name each.", row)


def _refuse_numbered_header(table: DataFile) -> None:
    first, *rest = table.rows
    if table.header.headings or not rest or first.cells != _numbering(first):
        return
    # 0,1 is also a fine first point of a decay, unless the next row is at time zero too.
    plausible = len(first.cells) > 2 or 0 in readings(rest[0].cell(0))
    if plausible and all("." in cell for row in rest for cell in row.cells):
        cause = f"{quoted(first.text)} may be data or the numbers of the columns"
        raise table.error(f"{cause}. Replace it by names, or put names above it.", first)
