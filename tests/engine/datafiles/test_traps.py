"""Known words in the wrong places, time bases, and rows that are no data."""

import itertools

import pytest

from frozengas.engine.datafiles.measurement import read_measurement
from frozengas.engine.datafiles.positions import read_positions
from frozengas.engine.errors import InputError

TIME = [0, 0.5, 1, 1.5, 2, 2.5]
SIGNAL = [10, 47, 61, 67, 72, 74]
ABOVE = [
    "Gate delay (ns),200",
    "delay (ns),200",
    "Time (ms),14:32",
    "delay,200 ns",
    "Time base (s),1e-6,2e-6",
    "Trigger delay (ns),off",
    "time (ns) scan,Rb",
    "delay (ns),long",
    "Hold time (ms) = 5",
    "signal in ms,see logbook",
    "# wait (ms),3",
    "# time (ms),signal",
]


def rows(form="{t},{y}"):
    pairs = enumerate(zip(TIME, SIGNAL, strict=True))
    return "".join(form.format(n=n, t=t, y=y, other=y % 7) + "\n" for n, (t, y) in pairs)


def assert_right(measurement, time=TIME):
    assert measurement.x == pytest.approx(time)
    assert measurement.value.tolist() == SIGNAL


@pytest.mark.parametrize("above", ABOVE)
@pytest.mark.parametrize("separator", ",\t ")
def test_line_above_the_header_is_never_the_header(save, above, separator):
    for header in ("Interaction (us),Voltage (V)", "# Interaction (us),signal", "Pulse,PMT\nus,V"):
        text = f"{above}\n{header}\n{rows()}".replace(",", separator)
        assert_right(read_measurement(save(text)))
    with pytest.raises(InputError, match="no unit"):
        read_measurement(save(f"{above}\nInteraction,PMT\n{rows()}".replace(",", separator)))


def test_two_lines_that_may_be_the_header_must_agree(save):
    with pytest.raises(InputError, match="ns or us"):
        read_measurement(save("delay (ns),long\n# Interaction (us),PMT\n" + rows()))


@pytest.mark.parametrize("setting", [*ABOVE[:6], "# wait (ms),3", "delay (ns):,long"])
def test_setting_above_bare_numbers_lends_them_no_unit(save, setting):
    path = save(f"{setting}\n{rows()}")
    with pytest.raises(InputError, match="no unit"):
        read_measurement(path)
    assert_right(read_measurement(path, time_unit="us"))


@pytest.mark.parametrize(
    "header",
    [
        "t (us),ions,background counts",
        "t (us),34p,total counts",
        "t (us),PMT,laser intensity",
        "t (us),PMT,trigger signal",
        "Interaction,counts,dead time (ns)",
        "x,PMT,gate delay (ns)",
    ],
)
def test_name_with_a_known_word_beats_no_other_column(save, header):
    with pytest.raises(InputError, match="columns X,VALUE"):
        read_measurement(save(f"{header}\n" + rows("{t},{y},{other}")), time_unit="us")


@pytest.mark.parametrize(
    "header",
    [
        "t (us),counts,background counts",
        "t (us),ion signal,background",
        "Interaction time (us),ion counts,temperature",
        "t (us),signal,B",
        "t (us),34p population,fit",
        "t (us),signal - background,laser power",
    ],
)
def test_column_that_is_plainly_something_else_is_no_rival(save, header):
    assert_right(read_measurement(save(f"{header}\n" + rows("{t},{y},{other}"))))


def labview(columns, step, names, form):
    head = f"LabVIEW Measurement\t\nSeparator\tTab\nX_Columns\t{columns}\n***End_of_Header***\n\n"
    count = len(names.split("\t"))
    settings = {"Samples": "6", "X_Dimension": "Time", "X0": "0.0E+0", "Delta_X": step}
    head += "".join(key + f"\t{value}" * count + "\n" for key, value in settings.items())
    return head + f"***End_of_Header***\nX_Value\t{names}\tComment\n" + rows(form)


