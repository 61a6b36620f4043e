"""The installed command, and the sum rules against files that were tampered with."""

import shutil

import h5py
import numpy as np
import pytest

import frozengas
from frozengas.validation import validate

JOB = {
    "cloud": {"atoms": 5},
    "sweep": {"u": [0, 2], "detuning": [-1, 1], "time": {"start": 0, "stop": 10, "points": 51}},
    "spectrum": {"frequency": {"start": -12, "stop": 12, "points": 49}, "broadening": 1},
    "localization": {"power": [-2, 0, 1, 2], "radius": [0.3, 0.5, 0.7, 0.9, 1.1]},
    "run": {"realizations": 400},
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    path = tmp_path_factory.mktemp("validation") / "result.h5"
    frozengas.run(JOB, path)
    return path


@pytest.fixture
def path(original, tmp_path):
    return shutil.copy(original, tmp_path / "result.h5")


def scale(path, name, index, factor, shift=0.0):
    with h5py.File(path, "r+") as file:
        file[name][index] = file[name][index] * factor + shift


def test_exit_codes_follow_the_verdict(cli, path):
    text = cli("validate", "result.h5").stdout
    assert text.splitlines()[2].split()[:4] == ["Check", "Points", "Deviation", "in"]
    assert text.splitlines()[-1].startswith("PASSED all")
    scale(path, "signal", (0, 1, 5), 0.2)
    lines = cli("validate", "result.h5", code=1).stdout.splitlines()
    row = next(line for line in lines if line.startswith("exact signal"))
    assert row.endswith("FAIL     u=0 Δ=1 t=1")
    assert "does not exist" in cli("validate", "missing.h5", code=2).stderr


def test_a_partial_result_is_judged_by_the_realizations_that_it_has(cli, tmp_path):
    job = {"cloud": {"atoms": 5}, "sweep": {"time": [0, 1]}}
    with pytest.warns(UserWarning, match="stopped early"):
        frozengas.run(job | {"run": {"realizations": 10**10, "wall_time": 3}}, tmp_path / "part.h5")
    count = frozengas.load(tmp_path / "part.h5").realizations
    done = cli("validate", "part.h5", code=0 if count else 2)
    assert (f"{count:,} realization" if count else "no realizations") in done.stdout + done.stderr


@pytest.mark.parametrize(
    ("name", "index", "factor", "shift", "check"),
    [
        ("signal", (1, 0, 0), 1, 1e-6, "0 ≤ signal ≤ 1, from 0"),
        ("signal", (0, 0, 9), 1.0001, 0, "signal is even in Δ, u = 0"),
        ("signal", (1, 0, 9), np.nan, 0, "signal is finite"),
        ("signal_error", (1, 0, 9), np.nan, 0, "signal_error is finite"),
        ("survival", (1, 1, 7), 1.0001, 0, "signal + survival = 1"),
        ("a0_real_error", (1, 1, 7), 1.001, 0, "|⟨a₀⟩|² + variance = survival"),
        ("radial_signal", (1, 0, 2, 7), 1.001, 0, "radial bins add up to signal"),
        ("radial_signal", (1, 0, 2, 7), -1, 0, "radial bins ≥ 0"),
        ("moment", (1, 0, 1, 7), 0.9999, 0, "moments obey Hölder's inequality"),
        ("moment", (1, 0, 2, 7), 1.2, 0, "moments obey Hölder's inequality"),
        ("moment", (1, 0, 3, 7), 1.6, 0, "moments fit the radial bins"),
        ("spectrum", (1, 0, 0, 3), -1, 0, "0 ≤ spectrum ≤ 1/ε"),
        ("spectrum", 1, 1.2, 0, "area of spectrum ≤ π"),
        ("spectrum", 1, 1 / np.pi, 0, "area of spectrum, lower bound"),
        ("spectrum", (1, 0, 0, 22), 1.05, 0, "spectrum ≤ transform of a₀(t)"),
    ],
)
def test_each_sum_rule_catches_its_fault(path, name, index, factor, shift, check):
    scale(path, name, index, factor, shift)
    assert check in [row.name for row in validate(frozengas.load(path)).failures]


@pytest.mark.parametrize(
    ("key", "check"),
    [("norm_drift", "norm is conserved"), ("difference", "second solver agrees")],
)
def test_what_the_solver_recorded_is_judged(path, key, check):
    with h5py.File(path, "r+") as file:
        file.attrs[f"largest_{key}"] = 1e-3
    assert [row.name for row in validate(frozengas.load(path)).failures] == [check]
