"""The rows of totals and means that spreadsheets add to a table."""

import re

import numpy as np

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.splitting import Row

_LABEL = re.compile(
    r"\W*(?:grand |column )?(?:(?:sub)?totals?|sums?|means?|averages?|avg|median|min|minimum|max"
    r"|maximum|std?\W*dev\w*|std|sd|sem|standard \w+|variance|rms|count|centroid|cent\w\w of mass"
    r"|summe|gesamt\w*|mittel\w*|durchschnitt|somme|moyenne|suma|media|promedio|σ|итого|среднее"
    r"|合计|合計|平均)(?: values?| positions?| of .*| ?\(.*)?\W*",
    re.IGNORECASE,
)
_MOST = 8  # rows below a table
_ROUNDING = 0.005  # of the spread of a column


def labeled_summaries(rows: list[Row]) -> list[Row]:
    """The rows that start with a word such as "Mean", or have one and stand at the end."""
    found = [
        row
        for index, row in enumerate(rows, _MOST - len(rows))
        if any(map(_LABEL.fullmatch, row.cells if index >= 0 else row.cells[:1]))
    ]
    return found if len(found) < len(rows) else []  # In every row, the word is no label.


def before_summaries(values: FloatArray) -> int:
    """How many rows come before one near the end that holds their means or their sums.

    Regular patterns are exempt: the last atom of a lattice may well be in its middle.
    """
    for count in range(max(len(values) - 3, 3), len(values)):
        body, row = values[:count], values[count]
        if np.abs(values).max() > 1e100:
            break
        slack, ordered = _ROUNDING * np.ptp(body, axis=0), np.sort(body, axis=0)
        steps = np.diff(ordered, axis=0)
        lopsided = np.abs(steps - steps[::-1]).max(axis=0) > slack
        irregular = lopsided & (2 * np.count_nonzero(steps, axis=0) > count)
        totals = [body.mean(axis=0), body.sum(axis=0)][: count - 2]
        is_total = any(np.all(np.abs(row - total) <= slack) for total in totals)
        if is_total and row.any() and irregular.sum() >= len(row) - 1:
            return count
    return len(values)
