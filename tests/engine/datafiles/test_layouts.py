"""Separators, headers and number formats: each gives the right numbers, or a question."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeAlias

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frozengas.engine.datafiles.measurement import read_measurement
from frozengas.engine.datafiles.positions import read_positions
from frozengas.engine.errors import InputError

Save: TypeAlias = Callable[[str], Path]

ROWS = "0.5,897.5\n2,1025\n"
SPACED = ROWS.replace(",", " ")
SAME_TABLE = {
    "quotes": '"time (us)", "signal, raw"\n"0.5", "897.5"\n"2", "1025"',
    "single quotes": "'time (us)','signal'\n'0.5','897.5'\n'2','1025'",
    "line break in a heading": '"time\n(us)",signal\n' + ROWS,
    "declared separator": "sep=;\nt (us);S\n0,5;897,5\n2;1025",
    "markdown": "```\n| t (us) | S |\n|---|---|\n| 0.5 | 897.5 |\n| 2 | 1025 |\n```",
    "padded with tabs": "t (us)\t\tS\n0.5\t\t897.5\n2\t1025",
    "decimal commas between spaces": "t/us S\n0,5 897,5\n2,0 1025,0",
    "quoted decimal commas": 't/us,S\n"0,5","897,5"\n2,1025',
    "thousands commas": 't/us,S\n0.5,897.5\n2,"1,025"',
    "thousands points": "t/us;S\n0,5;897,5\n2;1.025",
    "thousands spaces": "t/us;S\n0,5;897,5\n2;1\u00a0025,0",
    "fortran": "t/us S\n5.0D-01 8.975D+02\n2. 1.025d3",
    "full-width": "time （us）,S\n０．５,897.5\n2,1025",
    "names with spaces": "Delay time (us) Ion signal\n" + SPACED,
    "bare unit between spaces": "time us signal\n" + SPACED,
    "slash between spaces": "time / us signal\n" + SPACED,
    "numpy header": "# time (us),signal\n" + SPACED,
    "comment header with a rule": "Run 3 of 12\n% Columns: t[us] S\n% -----\n" + SPACED,
    "comment below the header": "t (us),S\n# second try, cold\n" + ROWS,
    "trailing comments": "t/us S\n0.5 897.5 # run 1 2\n2 1025 #again",
    "settings above": "Date,2024-05-01\nRange,0,5\n126,2\n\ntime (us),signal\n" + ROWS,
    "groups above": "Scan,Detector\ntime (us),signal\n" + ROWS,
    "unit row": "time,signal\n[us],[a.u.]\n" + ROWS,
    "short unit row": "time,signal\nus\n" + ROWS,
    "unit row between spaces": "time signal\n(us) (V)\n" + SPACED,
    "unit row alone": "us,counts\n" + ROWS,
    "origin": "Time,Signal\nus,V\nfirst,cold\n" + ROWS,
    "channel number": "time (us),1\n" + ROWS,
    "unit in each row": "0.5 us 897.5\n2 us 1025",
    "unit in each cell": "t,S\n0.5us,897.5\n2 us,1025",
    "unit that changes": "500 ns 897.5\n2 us 1025",
    "reversed": "SIGNAL,TIME (US)\n897.5,0.5\n1025,2",
    "pandas index": ",t_us,S\n7,0.5,897.5\n3,2,1025",
    "named index": "#,t_us,S\n1,0.5,897.5\n2,2,1025",
    "text columns": "date,t_us,S,remark\n2024-05-01 10:00,0.5,897.5,ok\n2024-05-01 10:01,2,1025,",
    "other columns": "T (K),t (us),counts/s,field\n4,0.5,897.5,3\n4,2,1025,3",
}


@pytest.mark.parametrize("text", SAME_TABLE.values(), ids=SAME_TABLE)
def test_layout_gives_the_same_rows(save: Save, text: str) -> None:
    measurement = read_measurement(save(text))
    assert measurement.x.tolist() == [0.5, 2]
    assert measurement.value.tolist() == [897.5, 1025]
    assert measurement.error is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("time (us),signal\n", "no rows of numbers"),
        ("t/us,S\n0,\n1,", "no two columns of numbers"),
        ("t/us,0,1,2,3,4,5\nS,7,9,8,9,7,8", "Transpose"),
        ("t/us,signal,field\n0,1,3\n1,2,3\n0,1,4\n1,3,4", "several scans"),
        ("t/us,S,2 sigma\n0,1,3\n1,2,3", "standard errors"),
        ("t/us,S,σ²\n0,1,3\n1,2,3", "standard errors"),
        ("t/us,S,95% error\n0,1,3\n1,2,3", "standard errors"),
        ("t/us;S\n1;1.234\n2;1.456", r'line 2: "1.234" in column 2 .* 1.234 or 1234'),
        ("t/us\tS\n1\t1,234\n2\t1,456", "1.234 or 1234"),
        ('t/us,S\n1,"1,234"\n2,987', "1.234 or 1234"),
        ("t/us\tS\n0.5\t1,234\n1.5\t1,456", "1.234 or 1234"),
        ("t/us;S\n1;0.5\n2;0,5\n3;1,234", "line 4"),
        ("t/us,S\n0,897\n1,900\n2,1,125", "line 4: .* 3 cells"),
        ("t/us,S\n0,04,897,6\n0,08,900,1", "commas seem to stand both inside"),
        ("t/us,S\n0,897,6\n1,900,1", "does not have one for each"),
        ("t/us,S\n0,1\n1,2\nt/ns,S\n0,1\n1,2", "line 4: .* second table"),
        ("# t/us S\n0 1\n1 2\n# t/ns S\n0 1", "line 4: .* second table"),
        ("t/us,S\n0,1\n1,2\nS,t\n0,1\n1,2", "second table"),
        ("0,1\n0.0,897.5\n0.5,900.0", "numbers of the columns"),
    ],
)
def test_doubtful_layout_is_refused(save: Save, text: str, message: str) -> None:
    with pytest.raises(InputError, match=r"table\.csv.*" + message):
        read_measurement(save(text), time_unit="us")


@pytest.mark.parametrize(
    "text",
    [
        "# delay [ns]\tcounts\n# Exported: 2025-01-28\n# by Ada\n40\t7\n80\t9",
        "# delay [ns]\tcounts\nMonday's run\t\n40\t7\n80\t9",
        '"time_ns" "signal"\n"1" 40 7\n"2" 80 9',
        '"time_ns","signal"\n"1",40,7\n"2",80,9',
    ],
)
def test_header_is_found_above_remarks_and_beside_row_names(save: Save, text: str) -> None:
    measurement = read_measurement(save(text))
    assert (measurement.x.tolist(), measurement.value.tolist()) == ([0.04, 0.08], [7, 9])


@pytest.mark.parametrize("above", ["log time (us),S", "# wait (us) 3\n# Monday"])
def test_unit_of_something_else_is_not_taken_for_that_of_the_time(save: Save, above: str) -> None:
    with pytest.raises(InputError, match="time_unit"):
        read_measurement(save(f"{above}\n0,7\n1,9"))


def test_extra_zero_settles_a_decimal_mark(save: Save) -> None:
    assert read_measurement(save("t/us;S\n1;1.2340\n2;1.456")).value.tolist() == [1.234, 1.456]


def test_other_column_settles_a_decimal_mark(save: Save) -> None:
    assert read_measurement(save("t/us;S\n0,5;1,234\n2;1,456")).value.tolist() == [1.234, 1.456]
    assert read_measurement(save("t/us;S\n0,5;987\n2;1.456")).value.tolist() == [987, 1456]


def test_gap_between_spaces_does_not_shift_a_column(save: Save) -> None:
    measurement = read_measurement(save("t/us signal field\n0 10 3\n1    3\n2 30 3"))
    assert measurement.value.tolist() == [10, 30]
    assert "line 3: there are fewer cells" in " ".join(measurement.notes)


NUMBERS = st.floats(-1e9, 1e9)


@settings(derandomize=True, deadline=None, max_examples=120)
@given(
    rows=st.lists(st.tuples(NUMBERS, NUMBERS), min_size=1, max_size=8),
    separator=st.sampled_from([",", ", ", ";", "\t", " ", "   ", "|"]),
    mark=st.sampled_from(".,"),
    style=st.sampled_from([".17g", "+.6E", ".2f", ".3f", ".0f"]),
    quote=st.sampled_from(["", '"']),
    title=st.sampled_from(["", "Run 3 of 12\n\n", "# 3.0 V/cm, cold\n"]),
)
def test_written_table_comes_back_or_is_ambiguous(
    save: Save,
    rows: list[tuple[float, float]],
    separator: str,
    mark: str,
    style: str,
    quote: str,
    title: str,
) -> None:
    quote = '"' if mark in separator else quote
    cells = [[format(number, style) for number in row] for row in rows]
    lines = [["time (us)", "signal"], *([cell.replace(".", mark) for cell in row] for row in cells)]
    text = "\n".join(separator.join(quote + cell + quote for cell in line) for line in lines)
    refusal = ""
    try:
        measurement = read_measurement(save(title + text))
    except InputError as error:
        refusal = str(error)
    if refusal:
        assert "do not tell which" in refusal
        assert any(len(cell.partition(".")[2]) == 3 for row in cells for cell in row)
    else:
        expected = sorted(((float(t), float(s)) for t, s in cells), key=lambda row: row[0])
        assert list(zip(measurement.x, measurement.value, strict=True)) == expected


PIECES = [*',;\t |"#()\n\n\n', "0", "1", "2.5", "1,234", "t", "x", "y", "z", "us", "err", "NaN"]


@settings(derandomize=True, deadline=None, max_examples=150)
@given(pieces=st.lists(st.sampled_from([*PIECES, "1,2,3\n", "4 5 6\n", "t/us,S\n"]), max_size=25))
def test_any_text_gives_a_result_or_an_input_error(save: Save, pieces: list[str]) -> None:
    path = save("".join(pieces))
    with suppress(InputError):
        read_measurement(path, time_unit="us")
    with suppress(InputError):
        read_positions(path)
