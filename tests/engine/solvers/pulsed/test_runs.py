"""Whole runs with pulses: independent reference values, and the same bits however a run is made."""

import json
from pathlib import Path

import numpy as np
import pytest

import frozengas
from frozengas import Job

DRIVEN = json.loads((Path(__file__).parents[3] / "data" / "driven.json").read_text())
CASES = [x for x in DRIVEN if "pulse" in x["job"] and "velocities" not in x["job"]["cloud"]]
TOLERANCE = 1e-6


@pytest.mark.parametrize("solver", ["auto", "syevr"])
@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_reference_values(case, solver):
    result = frozengas.run(Job(**case["job"]).updated({"run.solver": solver}))
    np.testing.assert_allclose(result.signal, case["signal"], atol=TOLERANCE, rtol=0)
    assert (result.attributes["spot_checks"] > 0) == (solver == "auto")


def test_a_run_that_is_continued_on_three_ranks_has_the_bits_of_a_straight_one(cli, tmp_path):
    job = Job(
        cloud={"atoms": 20},
        sweep={"u": 4, "detuning": [0, 3], "time": [0.5, 2, 4]},
        pulse=CASES[1]["job"]["pulse"],
        run={"realizations": 500},
    )
    frozengas.run(job.updated({"run.realizations": 37}), tmp_path / "job.h5")
    (tmp_path / "job.toml").write_text(job.to_toml())
    cli("run", "job.toml", ranks=3)
    continued, straight = frozengas.load(tmp_path / "job.h5"), frozengas.run(job)
    assert continued.realizations == 500
    for name in ("signal", "signal_error", "a0_imag"):
        assert continued[name].tobytes() == straight[name].tobytes()
