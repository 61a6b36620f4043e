"""Tests that every rank runs at once. test_ranks.py starts them under each MPI, as in

mpiexec -n 3 python -m pytest --with-mpi tests/engine/scheduler/on_ranks.py
"""

import os
import signal

import pytest
from mpi4py import MPI
from threadpoolctl import threadpool_info, threadpool_limits

import frozengas
from frozengas.engine.runs import runner
from frozengas.engine.runs.simulation import Simulation
from frozengas.engine.scheduler.team import Team
from frozengas.engine.scheduler.world import World
from frozengas.result import Result

pytestmark = pytest.mark.mpi(min_size=2)
WORLD = MPI.COMM_WORLD
LAST = WORLD.size - 1


def alone(job, path=None):
    return Result(
        runner.run(Team(World(), World().hosts()), job, path, False, runner.Watcher()).record
    )


@pytest.fixture
def output(tmp_path):
    return WORLD.bcast(tmp_path) / "shared.h5"


@pytest.fixture
def before_solving(monkeypatch):
    def plant(action):
        solve = Simulation.solve
        monkeypatch.setattr(
            Simulation, "solve", lambda self, chunk: (action(chunk), solve(self, chunk))[1]
        )

    return plant


def test_every_rank_computes_and_each_realization_is_done_once(small, before_solving):
    solved = []
    before_solving(solved.extend)
    frozengas.run(small(realizations=1001))
    shares = WORLD.allgather(solved)
    assert all(shares)
    assert sorted(index for share in shares for index in share) == list(range(1001))


@pytest.mark.parametrize("realizations", [1, 33, 3000])
def test_every_rank_gets_the_bits_of_one_process(small, same_bits, realizations):
    job = small(realizations=realizations)
    same_bits(frozengas.run(job), alone(job))


def test_sums_too_large_for_one_eager_message_arrive(small, same_bits):
    job = small().updated({"sweep.time": {"start": 0, "stop": 9, "points": 3000}})
    same_bits(frozengas.run(job), alone(job))


def test_target_error_stops_where_one_process_stops(small, same_bits):
    job = small(realizations=10**9, target_error=0.01)
    same_bits(frozengas.run(job), alone(job))


def test_the_work_of_one_process_is_extended_by_several(small, same_bits, output):
    if WORLD.rank == 0:
        alone(small(realizations=77), output)
    same_bits(frozengas.run(small(), output), alone(small()))


def test_blas_has_one_thread_during_a_run_and_its_own_number_after(small, before_solving):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info()}

    seen = set()
    before_solving(lambda chunk: seen.update(threads()))
    with threadpool_limits(limits=2):
        frozengas.run(small())
        assert (seen, threads()) == ({1}, {2})


@pytest.mark.parametrize("culprit", [0, LAST])
def test_an_exception_on_one_rank_is_raised_on_all(small, before_solving, culprit):
    before_solving(lambda chunk: 1 / (WORLD.rank - culprit))
    with pytest.raises(frozengas.RunError, match=f"on rank {culprit}, unexpected ZeroDivision"):
        frozengas.run(small(realizations=10**12))


def test_bad_input_is_raised_on_all():
    with pytest.raises(frozengas.InputError, match=r"absent\.toml: no such file"):
        frozengas.run("absent.toml")


def test_a_job_of_its_own_for_each_rank_is_refused(small):
    with pytest.raises(frozengas.InputError, match="different jobs"):
        frozengas.run(small(seed=WORLD.rank))


def test_a_signal_to_one_worker_stops_all(small, before_solving, output):
    first = iter([WORLD.rank == LAST])
    before_solving(lambda chunk: next(first, False) and os.kill(os.getpid(), signal.SIGUSR1))
    with pytest.warns(UserWarning, match="stopped early"):
        result = frozengas.run(small(realizations=10**12), output)
    assert frozengas.load(output).realizations == result.realizations
