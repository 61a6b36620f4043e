"""What is chosen for a job, and the memory that it is said to need."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from frozengas import Job
from frozengas.engine.solvers import plan_of
from frozengas.engine.solvers.sparse.planning import plan
from frozengas.engine.solvers.sparse.solver import CloudSolver

NARROW = {"frequency": [0, 1], "broadening": [1e-3]}


@pytest.mark.parametrize(
    ("atoms", "grids", "method", "check"),
    [
        (100, {}, "householder", "syevr"),
        (800, {}, "lanczos", "syevr"),
        (10_000, {}, "lanczos", "residual"),
        (800, {"time": [1e4]}, "dsytrd", "syevr"),
        (3000, NARROW, "dsytrd", "residual"),
        (100, {"detuning": [1e200]}, "syevr", "none"),
    ],
)
def test_method_and_check(make_problem, atoms, grids, method, check):
    chosen = plan(make_problem(atoms, **grids))
    assert (chosen.method, chosen.check) == (method, check)


def test_syevr_is_used_when_asked_for(make_problem):
    assert plan(replace(make_problem(100), solver="syevr")).method == "syevr"


def test_the_plan_does_not_depend_on_the_length_or_the_seed_of_a_run():
    job = Job(cloud={"atoms": 500}, sweep={"u": 4}, run={"realizations": 1})
    longer = job.updated({"run.realizations": 10**7, "run.seed": 3})
    assert plan_of(job) == plan_of(longer)


def test_fixed_positions_in_a_small_unit_need_the_whole_chain(gas):
    def method(scale):
        cloud = {"shape": "fixed", "positions": (gas(700)[0] * scale).tolist()}
        return plan_of(Job(cloud=cloud, sweep={"u": 1, "time": [5]})).method

    assert (method(1), method(0.2)) == ("lanczos", "dsytrd")


@pytest.mark.parametrize(
    ("atoms", "grids"),
    [(100, {}), (700, {}), (2000, {}), (1200, NARROW), (1200, {"power": [1], "u": [1]})],
)
def test_the_memory_estimate_covers_the_real_peak(make_problem, gas, atoms, grids):
    problem = make_problem(atoms, **grids)
    chosen = plan(problem)
    count = chosen.batch if atoms == 100 else 1
    CloudSolver(make_problem(5, **grids), chosen).solve(
        gas(5), np.ones(1, int)
    )  # loads the kernels
    tracemalloc.start()
    try:
        CloudSolver(problem).solve(gas(atoms, count), np.arange(count))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < chosen.memory < 2.2 * peak + 2e7
