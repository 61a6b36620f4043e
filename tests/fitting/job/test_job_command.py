"""`frozengas fit --job` as it is installed, on a small cloud."""

import json

import numpy as np
import pytest

import frozengas

FIELD = np.linspace(3.28, 3.58, 31)


@pytest.fixture
def scan(rubidium, counts, tmp_path):
    """Writes the job, and a scan in mV/cm that runs up and then down."""
    job = rubidium.updated({"run.realizations": 256})
    (tmp_path / "job.toml").write_text(job.to_toml())
    line = frozengas.run(rubidium.updated({"sweep.field": FIELD, "run.seed": 7})).signal.ravel()
    rows = np.c_[1000 * np.r_[FIELD, FIELD[::-1]], counts(np.r_[line, line[::-1]], 15)]
    np.savetxt(tmp_path / "scan.csv", rows, delimiter=";", header="E (mV/cm);ions", comments="")
    return rows


def test_ranks_compute_the_table_and_a_later_fit_finds_it(cli, scan, tmp_path):
    command = "fit", "scan.csv", "--job", "job.toml", "--json", "--fix=broadening=0", "--no-plot"
    cache = {"FROZENGAS_CACHE": str(tmp_path / "cache")}
    first, second = cli(*command, ranks=2, env=cache), cli(*command, env=cache)
    assert "on 2 ranks" in first.stderr
    assert "Computing" not in second.stderr
    assert first.stdout == second.stdout
    found = json.loads(first.stdout)
    assert (found["points"], found["broadening"]["interval"]) == (62, [0, 0])
    assert 2e9 < found["density"]["interval"][0] < 4e9 < found["density"]["interval"][1] < 8e9
    assert "N = 8 is not the infinite gas" in second.stderr


def test_a_scan_needs_a_job_and_volts_need_a_factor(cli, scan, tmp_path):
    assert "Give --job" in cli("fit", "scan.csv", code=2).stderr
    np.savetxt(tmp_path / "volts.csv", scan, delimiter=",", header="U (V),ions", comments="")
    assert "--field-unit" in cli("fit", "volts.csv", "--job", "job.toml", code=2).stderr


def test_the_error_of_an_approximate_solver_is_passed_on(rubidium, scan):
    changes = {"model": "rubidium", "cloud.primed": 4, "cloud.atoms": 4, "run.solver": "wigner"}
    job = rubidium.updated(changes | {"run.realizations": 32})
    data, fixed = {"field": scan[:31:3, 0] / 1000, "signal": scan[:31:3, 1]}, {"density": 1e9}
    with pytest.warns(UserWarning):  # noqa: PT030
        found = frozengas.fit(data, job, fix=fixed | {"broadening": 0}, ranks=1)
    assert "The intervals of this fit do allow for 0.0" in " ".join(found.warnings)
    assert found.scale.shares["bias"] > 0.05
