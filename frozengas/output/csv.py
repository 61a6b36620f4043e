"""A table as CSV: one row of our own headings, and below it nothing but numbers."""

from collections.abc import Iterator

import numpy as np

from frozengas.analysis.table import Table

_ROWS = 10_000


def csv_pieces(table: Table) -> Iterator[str]:
    """Values read back to the last bit. Coordinates drop the rounding of an even grid."""
    columns = table.columns()
    is_value = {name: table[name].ndim > 1 for name in columns}
    row = ",".join("%r" if is_value[name] else "%.15g" for name in columns) + "\n"
    yield ",".join(columns) + "\n"
    for start in range(0, int(np.prod(table.shape)), _ROWS):
        block = (column[start : start + _ROWS].tolist() for column in columns.values())
        yield "".join(row % numbers for numbers in zip(*block, strict=True))
