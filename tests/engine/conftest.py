"""Runs in the background, and ways to watch them that hold on a loaded machine.

A run that is to be interrupted gets an endless job, so it cannot finish first. `finish` then
lowers its realizations to just beyond those that it has touched.
"""

import contextlib
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import psutil
import pytest

import frozengas
from frozengas.engine.scheduler.library import library
from frozengas.engine.store import hdf5

PATIENCE = 240
SMALL = {"cloud": {"atoms": 12}, "sweep": {"u": [0, 2], "detuning": [0, 1], "time": [0, 0.5, 3]}}
OPEN_MPI = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "MPI4PY_LIBMPI": "libmpi.so.40",
}


def _wait_for(condition, pause=0.05):
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(pause)
    return value


def _saved(path):
    if not path.exists():
        return 0
    with path.open("rb") as handle, h5py.File(handle) as file:
        return int(file.attrs["realizations"])


class Background:
    def __init__(self, command, folder, log, env, **options):
        self._log, self._result = log, folder / "job.h5"
        with log.open("wb") as file:
            options = {"stdin": subprocess.DEVNULL, "stdout": file, "stderr": file} | options
            self.process = psutil.Popen(
                list(map(str, command)), cwd=folder, env=os.environ | env, **options
            )
        self._seen = set()

    @property
    def said(self):
        return self._log.read_text()

    def until(self, condition, pause=0.05):
        def holds():
            assert self.process.poll() is None, self.said
            return condition()

        value = _wait_for(holds, pause)
        self.family()
        return value

    def until_it_saves(self, more_than=0):
        self.until(lambda: _saved(self._result) > more_than)
        return _saved(self._result)

    def until_it_says(self, text):
        self.until(lambda: text in self.said)

    def until_it_computes(self, process):
        """For a run that has begun: until its imports are surely over."""
        before = process.cpu_times().user
        self.until(lambda: process.cpu_times().user > before + 1.2)

    def family(self):
        """Every process that this one was seen to start, and that still lives."""
        with contextlib.suppress(psutil.Error):
            self._seen.update(self.process.children(recursive=True))
        return [member for member in self._seen if _is_alive(member)]

    def rank(self, number):
        variables = ("PMI_RANK", "OMPI_COMM_WORLD_RANK")
        [found] = [p for p in self.family() if str(number) in map(p.environ().get, variables)]
        return found

    def end(self):
        """The exit code, once the process and all its ranks are gone."""
        code = self.process.wait(PATIENCE)
        _wait_for(lambda: not self.family())
        return code

    def kill(self):
        for member in [*self.family(), self.process]:
            with contextlib.suppress(psutil.NoSuchProcess):
                member.kill()
        self.end()


def _is_alive(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.fixture
def start(tmp_path, tmp_path_factory):
    """Start a command in the test's folder. What is left of it is killed after the test."""
    started = []

    def start(*command, env=None, **options):
        log = tmp_path_factory.mktemp("log") / "said"
        started.append(Background(command, tmp_path, log, env or {}, **options))
        return started[-1]

    yield start
    for run in started:
        run.kill()


@pytest.fixture(scope="session")
def wait_for():
    return _wait_for


@pytest.fixture(scope="session")
def saved():
    """The realizations in a result file, or 0 if there is none yet."""
    return _saved


@pytest.fixture(scope="session")
def small():
    """A quick job, with the given keys of [run]."""
    return lambda **run: frozengas.Job(**SMALL, run={"realizations": 200, "seed": 5} | run)


@pytest.fixture
def endless(job_file, tmp_path):
    """Writes job.toml, which saves all the time and never ends. Gives the path of its result."""
    job_file(**SMALL, run={"realizations": 10**12, "checkpoint_interval": 0.02})
    return tmp_path / "job.h5"


@pytest.fixture
def slow(job_file, tmp_path):
    """Like `endless`, but a single realization takes hours."""
    sweep = {"u": 1, "detuning": {"start": 0, "stop": 1, "points": 20_000}, "time": 1}
    job_file(cloud={"atoms": 1500}, sweep=sweep, run={"solver": "syevr"})
    return tmp_path / "job.h5"


@pytest.fixture(scope="session")
def same_bits():
    def check(one, other):
        assert (one.realizations, one.complete) == (other.realizations, other.complete)
        assert one.keys() == other.keys()
        for name in one.keys():  # noqa: SIM118
            assert one[name].tobytes() == other[name].tobytes(), name
        for mine, theirs in zip(one.groups(), other.groups(), strict=True):
            np.testing.assert_array_equal(mine, theirs)

    return check


@pytest.fixture(scope="session")
def shortened():
    """The job of an interrupted result, with an end."""

    def shorten(path):
        record = hdf5.read(path)
        reach = record.ledgers[record.job.run.seed].reach
        return record.job.updated({"run.realizations": reach + 7, "run.checkpoint_interval": 60})

    return shorten


@pytest.fixture(scope="session")
def finish(same_bits, shortened):
    """Continue an interrupted result, and compare it with a run that nothing disturbed."""

    def check(path):
        assert not frozengas.load(path).complete
        job = shortened(path)
        frozengas.run(job, path)
        same_bits(frozengas.load(path), frozengas.run(job))
        assert not list(path.parent.glob(f".{path.name}*"))

    return check


@pytest.fixture(scope="session")
def missing():
    """Skip a test for want of a tool. CI must have them all."""
    return pytest.fail if os.environ.get("CI") == "true" else pytest.skip


@pytest.fixture(scope="session")
def open_mpi(missing):
    """The variables that select Debian's Open MPI, where MPICH is the default."""
    used = library()
    if not shutil.which("mpiexec.openmpi") or used is None or used.is_open_mpi:
        missing("needs both the mpich package and Debian's openmpi-bin")
    return OPEN_MPI


@pytest.fixture(params=["mpich", "openmpi"])
def either_mpiexec(request, mpiexec):
    if request.param == "mpich":
        return mpiexec
    variables = request.getfixturevalue("open_mpi")
    return ["env", *map("=".join, variables.items()), "mpiexec.openmpi"]


@pytest.fixture(scope="session")
def faulty():
    """The start of a command line that is `frozengas` with a fault on one rank."""
    return [sys.executable, Path(__file__).parent / "scheduler" / "faulty.py"]
