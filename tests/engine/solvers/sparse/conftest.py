"""Problems and clouds for the solver, and a way to force each of its methods."""

from dataclasses import replace

import numpy as np
import pytest

from frozengas.engine.solvers.sparse.planning import plan
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.solvers.sparse.solver import CloudSolver


@pytest.fixture(scope="session")
def make_problem():
    def make(atoms, form="aligned", period=0.0, **grids):
        grids = {"u": [0, 0.25, 4], "detuning": [0, -2], "time": np.linspace(0, 15, 31)} | grids
        arrays = {name: np.array(grid, float) for name, grid in grids.items()}
        return Problem(atoms, form, period, solver="auto", **arrays)

    return make


@pytest.fixture(scope="session")
def gas():
    """Random clouds of density 1, in a cube."""

    def draw(atoms, count=1, seed=0):
        return np.random.default_rng(seed).uniform(0, np.cbrt(atoms), (count, atoms + 1, 3))

    return draw


@pytest.fixture(scope="session")
def make_solver():
    def make(problem, method, batch=1, check="syevr", period=10**9):
        forced = {"method": method, "batch": batch, "check": check, "check_period": period}
        return CloudSolver(problem, replace(plan(problem), **forced))

    return make


@pytest.fixture(scope="session")
def solve(make_solver):
    """The values of some clouds by one method, with no spot check."""

    def run(problem, method, clouds):
        solver = make_solver(problem, method, len(clouds))
        return solver.solve(np.array(clouds, float), np.ones(len(clouds), int)).values

    return run
