"""Columns, units, errors and skipped rows."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import TypeAlias

import pytest

from frozengas.engine.datafiles.measurement import read_measurement
from frozengas.engine.errors import InputError

Save: TypeAlias = Callable[[str], Path]

THREE = "\n0.5,10,2\n1.5,20,4\n"


@pytest.mark.parametrize(
    ("heading", "microseconds"),
    [
        *((h, 1) for h in ["t [µs]", "TIME (ΜS)", "t_mu_s", r"t ($\mu$s)", "Zeit (Âµs)", "timeUs"]),
        *((h, 1e-3) for h in ["delay in ns", "Delay/nsec", "t (nanoseconds)", "time.ns."]),
        ("TIME (MS)", 1e3),
        ("Time(s)", 1e6),
        ("pulse width (ps)", 1e-6),
    ],
)
def test_time_is_converted_to_microseconds(save: Save, heading: str, microseconds: float) -> None:
    assert read_measurement(save(f"{heading},S\n1,5")).x == pytest.approx([microseconds])


@pytest.mark.parametrize(
    "heading",
    ["time", "times", "t (?s)", "t_?s", "t (10 ns)", "t x1000 (s)", "t (1e-6) s", "t (MHz)"],
)
def test_unclear_time_unit_is_asked_for(save: Save, heading: str) -> None:
    with pytest.raises(InputError, match=r"column 1 .*time_unit"):
        read_measurement(save(f"{heading},S\n1,5"))


def test_header_and_unit_row_must_agree(save: Save) -> None:
    with pytest.raises(InputError, match="us or ns"):
        read_measurement(save("t (us),S\nns,V\n1,5"))


def test_option_wins_over_header_with_a_note(save: Save) -> None:
    measurement = read_measurement(save("t (us),S\n2,5"), time_unit="40 ns")
    assert measurement.x == pytest.approx([0.08])
    assert 'time_unit 40 ns overrides "us" in the header.' in measurement.notes


@pytest.mark.parametrize(
    ("heading", "megahertz"),
    [
        *((h, 1) for h in ["FWHM (MHZ)", "Γ/2π (MHz)", "width (2π×MHz)"]),
        *((h, 1 / math.tau) for h in ["w (rad/us)", "width_rad_per_us", "w (rad µs⁻¹)"]),
        ("width (Mrad/s)", 1 / math.tau),
        ("width (rad/s)", 1e-6 / math.tau),
        ("width (Hz)", 1e-6),
        ("linewidth / kHz", 1e-3),
    ],
)
def test_width_and_error_become_megahertz(save: Save, heading: str, megahertz: float) -> None:
    measurement = read_measurement(save(f"t/us,{heading},error\n1,6,2"), observable="width")
    assert measurement.value == pytest.approx([6 * megahertz])
    assert measurement.error == pytest.approx([2 * megahertz])


@pytest.mark.parametrize("heading", ["width", "width (1/us)", "width (mHz)", "HWHM (MHz)"])
def test_unclear_width_unit_is_asked_for(save: Save, heading: str) -> None:
    path = save(f"t/us,{heading}\n1,6")
    with pytest.raises(InputError, match="width_unit"):
        read_measurement(path, observable="width")
    assert read_measurement(path, observable="width", width_unit="kHz").value == [0.006]


def test_error_of_a_width_may_have_its_own_unit(save: Save) -> None:
    path = save("t/us,width (MHz),error (kHz)\n1,6,200")
    assert read_measurement(path, observable="width").error == pytest.approx([0.2])


@pytest.mark.parametrize(
    ("header", "errors"),
    [
        ("t/us,signal,Error", [2, 4]),
        ("t/us,signal,signal_std", [2, 4]),
        ("t/us,S,ΔS", [2, 4]),
        ("t/us,S (V),error (1σ)", [2, 4]),
        ("t/us,S (V),error (mV)", [0.002, 0.004]),
        ("t/us,S,error (%)", [0.2, 0.8]),
        ("t/us,signal,t_err (us)", None),
        ("t/us,signal,xerr", None),
        ("t/us,signal,temperature", None),
    ],
)
def test_error_column_is_known_by_name(save: Save, header: str, errors: list[float] | None) -> None:
    measurement = read_measurement(save(header + THREE))
    assert measurement.value.tolist() == [10, 20]
    assert measurement.error == pytest.approx(errors)


def test_only_error_column_may_come_first(save: Save) -> None:
    assert read_measurement(save("error,signal,t/us" + THREE)).error.tolist() == [0.5, 1.5]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (THREE, "whether one is its error"),
        ("0,10,2\n1,20,4\n2,25,3\n3,27,3\n4,28,3", "whether one is its error"),
        ("t/us,signal," + THREE, "column 3 has no name"),
        ("t/us,A,B" + THREE, "may each be the signal"),
        ("time (s),delay,signal" + THREE, "may each be the time"),
        ("t/us,error,signal" + THREE, "may or may not be the error"),
        ("t/us,signal,error (95%)" + THREE, "not seem to hold standard errors"),
        ("t/us,signal (V),error (mA)" + THREE, "cannot be converted"),
        ("t/us,signal,field\n0,,3\n1,,3", "has no value"),
        ("t/us,FWHM (MHz)\n0,1\n1,2", "observable width"),
        ("index,signal\n0,5\n1,6", "no column is named as a time"),
        ("9,0\n12,1\n13,2\n15,3\n15,4", "either may be the time"),
        ("# dwell time\n0 9\n1 12\n2 13\n3 15\n4 15", "either may be the time"),
        ("t/us,S,err\n0,5,1\n1,6,0", "line 3: .* not positive"),
        ("t/us,S\n0,5\n1,6\n" + "2,<1\n" * 9, "only 2 of 11 rows"),
    ],
)
def test_unclear_columns_are_asked_for(save: Save, text: str, cause: str) -> None:
    with pytest.raises(InputError, match=cause + ".*columns"):
        read_measurement(save(text), time_unit="us")


def test_unnamed_index_before_a_grid_of_times_is_left_out(save: Save) -> None:
    text = "".join(f"{i + 1} {i / 2} {i * i}\n" for i in range(5))
    assert read_measurement(save(text), time_unit="us").value.tolist() == [0, 1, 4, 9, 16]


@pytest.mark.parametrize("columns", ["1,3,2", "WAIT, b, a", "wait (µs),3,A"])
def test_columns_are_chosen_by_name_or_number(save: Save, columns: str) -> None:
    measurement = read_measurement(save("Wait (us),A,B" + THREE), columns=columns)
    assert (measurement.value.tolist(), measurement.label) == ([2, 4], "B")
    assert measurement.error == pytest.approx([10, 20])


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        ("1", "two or three"),
        ("0,1", "count from 1"),
        ("1,4", "no column 4"),
        ("1,t", "twice"),
        ("t,singal", 'did you mean "signal"'),
    ],
)
def test_wrong_columns_option_is_explained(save: Save, columns: str, cause: str) -> None:
    with pytest.raises(InputError, match=cause):
        read_measurement(save("t/us,signal,B" + THREE), columns=columns)


def test_sorting_keeps_repeats_in_order_and_negative_times(save: Save) -> None:
    measurement = read_measurement(save("t/us,S,err\n1,9,1\n−1,8,2\n1,7,3\n0,6,4"))
    assert measurement.x.tolist() == [-1, 0, 1, 1]
    assert measurement.value.tolist() == [8, 6, 9, 7]
    assert measurement.error == pytest.approx([2, 4, 1, 3])


@pytest.mark.parametrize(
    "row",
    ["1,", "1,NaN", "#N/A,6", "1,inf", "1,1e999", "1,9.9E+37", "1,15²", "~1,6", "t/us,S", "# 1,6"],
)
def test_skipped_row_is_reported(save: Save, row: str) -> None:
    measurement = read_measurement(save(f"t/us,S\n0,5\n{row}\n2,7"))
    assert measurement.value.tolist() == [5, 7]
    assert measurement.notes[-1].startswith("Skipped line 3: ")


def test_many_skipped_rows_make_one_short_note(save: Save) -> None:
    text = "t/us,S\n" + "".join(f"{i},5\n{i}.5,\n" for i in range(500))
    _, note = read_measurement(save(text)).notes
    assert note.startswith("Skipped 500 rows, lines 3, 5, 7")
    assert len(note) < 150
