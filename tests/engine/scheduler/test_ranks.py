"""Real launchers: the same bits on any number of ranks, and one message when something fails."""

import os
import sys
from pathlib import Path

import pytest

import frozengas

NO_LIBRARY = {"MPI4PY_LIBMPI": "/no/such/libmpi.so"}


@pytest.fixture
def job(small, tmp_path):
    job = small(realizations=2000)
    (tmp_path / "job.toml").write_text(job.to_toml())
    return job


def only_message(said):
    assert "Traceback" not in said
    [message] = [line for line in said.splitlines() if line.startswith("frozengas:")]
    return message


def test_the_tests_on_all_ranks_pass(start, either_mpiexec, tmp_path):
    tests = Path(__file__).with_name("on_ranks.py")
    pytest = [sys.executable, "-m", "pytest", "--with-mpi", "-xq", "-p", "no:cacheprovider", tests]
    # Through mpi4py, a rank whose test fails takes the others with it.
    pytest[1:1] = ["-m", "mpi4py"]
    ranks = 2 if "mpiexec.openmpi" in either_mpiexec else 3
    run = start(*either_mpiexec, "-n", ranks, *pytest, env={"PYTEST_DEBUG_TEMPROOT": str(tmp_path)})
    assert run.end() == 0, run.said
    assert run.said.count(" passed") == ranks
    assert "skipped" not in run.said


@pytest.mark.slow
def test_32_oversubscribed_ranks_give_the_bits_of_one(start, mpiexec, job, same_bits, tmp_path):
    expected = frozengas.run(job)
    run = start(*mpiexec, "-n", 32, "frozengas", "run", "job.toml")
    assert run.end() == 0, run.said
    result = frozengas.load(tmp_path / "job.h5")
    assert result.attributes["ranks"] == 32
    same_bits(result, expected)


def test_ranks_start_together_with_a_cold_kernel_cache(cli, job, same_bits, tmp_path):
    job = job.updated({"run.solver": "syevr", "run.realizations": 40})  # the least to compile
    (tmp_path / "job.toml").write_text(job.to_toml())
    cli("run", "job.toml", "-n", 3, env={"NUMBA_CACHE_DIR": str(tmp_path / "cold")})
    assert list((tmp_path / "cold").rglob("*.nbc"))
    same_bits(frozengas.load(tmp_path / "job.h5"), frozengas.run(job))


def test_python_starts_its_own_ranks_and_passes_their_errors_on(job, same_bits, tmp_path):
    result = frozengas.run(job, ranks=2)
    assert result.attributes["ranks"] == 2
    same_bits(result, frozengas.run(job))
    with pytest.raises(frozengas.InputError, match="does not exist"):
        frozengas.run(job, tmp_path / "nowhere" / "result.h5", ranks=2)


@pytest.mark.parametrize("ranks", [1, 2])
def test_python_is_told_its_own_way_to_overwrite_whatever_the_file_s_name(job, tmp_path, ranks):
    path = tmp_path / "frozengas: a\nWarning: b.h5"
    path.write_text("mine")
    with pytest.raises(frozengas.InputError, match="overwrite=True") as refusal:
        frozengas.run(job, path, ranks=ranks)
    assert str(refusal.value).startswith(str(path))
    assert "--overwrite" not in str(refusal.value)


def test_a_script_that_fails_on_one_rank_between_runs_does_not_hang(start, mpiexec, job, tmp_path):
    (tmp_path / "script.py").write_text(
        "import frozengas\n"
        "frozengas.run('job.toml', 'job.h5')\n"
        "from mpi4py import MPI\n"
        "assert MPI.COMM_WORLD.rank == 0, 'planted'\n"
        "frozengas.run('job.toml')\n"
    )
    run = start(*mpiexec, "-n", 2, sys.executable, "script.py")
    assert run.end() != 0
    assert "planted" in run.said
    assert frozengas.load(tmp_path / "job.h5").complete


@pytest.mark.parametrize(("fault", "rank"), [("solving", 1), ("adding", 0), ("meeting", 1)])
def test_an_exception_on_any_rank_gives_one_message(start, mpiexec, faulty, endless, fault, rank):
    run = start(*mpiexec, "-n", 2, *faulty, fault, rank, "run", "job.toml")
    assert run.end() == 1
    assert "ZeroDivisionError: planted" in only_message(run.said)
    assert not endless.exists() or not frozengas.load(endless).complete


@pytest.mark.parametrize(
    ("option", "message"),
    [("--set=run.sead=1", 'unknown key "sead" in [run]'), ("--sett", "No such option")],
)
def test_bad_input_on_several_ranks_gives_one_message(
    start, either_mpiexec, job, tmp_path, option, message
):
    run = start(*either_mpiexec, "-n", 2, "frozengas", "run", "job.toml", option)
    assert run.end() == 2
    assert message in only_message(run.said)
    assert os.listdir(tmp_path) == ["job.toml"]  # noqa: PTH208


@pytest.mark.parametrize("launcher", ["mpiexec", "mpiexec.openmpi"])
def test_the_launcher_of_another_mpi_is_refused_with_the_cure(start, open_mpi, job, launcher):
    variables = dict(open_mpi)
    if launcher == "mpiexec.openmpi":
        del variables["MPI4PY_LIBMPI"]
    run = start(launcher, "-n", 2, "frozengas", "run", "job.toml", env=variables)
    assert run.end() == 2
    assert "Use the mpiexec of that library" in only_message(run.said)


def test_doctor_warns_of_an_mpiexec_from_another_mpi(cli, open_mpi):
    printed = cli("doctor", env=open_mpi).stdout
    assert "srun --mpi=pmix" in printed
    assert "does not fit Open MPI" in printed


def test_a_job_in_a_pipe_is_refused_before_ranks_start(cli, tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "Save it to a file" in cli("run", "pipe", "-n", 2, code=2).stderr


def test_without_mpi_one_process_works_and_more_are_refused(cli, job):
    said = cli("run", "job.toml", env=NO_LIBRARY).stderr
    assert "Done: 2,000 realizations" in said
    assert ('Add "-n' in said) == (frozengas.engine.machine.cores() > 1)
    assert "pip install mpich" in cli("run", "job.toml", "-n", 2, env=NO_LIBRARY, code=2).stderr


def test_one_rank_without_mpi_ends_those_that_wait_for_it(start, mpiexec, job):
    command = ["frozengas", "run", "job.toml"]
    broken = ["env", *map("=".join, NO_LIBRARY.items()), *command]
    run = start(*mpiexec, "-n", 1, *command, ":", "-n", 1, *broken)
    assert run.end() == 2
    assert "no MPI library was found" in only_message(run.said)
