"""The many-body models share the one pipeline: ranks, resuming, merging and refusals."""

import re

import numpy as np
import pytest

import frozengas
from frozengas import Job
from frozengas.bundled import bundled_jobs
from frozengas.engine.errors import InputError
from frozengas.engine.runs import preflight
from frozengas.engine.scheduler.world import Host

SWEEP = {"u": 4, "detuning": [0, 1], "time": [0, 1, 5]}
CLOUDS = {"rubidium": {"atoms": 5, "primed": 5}, "cesium": {"atoms": 7}, "spin": {"atoms": 4}}


def sections(model, **run):
    return {"model": model, "cloud": CLOUDS[model], "sweep": SWEEP, "run": run}


def assert_same_bits(one, other):
    assert one.realizations == other.realizations
    for name in ("signal", "signal_error"):
        assert one[name].tobytes() == other[name].tobytes()


@pytest.mark.parametrize("model", ["rubidium", "spin"])  # real and complex
def test_a_run_continued_on_two_ranks_equals_a_straight_run_on_one(model, cli, job_file, tmp_path):
    frozengas.run(sections(model, realizations=7), tmp_path / "job.h5")
    cli("run", job_file(**sections(model, realizations=40)), ranks=2)
    continued = frozengas.load(tmp_path / "job.h5")
    assert (continued.attributes["ranks"], continued.attributes["method"]) == (2, "lanczos")
    assert_same_bits(continued, frozengas.run(sections(model, realizations=40)))


def test_merging_gives_the_mean_of_all_realizations(cli, tmp_path):
    first, second = (
        frozengas.run(sections("cesium", realizations=count, seed=count), tmp_path / f"{count}.h5")
        for count in (3, 5)
    )
    cli("merge", "3.h5", "5.h5", "-o", "both.h5")
    merged = frozengas.load(tmp_path / "both.h5")
    assert merged.realizations == 8
    np.testing.assert_allclose(merged.signal, (3 * first.signal + 5 * second.signal) / 8, 1e-13)


@pytest.mark.parametrize("model", CLOUDS)
def test_each_model_has_a_bundled_job_that_runs(model):
    job = Job.from_file(bundled_jobs()[model]).updated({"run.realizations": 2})
    result = frozengas.run(job)
    assert job.model == model
    assert 0 < result.signal.max() < 1


def test_a_job_beyond_memory_is_refused_before_numba_is_loaded(cli, job_file, tmp_path):
    job = job_file(model="rubidium", cloud={"atoms": 30, "primed": 12})
    said = cli("run", job, code=2, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "dimension 11,058,116,888" in said  # C(42, 12)
    assert re.search(r"largest size that fits is atoms = \d+ with primed = 12", said)
    assert "numba" not in said
    assert list(tmp_path.iterdir()) == [job]


@pytest.mark.parametrize(
    ("model", "cloud", "promised"),
    [
        ("rubidium", {"primed": 10}, 10),
        ("rubidium", {"primed": 2}, 100),
        ("cesium", {}, 12),
        ("spin", {}, 12),
    ],
)
def test_the_largest_size_named_for_two_gigabytes_fits_and_the_next_does_not(
    model, cloud, promised
):
    def check(atoms):
        sweep = {"u": 4, "time": {"start": 0, "stop": 15, "points": 301}}
        job = Job(model=model, cloud=cloud | {"atoms": atoms}, sweep=sweep)
        preflight.check(job, [Host(name="node", ranks=1, memory=2 * 10**9)])

    with pytest.raises(InputError, match="dimension") as refusal:
        check(10**6)
    largest = int(re.search(r"fits is atoms = (\d+)", str(refusal.value))[1])
    assert largest >= promised
    check(largest)
    with pytest.raises(InputError, match=f"fits is atoms = {largest}"):
        check(largest + 1)
