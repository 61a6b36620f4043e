"""Finds the names and units of the columns among the lines above the data."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from frozengas.engine.datafiles.headings import Heading, parse_heading, unbracketed
from frozengas.engine.datafiles.splitting import SPACES, Row, split_cells
from frozengas.engine.units.spelling import parse_unit

_RULE = re.compile(r"[-=_*~+:|,;#\s]+")
_LEAD_IN = re.compile(r"\s*(?:columns?|fields?)\s*[:=]\s*", re.IGNORECASE)
_WORD = re.compile(r'"[^"]*"|(?:\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]|\S)+')
_LONGEST = 20_000
_MOST_REMARKS = 20


@dataclass(frozen=True)
class Shape:
    """How the data are laid out: `numeric` columns (0-based) among the `width` of a usual row."""

    separator: str
    numeric: tuple[int, ...]
    width: int


@dataclass(frozen=True)
class Header:
    """The headings and the rows that gave them, or else the `stray` row that did not fit."""

    headings: tuple[Heading, ...] = ()
    rows: tuple[Row, ...] = ()
    stray: Row | None = None


def find_header(above: Sequence[Row], shape: Shape, wanted: Sequence[str] = ()) -> Header:
    """The header among the rows `above` the data.

    A comment counts only if it names a known quantity or a `wanted` column, since "# first try"
    has two words, too.
    """
    rows = [row for row in above if not _RULE.fullmatch(row.text)]
    plain = [row for row in rows if not row.comment]
    commented = _header_at_end(rows, shape) if rows and rows[-1].comment else Header()
    bare = _header_at_end(plain, shape)
    if names_abscissa(bare.headings):
        return bare
    if any(
        heading.role in ("time", "axis", "signal", "width")
        or heading.unit
        or any(map(heading.is_called, wanted))
        for heading in commented.headings
    ):
        return commented
    # Remarks may follow a header. It is then known by a unit of time, which few remarks have.
    if not any(heading.role or heading.unit for heading in bare.headings):
        for row in reversed(rows[-_MOST_REMARKS:]):
            headings = aligned_headings(row, shape)
            over = [headings[column] for column in shape.numeric] if headings else []
            if any(h.role == "time" and h.unit for h in over) and all(h.words for h in over):
                return Header(headings, (row,))
    return bare if bare.headings else Header(stray=rows[-1] if rows else None)


def names_abscissa(headings: Sequence[Heading]) -> bool:
    """Whether one of the headings is that of a time or a coordinate."""
    return any(heading.role in ("time", "axis") for heading in headings)


def aligned_headings(row: Row, shape: Shape) -> tuple[Heading, ...]:
    """The row as one heading for each column; empty if it cannot be matched to the columns."""
    return tuple(map(parse_heading, _aligned(row, shape)))


def _header_at_end(rows: Sequence[Row], shape: Shape) -> Header:
    if not rows:
        return Header()
    last = aligned_headings(rows[-1], shape)
    if names_abscissa(last):
        return Header(last, (rows[-1],))
    # Units are the last row, or the last but one where a row of remarks follows, as in Origin.
    for back in (1, 2)[: len(rows)]:
        unit_row, name_row = rows[-back], rows[-back - 1] if len(rows) > back else None
        units = _aligned(unit_row, shape) or _short_row(unit_row, shape)
        names = aligned_headings(name_row, shape) if name_row else ()
        # A lone S or M is likelier a name than a unit.
        sure = any(parse_unit(unbracketed(cell)) and cell not in ("S", "M") for cell in units)
        if name_row and names and units and (sure or (back == 1 and names_abscissa(names))):
            units += [""] * (len(names) - len(units))
            return Header(tuple(map(Heading.with_unit, names, units)), (name_row, unit_row))
        if sure and back == 1 and last:
            alone = (Heading(h.text, "", h.text) if parse_unit(h.text) else h for h in last)
            return Header(tuple(alone), (unit_row,))
    return Header(last, (rows[-1],)) if last else Header()


def _short_row(row: Row, shape: Shape) -> list[str]:
    """A row of units may stop after the last column that has one."""
    return list(row.cells) if shape.separator != SPACES and len(row.cells) < shape.width else []


def _aligned(row: Row, shape: Shape) -> list[str]:
    if len(row.text) > _LONGEST:
        return []
    lead_in = _LEAD_IN.match(row.text)
    text = row.text[lead_in.end() :] if lead_in else row.text
    needed = shape.numeric[-1] + 1
    if shape.separator != SPACES:
        cells = split_cells(text, shape.separator)
        filled = [cell for cell in cells if cell]
        if shape.separator == "\t" and len(cells) > shape.width == len(filled) == needed:
            return filled  # The header alone is padded with tabs.
        if len(cells) >= needed:
            return cells
        if len(cells) > 1:
            return []
    # NumPy writes a header as it is given, whatever the separator of the data.
    for cells in _splittings(text):
        if len(cells) in (shape.width, needed):
            fits = shape.separator == SPACES or names_abscissa(list(map(parse_heading, cells)))
            return cells if fits else []
    return []


def _splittings(text: str) -> Iterator[list[str]]:
    """The ways to cut a line whose names may hold spaces, the surest first."""
    for separator in ("\t", ";", ","):
        if separator in text:
            yield [cell for cell in split_cells(text, separator) if cell]
    yield [cell.strip('"') for cell in re.split(r"\s{2,}", text.strip())]
    words = [word.strip('"') for word in _WORD.findall(text)]
    if all(word[:1] in "([" for word in words):
        yield words
    yield _with_units_attached(words, bare=False)
    yield _with_units_attached(words, bare=True)
    yield re.split(r"(?<=[)\]])\s+", text.strip())


def _with_units_attached(words: list[str], bare: bool) -> list[str]:
    cells: list[str] = []
    for word in words:
        follows = word.startswith(("(", "[", "/")) or word == "in" or (bare and parse_unit(word))
        if cells and (follows or cells[-1].endswith((" /", " in"))):
            cells[-1] += f" {word}"
        else:
            cells.append(word)
    return cells
