"""The scripts in slurm/, through the real sbatch of .ci/slurm. A site's own SLURM is never used."""

import os
import pty
import subprocess
from pathlib import Path

import pytest

import frozengas

SCRIPTS = Path(__file__).parents[3] / "slurm"
TWO_TASKS = ("--nodes=1", "--ntasks-per-node=2", "--output=log")


@pytest.fixture
def slurm(missing, tmp_path):
    """Run a SLURM command in the test's folder, and return what it prints."""
    if "FROZENGAS_TEST_SLURM" not in os.environ:
        missing('needs a private SLURM: run ".ci/slurm run make test"')

    def call(*command, env=None, code=0):
        done = subprocess.run(
            list(map(str, command)),
            cwd=tmp_path,
            env=os.environ | {"FROZENGAS_MPI": "pmi2"} | (env or {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            timeout=240,
        )
        assert done.returncode == code, done.stderr
        return (done.stderr if code else done.stdout).strip()

    yield call
    for line in call("squeue", "--noheader", "--format=%A %Z").splitlines():
        number, folder = line.split(" ", 1)
        if folder == str(tmp_path):
            call("scancel", number)


@pytest.fixture
def ending(slurm, wait_for):
    """Wait for a job to leave the queue, and return all that SLURM says of it."""

    def wait(number):
        wait_for(lambda: number not in slurm("squeue", "--noheader", "--format=%F").split(), 0.3)
        return slurm("scontrol", "show", "job", number)

    return wait


def test_a_run_under_open_mpi_gives_the_bits_of_one_process(
    slurm, ending, open_mpi, small, same_bits, tmp_path
):
    (tmp_path / "my job.toml").write_text(small().to_toml())
    script = (SCRIPTS / "run.sbatch", "my job.toml", "-o", "out.h5")
    number = slurm(
        "sbatch", "--parsable", *TWO_TASKS, *script, env=open_mpi | {"FROZENGAS_MPI": ""}
    )
    assert "JobState=COMPLETED" in ending(number), (tmp_path / "log").read_text()
    result = frozengas.load(tmp_path / "out.h5")
    assert result.attributes["ranks"] == 2
    same_bits(result, frozengas.run(small()))


def test_a_run_requeues_itself_until_it_is_done(
    slurm, ending, wait_for, endless, saved, shortened, same_bits, tmp_path
):
    script = (SCRIPTS / "requeue.sbatch", "job.toml", "--overwrite")
    number = slurm("sbatch", "--parsable", *TWO_TASKS, *script)
    wait_for(lambda: saved(endless))
    slurm("scancel", "--signal=USR1", number)
    wait_for(lambda: "Stopped by signal USR1" in (tmp_path / "log").read_text())
    job = shortened(endless)  # SLURM waits over ten seconds before the next round
    (tmp_path / "job.toml").write_text(job.to_toml())
    report = ending(number)
    assert "JobState=COMPLETED" in report
    assert "Restarts=1" in report
    assert "Continuing from" in (tmp_path / "log").read_text()
    same_bits(frozengas.load(endless), frozengas.run(job))


def test_a_canceled_run_saves_and_does_not_requeue(
    slurm, ending, wait_for, endless, saved, tmp_path
):
    script = (SCRIPTS / "requeue.sbatch", "job.toml")
    number = slurm("sbatch", "--parsable", *TWO_TASKS, "--ntasks-per-node=1", *script)
    wait_for(lambda: saved(endless))
    slurm("scancel", number)
    report = ending(number)
    assert "JobState=CANCELLED" in report
    assert "Restarts=0" in report
    assert "Stopped by signal TERM" in (tmp_path / "log").read_text()


def test_a_chain_ends_after_a_round_that_added_nothing(slurm, ending, slow, tmp_path):
    script = (SCRIPTS / "requeue.sbatch", "job.toml", "--set=run.wall_time=1 s")
    options = (*TWO_TASKS, "--ntasks-per-node=1", "--mem=2G")
    report = ending(slurm("sbatch", "--parsable", *options, *script))
    assert "Restarts=0" in report
    assert "ExitCode=75" in report
    assert "this round added no realization" in (tmp_path / "log").read_text()


def test_scancel_makes_a_plain_process_save(slurm, ending, wait_for, endless, saved, tmp_path):
    number = slurm("sbatch", "--parsable", "--output=log", "--wrap", "frozengas run job.toml; true")
    wait_for(lambda: saved(endless))
    slurm("scancel", number)
    ending(number)
    wait_for(lambda: "Stopped by signal TERM" in (tmp_path / "log").read_text())


def test_ranks_start_from_a_shell_in_a_step_that_holds_all_cpus(slurm, start, small, tmp_path):
    (tmp_path / "job.toml").write_text(small().to_toml())
    ours, theirs = pty.openpty()
    with os.fdopen(ours), os.fdopen(theirs):
        shell = ("bash", "-mc", '[ "$SLURM_PROCID" != 0 ] || frozengas run job.toml -n 2; exit')
        run = start("srun", "--mpi=pmi2", "-n", 2, "--pty", *shell, stdin=theirs, stdout=theirs)
        assert run.end() == 0, run.said
    assert frozengas.load(tmp_path / "job.h5").attributes["ranks"] == 2


def test_a_run_stops_before_the_time_limit_that_slurm_holds(slurm, ending, slow, tmp_path):
    # A limit is at least a minute. The job cuts its own, which SLURM_JOB_END_TIME would miss.
    script = (
        'scontrol update JobId="$SLURM_JOB_ID" EndTime=now+13 && unset SLURM_JOB_END_TIME && '
        "exec frozengas run job.toml"
    )
    ending(slurm("sbatch", "--parsable", "--time=5", "--output=log", "--wrap", script))
    assert "Stopped by the SLURM job's time limit" in (tmp_path / "log").read_text()


def test_an_array_of_seeds_is_merged_when_all_are_done(slurm, ending, small, tmp_path):
    (tmp_path / "my job.toml").write_text(small().to_toml())
    _, merge = slurm(
        SCRIPTS / "array.sh", "my job.toml", 2, "--ntasks-per-node=1", "--mem=2G"
    ).split()
    assert "JobState=COMPLETED" in ending(merge)
    merged = frozengas.load(tmp_path / "my job-merged.h5")
    assert (merged.realizations, merged.attributes["seeds"]) == (400, "1, 2")
    mean = sum(frozengas.run(small(seed=seed)).signal for seed in (1, 2)) / 2
    assert merged.signal == pytest.approx(mean, abs=1e-14)


@pytest.mark.parametrize(
    ("is_open_mpi", "wrong", "right"),
    [(False, "none", "pmi2"), (False, "pmix", "pmi2"), (True, "pmi2", "pmix")],
)
def test_srun_with_the_wrong_protocol_is_refused_with_the_right_one(
    slurm, open_mpi, endless, is_open_mpi, wrong, right
):
    command = ("srun", f"--mpi={wrong}", "-n", 2, "frozengas", "run", "job.toml")
    said = slurm(*command, env=open_mpi if is_open_mpi else {}, code=2)
    assert said.count(f"Use srun --mpi={right}.") == 1
    assert not endless.exists()
