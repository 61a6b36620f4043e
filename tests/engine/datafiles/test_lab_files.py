from pathlib import Path

import numpy as np
import pytest

from frozengas.bundled import bundled_data
from frozengas.engine.datafiles.measurement import Measurement, read_measurement
from frozengas.engine.errors import InputError

LAB = Path(__file__).parents[2] / "data" / "lab"
ROUNDING = 1e-15


def assert_equals_clean_file(measurement: Measurement) -> None:
    time, signal = np.loadtxt(LAB / "clean.csv", delimiter=",", skiprows=1, unpack=True)
    assert len(time) == 126
    np.testing.assert_allclose(measurement.x, time, rtol=ROUNDING)
    np.testing.assert_array_equal(measurement.value, signal)
    assert measurement.error is None


@pytest.mark.parametrize(
    ("name", "label", "note"),
    [
        ("clean.csv", "signal", 'Took 126 rows: time from column 1 ("time (us)") in µs'),
        ("comments-tabs.txt", "counts", "in ns"),
        ("scope-unit-row.csv", "1 (Volt)", "Skipped 2 rows, lines 3–4"),
        ("semicolon-decimal-comma.csv", "Signal", "decimal marks"),
        ("unicode-text.txt", "Signal", "in µs"),
        ("shuffled-spaces.dat", "signal", "sorted by time"),
    ],
)
def test_file_gives_the_clean_rows(name: str, label: str, note: str) -> None:
    measurement = read_measurement(LAB / name)
    assert_equals_clean_file(measurement)
    assert measurement.label == label
    assert note in " ".join(measurement.notes)


def test_file_without_unit_asks_for_one() -> None:
    with pytest.raises(InputError, match=r"no-unit\.csv: column 1 .* time_unit"):
        read_measurement(LAB / "no-unit.csv")
    assert_equals_clean_file(read_measurement(LAB / "no-unit.csv", time_unit="us"))


def test_metadata_beside_the_data_asks_for_columns() -> None:
    path = LAB / "metadata-beside-data.csv"
    with pytest.raises(InputError, match=r"beside the data.*columns 4,5.*time_unit"):
        read_measurement(path)
    assert_equals_clean_file(read_measurement(path, columns="4,5", time_unit="s"))


@pytest.mark.parametrize(
    ("name", "before"),
    [
        ("setting-above-header.txt", 0),
        ("lvm-no-x-column.lvm", 0),
        ("percent-cells.csv", 0),
        ("rigol-start-increment.csv", 5),
    ],
)
def test_file_that_is_easy_to_misread_gives_the_reference(name: str, before: int) -> None:
    time, signal = np.loadtxt(LAB / "reference.csv", delimiter=",", skiprows=1, unpack=True)
    measurement = read_measurement(LAB / name)
    assert measurement.x[:before] == pytest.approx(np.arange(-before, 0) * 0.2)
    np.testing.assert_allclose(measurement.x[before:], time, rtol=ROUNDING)
    np.testing.assert_allclose(measurement.value[before:], signal, atol=6e-5)


def test_background_is_not_taken_for_the_signal() -> None:
    with pytest.raises(InputError, match=r'"ions".*"background counts".* may each be the signal'):
        read_measurement(LAB / "background-counts.csv")


def test_row_without_counts_is_kept_with_a_note() -> None:
    measurement = read_measurement(LAB / "zero-count-error.csv")
    assert measurement.error[:3].tolist() == [8.6, 8.6, 10.05]
    assert "error of 0 on line 2" in measurement.notes[-1]


def test_field_scan_is_known_by_its_header() -> None:
    measurement = read_measurement(bundled_data()["field-scan.csv"])
    assert measurement.against == "field"
    assert measurement.x == pytest.approx(np.linspace(3.28, 3.58, 61))