@pytest.mark.parametrize(
    ("text", "start", "options"),
    [
        ("X,CH1,Start,Increment,\nSequence,Volt,-1e-6,5e-7,\n" + rows("{n},{y},"), -1, {}),
        ("X,CH1,Start,Increment\nSequence,Volt,0,5e-7\n" + rows("{n},{y}"), 0, {"time_unit": "us"}),
        ("CH1,Start,Increment,\nVolt,2e-6,5e-7,\n" + rows("{y},"), 2, {}),
        (
            "X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,0,5e-7\n" + rows("{n},{other},{y},"),
            0,
            {"columns": "X,CH2"},
        ),
        ("Time(s),CH1V,t0 = -1e-6, tInc = 5e-7,\n" + rows(",{y},,"), -1, {}),
        ("Sample Interval,500 ns\nsample,counts\n" + rows("{n},{y}"), 0, {}),
        (labview("No", "5.000000E-7", "Voltage", "\t{y}"), 0, {}),
        (labview("No", "5,000000E-7", "Voltage", "\t{y},000000"), 0, {}),
        (labview("No", "1.000000", "Voltage", "\t{y}"), 0, {"time_unit": "0.5 us"}),
        (labview("One", "5.000000E-7", "Voltage", "{t}E-6\t{y}"), 0, {}),
        (labview("No", "1.000000", "Delay (us)\tPMT", "\t{t}\t{y}"), 0, {}),
        (labview("One", "1.000000", "Delay (us)\tSignal", "{n}\t{t}\t{y}"), 0, {}),
        (labview("No", "5e-7", "A\tB", "\t{other}\t{y}"), 0, {"columns": "1,B"}),
        ("Sample Interval,4e-9\nTIME (us),CH1\n" + rows(), 0, {}),
    ],
)
def test_time_base_of_an_instrument_is_read(save, text, start, options):
    assert_right(read_measurement(save(text), **options), [start + t for t in TIME])


def test_time_base_that_says_nothing_is_asked_about(save):
    with pytest.raises(InputError, match="time_unit"):
        read_measurement(save(labview("No", "1.000000", "Voltage", "\t{y}")))


def test_second_segment_does_not_continue_the_time_base(save):
    with pytest.raises(InputError, match="second table"):
        read_measurement(save(2 * labview("No", "5e-7", "Voltage", "\t{y}")))


@pytest.mark.parametrize(
    ("header", "form", "end"),
    [
        ("run,t (us),S", "a,{t},{y}", "Mean,1.25,55.2\nStd. dev.,0.9,24"),
        ("#,t (us),S", "{n},{t},{y}", "Summe:,7.5,331"),
        ("t (us),S,remark", "{t},{y},", "7.5,331,total"),
        ("t (us),S", "{t},{y}", "Total,331"),
        ("t (us),S", "{t},{y}", "7.5,331\n1.25,55.17"),
        ("t (us),S", "{t},{y}", "\n1.25,55.2"),
        ("t (us) S", "{t} {y}", "average 1.25 55.2"),
    ],
)
def test_summary_is_no_data_point(save, header, form, end):
    measurement = read_measurement(save(f"{header}\n{rows(form)}{end}"))
    assert_right(measurement)
    assert "a summary of other rows" in measurement.notes[-1]


ATOMS = [[0, 0, 0], [1, 0.5, 0.1], [-0.4, 1, 0.9], [0.6, -0.3, 2]]


@pytest.mark.parametrize("label", ["Mean", "TOTAL", "center of mass", "Mittelwert"])
def test_labeled_summary_is_no_atom(save, label):
    text = "".join(f"a{n},{x},{y},{z}\n" for n, (x, y, z) in enumerate(ATOMS))
    positions = read_positions(save(f"label,x,y,z\n{text}{label},0.3,0.3,0.75"))
    assert positions.values.tolist() == ATOMS


@pytest.mark.parametrize("row", ["0.3,0.3,0.75", "1.2,1.2,3"])
def test_unlabeled_summary_is_asked_about(save, row):
    with pytest.raises(InputError, match=r"line 5: .* mean or sum"):
        read_positions(save("".join(f"{x},{y},{z}\n" for x, y, z in ATOMS) + row))


def test_middle_of_a_regular_pattern_is_an_atom(save):
    atoms = [*itertools.product((0, 1), repeat=3), (0.5, 0.5, 0.5)]
    text = "".join(f"{x},{y},{z}\n" for x, y, z in atoms)
    assert len(read_positions(save(text)).values) == 9


@pytest.mark.parametrize(
    ("text", "value", "error"),
    [
        ("t/us,S,err\n0,10%,2%\n1,0.2,4 %", [0.1, 0.2], [0.02, 0.04]),
        ("t/us;S;err (%)\n0;10,0%;2\n1;20,0%;4", [0.1, 0.2], [0.02, 0.04]),
        ("t/us,S,err\n0,10,2%\n1,20,4%", [10, 20], [0.2, 0.8]),
        ("t/us,S (%),err\n0,10,2%\n1,20,4%", [10, 20], [2, 4]),
        ("t/us,S,err\n0,1×10^3,10²\n1,2·10³,2e2", [1000, 2000], [100, 200]),
        ("t/us,S,err\n0,900 mV,2 mV\n1,1.2 V,4 mV", [900, 1200], [2, 4]),
    ],
)
def test_cells_are_read_as_typed_values_are(save, text, value, error):
    measurement = read_measurement(save(text))
    assert (measurement.value, measurement.error) == (pytest.approx(value), pytest.approx(error))


def test_a_cell_with_an_underscore_is_no_number(save):
    measurement = read_measurement(save("t/us,S\n0,0.1\n1,0._2\n2,0.3\n3,0.4\n4,0.5"))
    assert measurement.x.tolist() == [0, 2, 3, 4]
