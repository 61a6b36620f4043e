"""`frozengas converge` on real results."""

import numpy as np
import pytest

import frozengas
from frozengas import Job, analytic
from frozengas.convergence.ladder import Ladder
from frozengas.engine.runs.simulation import Simulation
from frozengas.engine.store.record import Record

SIZES = (16, 32, 64, 128)
# A random probe feels the surface, so even at u = 0 the drift is large.
JOB = Job(
    cloud={"probe": "random"},
    sweep={"detuning": [0, 1], "time": [0, 0.5, 1]},
    run={"realizations": 20_000},
)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sizes")
    paths = [folder / f"n{atoms}.h5" for atoms in SIZES]
    for atoms, path in zip(SIZES, paths, strict=True):
        frozengas.run(JOB.updated({"cloud.atoms": atoms}), path)
    return paths


@pytest.mark.xdist_group("converge")
def test_the_limit_at_u_zero_is_the_exact_infinite_gas(cli, tmp_path, results):
    done = cli("converge", *results[::-1], "-o", "limit.csv", "--plot", "drift.png")
    table = np.genfromtxt(tmp_path / "limit.csv", delimiter=",", names=True)
    exact = analytic.signal(detuning=table["detuning"], time=table["time"])
    total = np.hypot(table["signal_error"], table["signal_systematic_error"])
    assert np.all(abs(table["signal"] - exact) <= 2.5 * total)
    largest = frozengas.load(results[-1]).signal.ravel()
    assert (exact - largest)[2] > 3 * total[2]
    assert done.stdout.splitlines()[0].split("  ")[0] == "time"
    assert done.stdout.index("N = 16") < done.stdout.index("N = 128")
    assert f"{table['signal'][2]:.2f}"[:3] in done.stdout
    assert (tmp_path / "drift.png").read_bytes().startswith(b"\x89PNG")


def test_small_clouds_show_their_drift_but_no_limit(cli, tmp_path):
    for atoms in (10, 20, 40):
        job = Job(cloud={"atoms": atoms}, sweep={"u": [0, 4], "time": 15}, run={"realizations": 64})
        frozengas.run(job, tmp_path / f"{atoms}.h5")
    done = cli("converge", "10.h5", "20.h5", "40.h5", "--plot", "drift.svg")
    _, free, exchanging = done.stdout.splitlines()
    assert "±" in free
    assert exchanging.endswith("too small to tell")
    assert "such as 60, 120, 240" in done.stderr


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (None, "one size shows no drift"),
        ({"run.seed": 1}, "both have N = 5"),
        ({"cloud.atoms": 10, "sweep.u": 1}, "sweep.u differs"),
        ({"cloud.atoms": 10, "run.realizations": 5}, "Extend it to at least 32"),
        (
            {"cloud.atoms": None, "cloud.shape": "fixed", "cloud.positions": np.eye(3)},
            "fixed positions have no limit",
        ),
    ],
)
def test_results_that_are_not_one_job_at_several_sizes_are_refused(cli, tmp_path, changes, cause):
    job = Job(cloud={"atoms": 5}, sweep={"time": 1}, run={"realizations": 32})
    jobs = {"a.h5": job} | ({"b.h5": job.updated(changes)} if changes else {})
    for name, one in jobs.items():
        frozengas.run(one, tmp_path / name)
    assert cause in cli("converge", *jobs, code=2).stderr


@pytest.mark.parametrize(
    ("cloud", "sweep", "warns"),
    [
        ({"atoms": 100}, {"u": 4, "time": 15}, True),  # 15% low off resonance
        ({"atoms": 100}, {"u": 1, "time": 15}, True),  # 3% low
        ({"atoms": 100}, {"u": 0, "time": 15}, False),  # within 0.1%
        ({"atoms": 400}, {"u": 1, "time": 8}, False),  # within 0.5%
        ({"atoms": 100, "shape": "gaussian"}, {"u": 0, "time": 1}, True),  # exactly 6.5% low
    ],
)
def test_a_run_says_when_its_cloud_is_too_small(cli, job_file, cloud, sweep, warns):
    done = cli("run", job_file(cloud=cloud, sweep=sweep, run={"realizations": 2}))
    assert ("too small for the infinite gas" in done.stderr) == warns


def test_groups_that_a_partial_result_lacks_do_not_shift_the_others():
    job = JOB.updated({"cloud.atoms": 8, "sweep.time": 1, "sweep.detuning": 0})
    simulation, results = Simulation(job), []
    for groups in (range(32), range(1, 32)):
        record = Record.empty(job, "")
        record.open_history(1)
        for chunk in (range(group, 320, 32) for group in groups):
            record.add(chunk, simulation.add(None, simulation.solve(chunk), chunk))
        results.append(frozengas.Result(record))
    (one, shared), (_, other) = Ladder(results).covariance()[0, 0, 0]
    assert shared / np.sqrt(one * other) > 0.9  # they have 31 of 32 groups in common
