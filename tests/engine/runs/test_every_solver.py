"""What holds for a run whatever its solver: the same bits on any ranks, merging and validation."""

import numpy as np
import pytest

import frozengas
from frozengas import Job
from frozengas.validation import validate

SWEEP = {"u": [0, 2], "detuning": [-2, 0, 2], "time": [0.05, 1]}
GAUSSIAN = {"atoms": "infinite", "shape": "gaussian"}
JOBS = {
    "large Gaussian": {"cloud": GAUSSIAN | {"probe": "random"}},
    "wigner": {
        "model": "rubidium",
        "cloud": GAUSSIAN | {"ratio": 0.5},
        "run": {"solver": "wigner", "cluster": 3},
    },
    "moving lattice": {"cloud": {"shape": "lattice", "sites": [4, 4, 1], "atoms": 6, "speed": 0.3}},
}


@pytest.mark.parametrize("name", JOBS)
def test_a_run_is_continued_on_other_ranks_merged_and_validated(name, cli, same_bits, tmp_path):
    job = Job(**JOBS[name], sweep=SWEEP).updated({"run.realizations": 9})
    frozengas.run(job.updated({"run.realizations": 2}), tmp_path / "job.h5")
    (tmp_path / "job.toml").write_text(job.to_toml())
    cli("run", "job.toml", ranks=2)
    straight = frozengas.run(job)
    same_bits(frozengas.load(tmp_path / "job.h5"), straight)

    other = frozengas.run(job.updated({"run.seed": 1, "run.realizations": 3}), tmp_path / "1.h5")
    cli("merge", "job.h5", "1.h5", "-o", "both.h5")
    both = frozengas.load(tmp_path / "both.h5")
    np.testing.assert_allclose(both.signal, (3 * straight.signal + other.signal) / 4, atol=1e-12)
    assert validate(both).passed
