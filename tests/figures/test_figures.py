import csv
import shutil
import signal
import subprocess
import threading

import numpy as np
import pytest

import frozengas
from frozengas import InputError
from frozengas.bundled import bundled_jobs
from frozengas.cli.commands import FiguresCommand
from frozengas.cli.figures import carry_out
from frozengas.figures import claims
from frozengas.figures.catalog import FIGURES

# The figure environments of those chapters, counted in the thesis.
THESIS = {2: 3, 3: 7, 4: 11, 7: 10}


@pytest.mark.slow
def test_quick_draws_every_figure_on_two_ranks_and_a_second_call_reuses_its_results(
    cli, tmp_path, capsys
):
    cli("figures", "out", "--quick", "-n", 2)
    folder = tmp_path / "out"
    numbers = sorted(path.name.partition("-")[0] for path in folder.glob("*.png"))
    assert numbers == [f"{c}.{n + 1:02}" for c, count in THESIS.items() for n in range(count)]
    assert all(path.stat().st_size > 15_000 for path in folder.glob("*.png"))
    thesis = frozengas.load(folder / "results" / "thesis.h5")
    assert (thesis.realizations, thesis.attributes["ranks"]) == (100, 2)

    with (folder / "claims.csv").open(encoding="utf-8") as file:
        rows = {row["quantity"]: row for row in csv.DictReader(file)}
    assert len({row["claim"] for row in rows.values()}) == 7
    assert float(rows["exact FWHM as t → ∞, at u = 0"]["value"]) == pytest.approx(4.621589)
    # From an independent simulation, whose widths are good to 0.2.
    for quantity, expected in (
        ("slope of FWHM/2 from u = 3.5 to 8", 0.6),
        ("FWHM/2 at u = 0.25, t = 15", 2),
    ):
        value, error = float(rows[quantity]["value"]), float(rows[quantity]["error"])
        assert abs(value - expected) < 3 * error < expected

    before = {path: path.stat().st_mtime_ns for path in folder.glob("results/*")}
    assert carry_out(FiguresCommand(folder, quick=True, only="7.9", format="svg")) == 0
    assert capsys.readouterr().err.count("Already done") == 1
    assert {path: path.stat().st_mtime_ns for path in folder.glob("results/*")} == before
    assert [path.name for path in folder.glob("*.svg")] == ["7.09-rubidium-dilute.svg"]


def test_the_simulations_have_the_sizes_of_the_thesis():
    for name in {entry.job for entry in FIGURES if entry.job and entry.number[0] != "3"}:
        job = frozengas.Job.from_file(bundled_jobs()[name])
        assert (job.cloud.atoms, job.run.realizations) == (100, 10_000)


def test_a_signal_stops_it_with_the_work_saved(tmp_path):
    command = [shutil.which("frozengas"), "figures", tmp_path, "--only", "7.7"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        watchdog = threading.Timer(180, process.kill)
        watchdog.start()
        for line in process.stderr:
            if line.startswith("Running"):
                process.send_signal(signal.SIGTERM)
        watchdog.cancel()
    assert process.returncode == 75
    assert "Run the same command again" in line
    assert not list(tmp_path.glob("*.png"))
    assert not frozengas.load(tmp_path / "results" / "figure-width-u.h5").complete


@pytest.mark.parametrize(
    ("folder", "only", "message"),
    [
        ("out", "5", 'no figure "5"'),
        ("file", "2.1", "cannot be made"),
        (".", "2.1", "not made by frozengas"),
        (".", "7.1", "holds a different job"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, folder, only, message):
    (tmp_path / "results").mkdir()
    frozengas.run(
        {"sweep": {"time": 1}, "run": {"realizations": 1}}, tmp_path / "results/thesis.h5"
    )
    for name in ("file", "2.01-signal.png"):
        (tmp_path / name).write_text("mine")
    before = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")}
    with pytest.raises(InputError, match=message):
        carry_out(FiguresCommand(tmp_path / folder, quick=True, only=only, format="png"))
    assert {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*")} == before


def test_a_split_line_would_be_found():
    # One neighbor, after a whole Rabi cycle on resonance and a little more.
    distance = (4 * np.pi**1.5 / 3) ** (-1 / 3)
    job = {
        "cloud": {"shape": "fixed", "positions": [[0, 0, 0], [0, 0, distance]]},
        "interaction": {"form": "isotropic"},
        "sweep": {"detuning": [-2, -1, 0, 1, 2], "time": [1, 3.3]},
    }
    count, deepest = claims.CLAIMS["no split line"][1](frozengas.run(job))
    assert count[1] == 1
    assert deepest[1] == pytest.approx(np.sin(3.3 * 2**0.5) ** 2 / 2 / np.sin(3.3) ** 2 - 1)
