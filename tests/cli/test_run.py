"""`example`, `run` and `show`, through the installed command."""

import json
import subprocess
import sys

import numpy as np
import pytest

import frozengas
from frozengas import Job
from frozengas.analysis import summary
from frozengas.bundled import bundled_jobs

SMALL = {"cloud": {"atoms": 6}, "sweep": {"u": [0, 2], "time": [0, 1]}, "run": {"realizations": 50}}


@pytest.mark.parametrize("arguments", [[], ["--help"], ["run", "--help"], ["example"]])
def test_help_loads_nothing_heavy(cli, arguments):
    done = cli(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"})
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "numba", "h5py", "scipy", "matplotlib", "mpi4py", "pint"}


def test_reading_a_result_loads_neither_numba_nor_mpi(cli, tmp_path):
    frozengas.run(SMALL, tmp_path / "result.h5")
    imports = cli("show", "result.h5", env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "h5py" in imports
    assert "numba" not in imports
    assert "mpi4py" not in imports


def test_example_lists_and_prints_the_bundled_jobs(cli):
    listed = [line.split()[0] for line in cli("example").stdout.splitlines()]
    assert {"quickstart", "thesis", "thesis-gaussian", "syevr"} <= set(listed)
    assert cli("example", "thesis").stdout == bundled_jobs()["thesis"].read_text(encoding="utf-8")
    assert 'Did you mean "thesis"?' in cli("example", "thesys", code=2).stderr


def test_run_writes_what_the_python_interface_returns_and_show_reads_it(cli, job_file, tmp_path):
    done = cli("run", job_file(**SMALL), "--set", "run.seed=7")
    assert done.stdout == ""
    assert "Done: 50 realizations" in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["job.h5", "job.toml"]
    expected = frozengas.run(Job(**SMALL).updated({"run.seed": 7}))
    np.testing.assert_array_equal(frozengas.load(tmp_path / "job.h5").signal, expected.signal)

    assert f"{expected.signal[1, 0, 1]:.4f}" in cli("show", "job.h5").stdout
    shown = json.loads(cli("show", "job.h5", "--json").stdout)
    assert (shown["realizations"], shown["complete"], shown["job"]["run"]["seed"]) == (50, True, 7)


def test_a_file_is_replaced_only_with_overwrite(cli, job_file, tmp_path):
    notes = tmp_path / "job.h5"
    notes.write_text("a year of notes")
    assert "--overwrite" in cli("run", job_file(**SMALL), code=2).stderr
    assert notes.read_text() == "a year of notes"
    cli("run", "job.toml", "--overwrite")
    assert frozengas.load(notes).realizations == 50


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.toml"], "absent.toml: no such file"),
        (["job.toml", "--set", "run.sead=1"], 'unknown key "sead" in [run]'),
        (["job.toml", "--set", "run.seed"], "expected KEY=VALUE"),
        (["job.toml", "--set", "cloud.atoms=1e9"], "job.toml: cloud.atoms: 1,000,000,000 atoms"),
        (["job.toml", "-o", "nowhere/result.h5"], "does not exist"),
        (["job.toml", "-o", "."], "this is a folder"),
        (["job.toml", "-o", "job.toml", "--overwrite"], "this is the job file"),
        (["job.toml", "-n", "0"], "expected a positive whole number"),
        (["job.toml", "--overwite"], "--overwrite"),
    ],
)
def test_bad_input_gives_one_line_and_exit_2(cli, job_file, tmp_path, arguments, message):
    before = job_file(**SMALL).read_bytes()
    [line] = cli("run", *arguments, code=2).stderr.splitlines()
    assert message in line
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_dry_run_prints_memory_and_time_and_writes_nothing(cli, tmp_path):
    printed = cli("run", "thesis", "--dry-run", "-n", "4").stdout
    assert "MB per rank" in printed
    assert "for 10,000 realizations on 4 ranks" in printed
    assert not list(tmp_path.iterdir())


def test_the_public_names_are_few_and_all_there():
    script = "from frozengas import *; print(Job, Result, run, load, analytic.signal, InputError)"
    subprocess.run([sys.executable, "-c", script], check=True, timeout=120, capture_output=True)
    assert set(frozengas.__all__) >= {"Job", "Result", "run", "load", "analytic"}


@pytest.mark.parametrize(
    ("changes", "note"),
    [
        ({"sweep": {"time": [0, 1e-3, 1]}}, "At 1 value, a few clouds with a close pair"),
        ({"sweep": {"time": [0, 1]}}, None),
        ({"sweep": {"time": 1e-3}, "cloud": {"atoms": 4, "exclusion": 0.5}}, None),
        ({"model": "cesium", "sweep": {"u": 1, "time": 1}}, "interaction.w is 0"),
    ],
)
def test_what_a_user_should_know_before_quoting_a_result(changes, note):
    result = frozengas.run({"cloud": {"atoms": 4}, "run": {"realizations": 100}} | changes)
    notes = [line for line in summary.cautions(result) if "infinite gas" not in line]
    assert [note in line for line in notes] == [True] * bool(note)


def test_a_finished_result_does_not_pass_for_a_run_of_the_other_solver(cli, job_file):
    cli("run", job_file(**SMALL))
    again = cli("run", "job.toml", "--set", "run.solver=syevr").stderr
    assert "not solved with syevr" in again
    assert "Saved" not in again


@pytest.mark.parametrize(
    ("arguments", "cure"),
    [
        (["quikstart"], 'Did you mean the bundled "quickstart"?'),
        (["quickstart", "--set", "sweep.u=1,2"], "write a list in brackets"),
    ],
)
def test_a_slip_on_the_command_line_is_told_its_cure(cli, arguments, cure):
    assert cure in cli("run", *arguments, code=2).stderr
