"""`frozengas fit` as it is installed."""

import json
from pathlib import Path

import numpy as np
import pytest

import frozengas
from frozengas.cli.commands import FitCommand
from frozengas.cli.fit import carry_out
from frozengas.engine.errors import InputError
from frozengas.fitting.estimate import Estimate
from frozengas.fitting.options import parse_fixed
from frozengas.fitting.report import rounded
from frozengas.fitting.table.fitting import default_job

LAB = Path(__file__).parents[1] / "data" / "lab"
TRUTH = {"v": 4.878, "u": 12, "offset": 900, "scale": 1070, "density": 2.25e9}
DIPOLES = ["--mu", "492", "--mu-prime", "126"]
FILES = {
    "comments-tabs.txt": {},
    "scope-unit-row.csv": {},
    "semicolon-decimal-comma.csv": {},
    "unicode-text.txt": {},
    "shuffled-spaces.dat": {},
    "no-unit.csv": {"time_unit": "us"},
    "metadata-beside-data.csv": {"columns": "4,5", "time_unit": "s"},
}


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    """So few realizations that the table has strong ripples."""
    path = tmp_path_factory.mktemp("fit") / "table.h5"
    job = default_job("signal")
    frozengas.run(job.updated({"sweep.u": job.u[12:], "run.realizations": 4000}), path)
    return path


def test_every_laboratory_file_gives_the_same_honest_fit(cli, table, tmp_path, capsys):
    first = cli("fit", LAB / "clean.csv", "--result", table, *DIPOLES, "--json")
    clean = json.loads(first.stdout)
    assert list(clean) == ["points", *TRUTH]
    assert clean["points"] == 126
    for name, truth in TRUTH.items():
        assert list(clean[name]) == ["value", "interval"]
        low, high = clean[name]["interval"]
        assert 0.7 * truth < low < truth < high < 3 * truth
    assert clean["density"]["value"] / clean["v"]["value"] == pytest.approx(2.25e9 / 4.878, 0.003)
    assert "χ² = " in first.stderr
    assert "N = 100 is not the infinite gas" in first.stderr
    assert (tmp_path / "clean-fit.png").read_bytes().startswith(b"\x89PNG")
    for name, options in FILES.items():
        carry_out(FitCommand([LAB / name], result=table, **options, as_json=True, no_plot=True))
        out, err = capsys.readouterr()
        fit = json.loads(out)
        assert (fit["points"], fit["density"]) == (126, None)
        assert fit["v"]["interval"] == pytest.approx(clean["v"]["interval"], rel=1e-6)
        assert ("Skipped 2 rows" in err) == (name == "scope-unit-row.csv")


def test_the_plot_does_not_replace_a_foreign_image_unasked(cli, tmp_path):
    (tmp_path / "mine.png").write_bytes(b"a drawing")
    assert "--overwrite" in cli("fit", LAB / "clean.csv", "-o", "mine.png", code=2).stderr
    assert (tmp_path / "mine.png").read_bytes() == b"a drawing"


def test_unclear_file_is_asked_about_before_a_table_is_computed(cli):
    done = cli("fit", LAB / "metadata-beside-data.csv", "--columns", "4,5", code=2)
    assert "column 4 states no unit of time. Give --time-unit" in done.stderr
    assert "Computing" not in done.stderr


def test_widths_give_v_of_the_simulation_behind_them(cli, tmp_path):
    job = default_job("width").updated({"cloud.atoms": 8, "sweep.u": 4, "run.realizations": 3000})
    frozengas.run(job, tmp_path / "lines.h5")
    time, detuning = np.geomspace(0.2, 3, 8), np.linspace(-20, 20, 201)
    sweep = {"sweep.time": 5 * time, "sweep.detuning": detuning, "run.seed": 1}
    lines = frozengas.run(job.updated(sweep)).signal[0]
    kilohertz = 0.2 * np.sum(lines > lines[100] / 2, axis=0) * 5000 / (2 * np.pi)
    np.savetxt(tmp_path / "w.txt", np.c_[time, kilohertz], header="t/us FWHM/kHz")
    done = cli("fit", "w.txt", "--observable=width", "--result=lines.h5", "--no-plot")
    v = next(line for line in done.stdout.splitlines() if line.startswith("v (rad/µs)"))
    assert float(v.split()[2]) == pytest.approx(5, rel=0.05)
    assert "true FWHM" in done.stdout
    assert "u is fixed" in done.stderr


def test_frequencies_in_options_keep_their_two_pi():
    assert parse_fixed(["V = 1 MHz"], {}) == pytest.approx({"v": 2 * np.pi})
    assert parse_fixed({"v": 5, "offset": "-3"}, {}) == {"v": 5, "offset": -3}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"fix": ["u"]}, "--fix .*NAME=VALUE"),
        ({"fix": ["ofset=1"]}, '--fix .*Did you mean "offset"'),
        ({"fix": ["u=nan"]}, "--fix .*finite"),
        ({"fix": ["v=0"]}, "--fix .*positive"),
        ({"fix": ["v=3 us"]}, "--fix .*a frequency"),
        ({"fix": ["u=1", "u=2"]}, "--fix .*fixed already"),
        ({"fix": ["density=2e9"]}, "--fix .*--mu"),
        (
            {"fix": ["scale=2"], "observable": "width", "width_unit": "MHz", "columns": "1,2"},
            "widths have no scale",
        ),
        ({"mu": "492"}, "both dipoles"),
        ({"at": ["2 us"]}, "--at needs --job"),
        ({"broadening": "2"}, "for widths only"),
    ],
)
def test_bad_option_is_explained(options, cause):
    with pytest.raises(InputError, match=cause):
        carry_out(FitCommand([LAB / "clean.csv"], **options))


@pytest.mark.parametrize(
    ("numbers", "text"),
    [
        ((2.312e9, 2.04e9, 2.861e9), ("2.31e9", "2.04e9 to 2.86e9")),
        ((0.0, 0.0, 0.53), ("0.00", "0.00 to 0.53")),
        ((899.02, 898.9, 899.13), ("899.02", "898.90 to 899.13")),
        ((4.0, 4.0, 4.0), ("4", "fixed")),
    ],
)
def test_digits_follow_the_interval(numbers, text):
    assert rounded(Estimate(*numbers)) == text


def test_an_exclusion_radius_is_reported_at_the_fitted_density(tmp_path, capsys):
    lab = {"density": 1e9, "mu": 492, "mu_prime": 126}
    cloud, sweep = {"atoms": 5, "exclusion": "4 um"}, {"time": np.linspace(0, 30, 61)}
    frozengas.run({"cloud": cloud, "lab": lab, "sweep": sweep}, tmp_path / "table.h5")
    options = {"mu": "492", "mu_prime": "126", "fix": ["density=2.25e9"], "no_plot": True}
    carry_out(FitCommand([LAB / "clean.csv"], result=tmp_path / "table.h5", **options))
    assert f"{4 / 2.25 ** (1 / 3):.2f} µm here; its job has 4 µm" in capsys.readouterr().err
