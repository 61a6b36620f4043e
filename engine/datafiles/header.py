"""Finds the names and units of the columns: in the nearest line above the data that fits them.

A known word does not make a header, since settings and remarks are full of such words.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from frozengas.engine.datafiles.headings import Heading, parse_heading, unbracketed
from frozengas.engine.datafiles.splitting import SPACES, Row, split_cells, without_unit
from frozengas.engine.units.numerals import is_number
from frozengas.engine.units.spelling import parse_unit

_RULE = re.compile(r"[-=_*~+:|,;#\s]+")
_LEAD_IN = re.compile(r"^\s*(?:columns?|fields)\s*[:=]\s*", re.IGNORECASE)
_WORD = re.compile(r'"[^"]*"|(?:\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]|\S)+')
_VALUE = re.compile(r"(?i)[=:].*|[-+.\d]+[-\d:/., T]*(?:[ap]m)?|on|off|auto|fixed|true|false|yes")
_LONGEST = 20_000
_MOST_REMARKS = 20


class Dialect(NamedTuple):
    """How the data are laid out: `numeric` columns (0-based) among the `width` of a usual row."""

    separator: str
    numeric: tuple[int, ...]
    width: int


class Header(NamedTuple):
    """The headings, and the rows that gave them."""

    headings: tuple[Heading, ...] = ()
    rows: tuple[Row, ...] = ()

    def weight(self, wanted: Sequence[str] = ()) -> int:
        """How many known names and units it has, counting the names that the user has `wanted`."""
        return sum(
            bool(h.unit) + bool(h.role and h.is_plain) + 2 * any(map(h.is_called, wanted))
            for h in self.headings
        )


def find_header(above: Sequence[Row], dialect: Dialect, wanted: Sequence[str] = ()) -> Header:
    """The header among the rows `above` the data."""
    rows = [row for row in above if not _RULE.fullmatch(row.text)]
    plain = _ending([row for row in rows if not row.comment], dialect)
    commented = _ending(rows, dialect) if rows and rows[-1].comment else Header()
    # A comment must name something that is known, since "# first try" has two words, too.
    if commented.weight(wanted) >= max(plain.weight(wanted), 1):
        return commented
    if plain.headings:
        if any(h.role in ("signal", "width") for h in plain.headings):
            return plain
        # Either line may be the header, so a unit counts only if the other does not contradict it.
        pairs = zip_longest(plain.headings, commented.headings, fillvalue=Heading())
        both = (h.with_unit(g.unit_text) if h.abscissa and g.abscissa else h for h, g in pairs)
        return Header(tuple(both), plain.rows)
    # Remarks may follow a header, which then has to be beyond doubt.
    for end in range(len(rows) - 1, max(len(rows) - _MOST_REMARKS, 0), -1):
        headings = (header := _ending(rows[:end], dialect)).headings
        has_signal = any(h.role in ("signal", "width") for h in headings)
        if any(h.abscissa and (h.is_plain or (h.unit and has_signal)) for h in headings):
            return header
        if header.weight():
            break
    return Header()


def names_in(row: Row, dialect: Dialect) -> tuple[Heading, ...]:
    """The row as one heading for each column; empty if it does not fit, or states a setting."""
    headings = tuple(map(parse_heading, _aligned(row, dialect)))
    if not headings or any(h.text.endswith((":", "=")) for h in headings[:1]):
        return ()
    over = [headings[column].text for column in dialect.numeric]
    values = [text for text in over if _VALUE.fullmatch(text) or is_number(without_unit(text)[0])]
    # Numbers may name channels, as in "time (us),1", but "delay (ns),200" is a setting.
    are_channels = headings[0].is_plain and (len(values) > 1 or set(values) <= set("1234"))
    if values and not (are_channels and (headings[0].abscissa or headings[0].role == "axis")):
        return ()
    return headings if all(over) or Header(headings).weight() else ()


def _ending(rows: Sequence[Row], dialect: Dialect) -> Header:
    """The header that ends with the last row: names, then perhaps units, and Origin's remarks."""
    last = names_in(rows[-1], dialect) if rows else ()
    if any(h.abscissa and h.name for h in last):
        return Header(last, (rows[-1],))
    for back in (1, 2)[: len(rows)]:
        row, upper = rows[-back], rows[-back - 1 : -back]
        short = row.cells if dialect.separator != SPACES and len(row.cells) < dialect.width else []
        units = [unbracketed(cell) for cell in _aligned(row, dialect) or short]
        names = names_in(upper[0], dialect) if upper else ()
        # A lone capital is likelier a name than a unit, unless all the others are units.
        known = [cell for cell in units if parse_unit(cell)]
        sure = bool(set(known) - set("SMV")) or (len(known) > 1 and known == units)
        is_evident = back == 1 and (last or short) and Header(names).weight() > 1
        is_evident = is_evident and row.comment == upper[0].comment
        is_evident = is_evident and all(names[column].role for column in dialect.numeric)
        if names and units and (sure or is_evident):
            units += [""] * (len(names) - len(units))
            return Header(tuple(map(Heading.with_unit, names, units)), (upper[0], row))
        if sure and back == 1 and last:
            alone = (Heading().with_unit(h.text) if parse_unit(h.text) else h for h in last)
            return Header(tuple(alone), (row,))
    return Header(last, (rows[-1],)) if last else Header()


def _aligned(row: Row, dialect: Dialect) -> list[str]:
    text, needed = _LEAD_IN.sub("", row.text), dialect.numeric[-1] + 1
    if len(text) > _LONGEST:
        return []
    if dialect.separator != SPACES:
        cells = split_cells(text, dialect.separator)
        filled = [cell for cell in cells if cell]
        if dialect.separator == "\t" and len(cells) > dialect.width == len(filled) == needed:
            return filled  # The header alone is padded with tabs.
        if len(cells) == needed - 1 and dialect.numeric[0] == 0 and row.text.count('"') > 3:
            return ["", *cells]  # R puts no name above the numbers of its rows.
        if len(cells) > 1 or needed == 1:
            return cells if len(cells) >= needed else []
    elif re.fullmatch(rf'(?:"[^"]*" ?){{{needed - 1}}}', text) and needed > 2:
        text = f'"" {text}'
    # NumPy writes a header as it is given, whatever the separator of the data.
    for cells in _splittings(text):
        if len(cells) in (dialect.width, needed):
            fits = dialect.separator == SPACES or Header(tuple(map(parse_heading, cells))).weight()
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
    for bare in (False, True):
        cells: list[str] = []
        for word in words:
            follows = word[:1] in ("(", "[", "/") or word == "in"
            follows |= bool(bare and cells and cells[-1][-1:] not in ")]" and parse_unit(word))
            joins = cells and (follows or cells[-1].endswith((" /", " in")))
            cells.append(f"{cells.pop()} {word}" if joins else word)
        yield cells
    yield re.split(r"(?<=[)\]])\s+", text.strip())
