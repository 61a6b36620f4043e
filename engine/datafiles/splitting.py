"""From text to rows of cells: finds the separator, and knows quotes and comments."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from frozengas.engine.units.numerals import is_missing, is_number
from frozengas.engine.units.spelling import parse_unit

SPACES = " "
"""The separator that stands for any run of spaces and tabs."""

# In the order that settles a tie. Spaces are last, because they also pad the other separators.
_SEPARATORS = ("\t", ";", "|", ",", SPACES)
_VOTERS = 400
_LONGEST_QUOTE = 4  # in lines
_COMMENT = re.compile(r"\s*(?:#+|%+|//+|!+) ?")
_TRAILING_COMMENT = re.compile(r"\s(?:#|//)(?:\s.*|[a-z].*|)$")
_SPACED_CELL = re.compile(r'"([^"]*)"|([^ \t\u3000]+)')
_WITH_UNIT = re.compile(r"([-+−.,\d]+(?:[eE][-+]?\d+)?) ?([^\W\d].{0,20})")
_LABVIEW = re.compile(r"^Separator([\t,])(?:Tab|Comma)", re.MULTILINE)
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)


@dataclass(frozen=True, slots=True, order=True)
class Row:
    """One line that is not empty. A comment's `text` and `cells` lack the comment sign.

    A cell such as "40 ns" is held as "40", with its unit in `units`.
    """

    line: int
    text: str
    cells: list[str]
    comment: bool
    units: dict[int, str]

    def cell(self, column: int) -> str:
        """The cell in a 0-based column; empty beyond the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""


def split_rows(text: str) -> tuple[list[Row], str]:
    """The rows that hold anything, and the separator of their cells."""
    lines = list(_lines(text))
    declared = _DECLARATION.fullmatch(lines[0][1]) if lines else None
    if declared:
        del lines[0]
    declared = declared or _LABVIEW.search(text[:500])
    plain = [line for _, line in lines if not _COMMENT.match(line)]
    votes = Counter(_vote(line) for line in plain[:: len(plain) // _VOTERS + 1])
    elected = max(_SEPARATORS, key=lambda sign: (votes[sign], sign in "".join(plain[-1:])))
    separator = declared[1] if declared else elected
    rows = [_row(number, line, separator) for number, line in lines]
    rows = [row for row in rows if any(row.cells)]
    if separator == "\t" and _padded_with_tabs(rows):
        return [replace(row, cells=[cell for cell in row.cells if cell]) for row in rows], SPACES
    return rows, separator


def split_cells(line: str, separator: str) -> list[str]:
    """The cells of one line, without quotes and padding."""
    if separator == SPACES:
        return [(inside or bare).strip() for inside, bare in _SPACED_CELL.findall(line)]
    if separator == "|":
        line = line.strip().removeprefix("|").removesuffix("|")
    cells = line.split(separator)
    if '"' in line and separator != '"' and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    return [c[1:-1] if len(c) > 1 and c[0] == c[-1] == "'" else c for c in map(str.strip, cells)]


def without_unit(cell: str) -> tuple[str, str]:
    """A number and its unit; any other cell as it is, and no unit."""
    match = _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and parse_unit(match[2]) else (cell, "")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, without blank ones and the code fences that come along in a copy."""
    lines = text.replace("\u200b", "").split("\n")
    start = 0
    while start < len(lines):
        stop = _end_of_quote(lines, start) if lines[start].count('"') % 2 else start + 1
        line = " ".join(lines[start:stop])
        if line.strip() and not line.startswith("```"):
            yield start + 1, line
        start = stop


def _end_of_quote(lines: list[str], start: int) -> int:
    """Where a cell with line breaks ends. A stray quote must not swallow rows of data."""
    for index in range(start + 1, min(start + _LONGEST_QUOTE, len(lines))):
        if _COMMENT.match(lines[start]) or _vote(lines[index]):
            break
        if lines[index].count('"') % 2:
            return index + 1
    return start + 1


def _vote(line: str) -> str | None:
    """The separator that puts most digits of the line into numbers, if any yields two numbers.

    In 0,04;1025,7 the comma yields the numbers 0 and 7, but the semicolon leaves nothing over.
    """

    def digits(separator: str) -> int:
        cells = split_cells(_TRAILING_COMMENT.sub("", line[:2000]), separator)
        # 0,5 897,6 holds two numbers, and not 5 897 between commas.
        cells = [without_unit(cell)[0] for cell in cells]
        numbers = [c for c in cells if is_number(c) and not (separator == "," and " " in c)]
        return sum(map(str.isdigit, "".join(numbers))) if len(numbers) > 1 else 0

    best = max(_SEPARATORS, key=digits)
    return best if digits(best) else None


def _row(number: int, line: str, separator: str) -> Row:
    if sign := _COMMENT.match(line):
        first = split_cells(line, separator)[0]
        if not is_missing(first):  # #N/A is a spreadsheet's cell, not a comment.
            text = line[sign.end() :]
            return Row(number, text, split_cells(text, separator), True, {})
    cells = split_cells(line, separator)
    if ("#" in line or "//" in line) and '"' not in line:
        shorter = split_cells(_TRAILING_COMMENT.sub("", line), separator)
        if any(map(is_number, shorter)):  # In a header, # is a word: "shot # (all)".
            cells = shorter
    parts = [without_unit(cell) for cell in cells]
    units = {column: unit for column, (_, unit) in enumerate(parts) if unit}
    return Row(number, line, [cell for cell, _ in parts], False, units)


def _padded_with_tabs(rows: list[Row]) -> bool:
    """Whether the tabs align columns for the eye, so that two in a row mean no empty cell."""
    shapes = {
        (len(row.cells), len(row.cells) - row.cells.count(""))
        for row in rows
        if not row.comment and is_number(row.cells[0]) and is_number(row.cells[-1])
    }
    return len(shapes) > 1 and len({filled for _, filled in shapes}) == 1
