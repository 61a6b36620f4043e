"""Tables and plots of jobs with fields, pulses and an approximate solver."""

import numpy as np
import pytest
import xarray

import frozengas
from frozengas import Job
from frozengas.analysis.catalog import TABLES
from frozengas.cli.commands import TABLE_NAMES
from frozengas.plots.kinds import CHARTS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

NAMED = Job(
    model="sparse",
    resonance={
        "atom": "Rb85",
        "initial": ["25s", "33s"],
        "final": ["24p1/2", "34p3/2 mj=3/2"],
        "radial": [488.846, 130.254],
        "stark": [[field, -90 + 7.5 * field**2] for field in range(7)],
    },
    lab={"density": 4e9},
    cloud={"atoms": 30},
    sweep={"field": {"start": 3.3, "stop": 3.6, "points": 61}, "time": ["1 us", "1.5 us"]},
    run={"realizations": 300},
)


def test_every_table_has_a_plot_and_is_in_the_help():
    assert list(TABLES) == list(CHARTS) == TABLE_NAMES.replace(" or ", ", ").split(", ")


def test_the_file_the_tables_and_the_plots_carry_the_field(tmp_path):
    frozengas.run(NAMED, tmp_path / "scan.h5")
    result = frozengas.load(tmp_path / "scan.h5")
    assert result.detuning_MHz == pytest.approx(-90 + 7.5 * result.field**2)
    with xarray.open_dataset(tmp_path / "scan.h5", engine="h5netcdf") as data:
        assert (data.signal.field.dims, data.field.units) == (("detuning",), "V/cm")
    rows = result.table(field="3400 mV/cm", time="1 us").columns()
    assert (rows["field"], rows["signal"]) == (pytest.approx([3.4]), result.signal[0, 20, 0])
    ax = result.plot("lineshape").axes[0]
    assert ax.get_xlabel() == "field $F$ (V/cm)"
    assert ax.lines[0].get_xdata() == pytest.approx(result.field)
    assert "MHz" in result.plot("lineshape", against="detuning").axes[0].get_xlabel()


def test_a_sweep_of_the_field_gives_the_widths_of_a_sweep_of_the_detuning():
    detuning = {"start": "-7 MHz", "stop": "7 MHz", "points": 57}
    twin = NAMED.updated({"sweep.field": None, "sweep.detuning": detuning})
    found, expected = (frozengas.run(job).widths() for job in (NAMED, twin))
    np.testing.assert_allclose(found.fwhm, expected.fwhm, rtol=0.005, equal_nan=False)
    np.testing.assert_allclose(found.fwhm_error, expected.fwhm_error, rtol=0.2, equal_nan=False)


def test_the_sequence_is_what_the_job_says():
    pulse = [
        {"duration": 1, "detuning": [-4, 2]},
        {"duration": 2, "rf_amplitude": 3, "rf_frequency": 5},
    ]
    sweep = {"detuning": np.arange(12.0), "time": [0, 4]}
    result = frozengas.run(
        Job(cloud={"atoms": 2}, sweep=sweep, pulse=pulse, run={"realizations": 2})
    )
    table = result.table("sequence", detuning=7)
    t = table.time
    expected = np.select([t < 1, t < 3], [-4 + 6 * t, 7 + 3 * np.sin(5 * (t - 1))], 7)
    np.testing.assert_allclose(table.applied_detuning[0], expected, atol=1e-12)
    assert t[-1] == pytest.approx(4)
    assert len(result.plot("sequence").axes[0].lines) == 7
    with pytest.raises(frozengas.InputError, match=r"no \[\[pulse\]\]"):
        frozengas.run(NAMED).plot("sequence")


def test_an_approximation_says_so_wherever_its_numbers_are(cli, job_file, tmp_path):
    sections = {"cloud": {"atoms": 6}, "sweep": {"time": [0, 1]}}
    path = job_file(model="cesium", **sections, run={"solver": "wigner", "realizations": 4})
    for done in (cli("run", path), cli("show", "job.h5"), cli("export", "job.h5")):
        assert "approximation" in done.stdout + done.stderr
    assert "approximate" in done.stdout.splitlines()[0].split(",")
    result = frozengas.load(tmp_path / "job.h5")
    assert "approximation" in result.attributes["approximation"]
    bias = result.attributes["signal_bias"]
    assert result.table().signal_bias.item() == bias > 0
    assert f"approximation, signal ± {bias}" in result.plot(title="").axes[0].get_ylabel()
    too_large = cli("run", path, "--set=cloud.atoms=40", "--set=run.solver=auto", code=2)
    assert 'run.solver = "wigner" (an approximation)' in too_large.stderr


def test_no_rule_of_the_steady_line_is_applied_to_pulses():
    sweep = {"u": 4, "detuning": np.arange(-12.0, 13), "time": 3}
    job = Job(cloud={"atoms": 9}, sweep=sweep, run={"realizations": 200})
    plain, pulsed = frozengas.run(job), frozengas.run(job.updated({"pulse": [{"duration": 1}]}))
    assert np.isfinite(plain.widths().fwhm).all()
    notes = " ".join(pulsed.widths().notes)
    assert "does not resolve" in notes
    assert "not the line of the gas" in notes
    with pytest.raises(frozengas.InputError, match="no pulse"):
        pulsed.scaling_rule(1)
