"""Signals against a field or a detuning."""

import math

import pytest

from frozengas.engine.datafiles.measurement import read_measurement
from frozengas.engine.errors import InputError

UP_AND_DOWN = [(1, 5), (2, 9), (3, 31), (4, 12), (5, 6), (5, 7), (4, 13), (3, 30), (2, 8), (1, 4)]
X = [1, 1, 2, 2, 3, 3, 4, 4, 5, 5]
SIGNAL = [5, 4, 9, 8, 31, 30, 12, 13, 6, 7]


def scan(header, row="{x},{y}"):
    rows = (row.format(x=x, y=y, n=n, drift=n * n) for n, (x, y) in enumerate(UP_AND_DOWN))
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    ("text", "options", "against", "factor"),
    [
        (scan("field (V/cm),counts"), {}, "field", 1),
        (scan("E [mV/cm],Signal (V)"), {}, "field", 1e-3),
        (scan("F_V_per_cm,PMT"), {}, "field", 1),
        (scan("E (V cm⁻¹),PMT"), {}, "field", 1),
        (scan("# Feld / kV/m\tIonen", "{x}\t{y}"), {}, "field", 10),
        (scan("Field (V/cm) Ion signal", "{x} {y}"), {}, "field", 1),
        (scan("field V/cm signal", "{x} {y}"), {}, "field", 1),
        (scan("Field;Signal\nV/m;V", "{x},0;{y}"), {}, "field", 0.01),
        (scan("V/cm,counts"), {}, "field", 1),
        (scan("", "{x} V/cm,{y}"), {}, "field", 1),
        (scan("Delay (us),1.5\ncounts,field (V/cm)", "{y},{x}"), {}, "field", 1),
        (scan("time (us),field (V/cm),PMT", "1.5,{x},{y}"), {}, "field", 1),
        (scan("shot,field (V/cm),counts,direction", "{n},{x},{y},1"), {}, "field", 1),
        (scan("time (s),field (V/cm),counts", "{n},{x},{y}"), {"against": "field"}, "field", 1),
        (scan("voltage (V),field (V/cm),counts", "{x}0,{x},{y}"), {}, "field", 1),
        (scan("field,counts"), {"field_unit": "mV/cm"}, "field", 1e-3),
        (scan(""), {"field_unit": "V/cm"}, "field", 1),
        (scan("", "{n},{x},{y}"), {"field_unit": "V/cm"}, "field", 1),
        (scan("field (V/cm),counts"), {"time_unit": "ns"}, "field", 1),
        (scan("voltage (V),counts"), {"field_unit": "0.42"}, "field", 0.42),
        (scan("U (V),PMT (V)"), {"field_unit": "0.42 V/cm per V"}, "field", 0.42),
        (scan("counts,electrode (mV)", "{y},{x}"), {"field_unit": "2 V/cm"}, "field", 2e-3),
        (scan("detuning (MHz),signal"), {}, "detuning", 1),
        (scan("Δ/2π (kHz),rate (Hz)"), {}, "detuning", 1e-3),
        (scan("delta (rad/us),S"), {}, "detuning", 1 / math.tau),
        (scan(""), {"detuning_unit": "mhz"}, "detuning", 1),
        (scan("t (us),Signal (V),field (V/cm)", "{x},{y},3.0{drift:03}"), {}, "time", 1),
        (scan("t (us),Voltage (V)"), {"field_unit": "0.42"}, "time", 1),
    ],
)
def test_scan_gives_its_rows(save, text, options, against, factor):
    measurement = read_measurement(save(text), **options)
    assert measurement.against == against
    assert measurement.x == pytest.approx([x * factor for x in X])
    assert measurement.value.tolist() == SIGNAL


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (scan("voltage (V),counts"), {}, "is a voltage.* FIELD_UNIT with the factor"),
        (scan("field (V),counts"), {}, "is a voltage.* FIELD_UNIT with the factor"),
        (scan("U (V),PMT (V)"), {"against": "field"}, "FIELD_UNIT with the factor"),
        (scan("field (V),counts"), {"field_unit": "V"}, "FIELD_UNIT .* not a known unit of field"),
        (scan("field,counts"), {}, "states no unit of field. Give FIELD_UNIT"),
        (scan("B field (G),counts"), {}, "not a clear unit of field"),
        (scan("detuning (mHz),counts"), {}, "DETUNING_UNIT"),
        (scan(""), {}, "TIME_UNIT or FIELD_UNIT or DETUNING_UNIT"),
        (scan("field (V/cm),counts"), {"against": "time"}, "looks like a field"),
        (scan("time (s),field (V/cm),counts", "{n},{x},{y}"), {}, "each be the field or time"),
        ("E (V/cm),counts,t (us)\n1,5,1\n2,6,1\n1,7,2\n2,8,2", {"against": "field"}, "several"),
    ],
)
def test_unclear_scan_is_asked_about_in_the_words_of_the_caller(save, text, options, message):
    with pytest.raises(InputError, match=message):
        read_measurement(save(text), option=str.upper, **options)
