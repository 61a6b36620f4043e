"""What is made of a launcher's variables, and of the limits that a job is under."""

import os
import resource
import time

import pytest

from frozengas.cli import doctor
from frozengas.engine.scheduler import allocation
from frozengas.engine.scheduler.launchers import launch
from frozengas.engine.scheduler.library import Library


@pytest.fixture
def program(tmp_path, monkeypatch):
    """Put a program on the PATH that prints a text."""
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")

    def write(name, text):
        (tmp_path / name).write_text(f"#!/bin/sh\necho '{text}'\n")
        (tmp_path / name).chmod(0o755)

    return write


@pytest.mark.parametrize(("protocol", "is_refused"), [("flux", False), ("ext3x", True)])
def test_open_mpi_may_join_flux_if_it_was_built_for_it(program, monkeypatch, protocol, is_refused):
    program("ompi_info", f"mca:pmix:{protocol}:version:mca:2.1.0")
    for name, value in {"FLUX_JOB_ID": "f2", "PMI_SIZE": "2", "PMI_RANK": "1"}.items():
        monkeypatch.setenv(name, value)
    assert Library("Open MPI v4.1.4").cannot_join(launch()) == is_refused


def test_ranks_meet_under_pmi_port(start, mpiexec):
    if "--oversubscribe" in mpiexec:
        pytest.skip("only MPICH's mpiexec has -pmi-port")
    run = start(*mpiexec, "-pmi-port", "-n", 2, "frozengas", "doctor")
    assert run.end() == 0
    assert run.said.count("2 on 1 host") == 1


def test_a_lone_rank_that_is_not_the_first_is_refused(cli):
    assert "cannot find each other" in cli("doctor", env={"PALS_RANKID": "3"}, code=2).stderr


def test_doctor_doubts_a_lone_first_rank_whose_launcher_gives_no_size(monkeypatch):
    monkeypatch.setenv("PALS_RANKID", "0")
    assert any("not connected" in text for text in doctor._launcher_warnings([doctor.survey()]))


@pytest.mark.parametrize(
    ("left", "answer", "is_near"),
    [(5, 900, False), (5, 5, True), (5, "NONE", False), (900, 5, True)],
)
def test_a_changed_time_limit_is_seen(program, monkeypatch, left, answer, is_near):
    now = int(time.time())
    monkeypatch.setattr(allocation, "_FIRST_LOOK", 60 if left == 5 else -1)
    monkeypatch.setenv("SLURM_JOB_END_TIME", str(now + left))
    program("squeue", f"7 {now + answer if isinstance(answer, int) else answer}")
    assert allocation.TimeLimit("7").is_near(0.0) == is_near


@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA])
def test_a_job_beyond_ulimit_is_refused_before_it_starts(cli, job_file, kind):
    job = job_file(cloud={"atoms": 10_000}, run={"solver": "syevr"})
    done = cli("run", job, code=2, preexec_fn=lambda: resource.setrlimit(kind, (10**9, 10**9)))
    assert "ulimit -v" in done.stderr
    assert "The largest size that fits" in done.stderr
