from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from frozengas.engine.arrays import FloatArray
from frozengas.engine.datafiles.positions import read_positions
from frozengas.engine.errors import InputError

Save: TypeAlias = Callable[[str], Path]

ROWS = "0,0,0\n1.5,-2,3\n"
SPACED = ROWS.replace(",", " ")


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (ROWS, None),
        ("# my two atoms\n" + SPACED, None),
        ("1 0 0 0\n2 1.5 -2 3", None),
        ("Z;atom;X;Y\n0;7;0;0\n3;9;1,5;-2", None),
        (",0,1,2\n0,0,0,0\n1,1.5,-2,3", None),
        ("2\ntweezer array\nRb 0 0 0\nRb 1.5 -2 3", None),
        ("x (n^(-1/3)),y (n^(-1/3)),z (n^(-1/3))\n" + ROWS, None),
        ("pos_x_um,pos_y_um,pos_z_um\n" + ROWS, "um"),
        ("x,y,z\nµm,µm,µm\n" + ROWS, "um"),
        ("# x y z [nm]\n" + SPACED, "nm"),
        ("# positions in microns\nx,y,z\n" + ROWS, "um"),
        ("x (um),y (nm),z (mm)\n0,0,0\n1.5,-2000,0.003", "um"),
    ],
)
def test_layout_gives_the_same_atoms(save: Save, text: str, unit: str | None) -> None:
    positions = read_positions(save(text))
    assert positions.values.tolist() == [[0, 0, 0], [1.5, -2, 3]]
    assert positions.unit == unit


@pytest.mark.parametrize("header", ["", "x,y,z\n"])
@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize(
    "row", ["1,2", "1,,3", "1,NaN,3", "#N/A,2,3", "l,2,3", "1,2,3,4", "nan,nan,nan", "1 2 3"]
)
def test_bad_row_is_never_skipped(save: Save, header: str, place: int, row: str) -> None:
    rows = ROWS.splitlines()
    rows.insert(place, row)
    with pytest.raises(InputError, match=f"line {place + 1 + bool(header)}:"):
        read_positions(save(header + "\n".join(rows)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n0,0\n1,1", "no z"),
        ("0,0\n1,1", "found 2 columns"),
        ("5,0,0,0\n3,1,1,1", "found 4 columns"),
        ("r,theta,phi\n" + ROWS, "no x"),
        ("# r theta phi\n" + SPACED, "does not fit"),
        ("z y x\n1 0 0 0\n2 1 1 1", "does not fit"),
        ("x,x,z\n" + ROWS, "may each be x"),
        ("x (um),y,z\n" + ROWS, "all three axes"),
        ("x (px),y (px),z (px)\n" + ROWS, "not a clear unit of length"),
        ("0,1,2\n0.5,0.5,0.5", "numbers of the columns"),
        ("1,1,1\nx,y,z\n" + ROWS, "looks like an atom"),
    ],
)
def test_unclear_table_is_refused(save: Save, text: str, cause: str) -> None:
    with pytest.raises(InputError, match=cause):
        read_positions(save(text))


@settings(derandomize=True, deadline=None, max_examples=40)
@given(
    values=arrays(float, st.tuples(st.integers(1, 6), st.just(3)), elements=st.floats(-1e3, 1e3)),
    order=st.permutations(range(3)),
    separator=st.sampled_from(",;\t "),
)
def test_positions_saved_by_numpy_come_back(
    save: Save, values: FloatArray, order: list[int], separator: str
) -> None:
    path = save("")
    header = " ".join("xyz"[axis] for axis in order)
    np.savetxt(path, values[:, order], delimiter=separator, header=header)
    np.testing.assert_array_equal(read_positions(path).values, values)
