"""The many-body models under pulses, by the dense and by the Krylov method."""

from functools import partial

import numpy as np
import pytest

from frozengas import Job
from frozengas.engine.pulses import segments
from frozengas.engine.solvers import plan_of
from frozengas.engine.solvers.manybody.hamiltonian import Hamiltonian
from frozengas.engine.solvers.manybody.realizations import ManyBodySolver
from frozengas.engine.solvers.pulsed import krylov, manybody

TOLERANCE = 2e-6
PULSE = [
    {"duration": 0.3, "detuning": 0},
    {"duration": 0.6, "detuning": [-7, 4], "rf_amplitude": 3, "rf_frequency": 5},
    {"duration": 0.2},
]
TIME = [1.5, 0.0, 0.5, 0.9, 0.1]
CLOUDS = {"rubidium": {"atoms": 4, "primed": 2}, "cesium": {"atoms": 4}, "spin": {"atoms": 2}}


def problem(job):
    """The sector, the strengths and the start of the first realization."""
    return ManyBodySolver(job).realize(0, slice(None))


def signal(job, method, most_steps=np.inf):
    solve = partial(manybody.solve, segments(job), most_steps, problem(job))
    return solve(job.u, job.detuning, job.time, method).signal[0, 0]


def close_pair(distance):
    positions = np.random.default_rng(2).uniform(0, 1.5, (4, 3))
    positions[1] = positions[0] + [0, 0, distance]
    cloud = {"shape": "fixed", "positions": positions.tolist()}
    return Job(
        model="cesium", cloud=cloud, sweep={"u": 2, "detuning": 1, "time": TIME}, pulse=PULSE
    )


def expected(job, integrate):
    sector, (fixed, per_u), start = problem(job)
    matrix = Hamiltonian(sector.transitions, fixed + 2 * per_u, 0 * sector.detuned).dense()
    return np.abs(integrate(matrix, sector.detuned, start, PULSE, 1, TIME)) ** 2 @ sector.observable


@pytest.mark.parametrize("model", CLOUDS)
def test_both_methods_follow_the_schroedinger_equation(integrate, model):
    sweep = {"u": 2, "detuning": 1, "time": TIME}
    job = Job(model=model, cloud=CLOUDS[model], sweep=sweep, pulse=PULSE)
    exact = expected(job, integrate)
    assert exact.max() > 0.01
    for method in ("syevr", "lanczos"):
        np.testing.assert_allclose(signal(job, method), exact, atol=TOLERANCE, rtol=0)
        assert signal(job, method)[1] == 0


def test_both_methods_follow_a_close_pair(integrate):
    job = close_pair(0.12)
    exact = expected(job, integrate)
    for found in (signal(job, "syevr"), signal(job, "lanczos"), signal(job, "lanczos", 0)):
        np.testing.assert_allclose(found, exact, atol=TOLERANCE, rtol=0)


@pytest.mark.parametrize("distance", [0.02, 0.002])
def test_a_very_close_pair_does_not_stall_the_krylov_method(distance, monkeypatch):
    job, products, multiply = close_pair(distance), [], krylov.multiply
    monkeypatch.setattr(krylov, "multiply", lambda *x: products.append(multiply(*x)))
    np.testing.assert_allclose(signal(job, "lanczos"), signal(job, "syevr"), atol=TOLERANCE)
    assert len(products) < 20_000  # ‖H‖t is 1e5 and 1e8


def test_rubidium_with_one_primed_atom_is_sparse(each):
    positions = np.random.default_rng(3).uniform(0, 2, (9, 3)).tolist()
    job = {"cloud": {"shape": "fixed", "positions": positions}, "pulse": PULSE}
    job["sweep"] = {"u": [0, 3], "detuning": [-1, 2], "time": TIME}
    found = each(model="rubidium", **job)["signal"]
    np.testing.assert_allclose(found, each(**job)["signal"], atol=TOLERANCE)


def test_few_states_go_to_the_dense_method_and_many_to_the_krylov_method():
    small, large = (plan_of(Job(model="cesium", cloud={"atoms": n}, pulse=PULSE)) for n in (4, 9))
    assert (small.method, large.method) == ("syevr", "lanczos")
    assert large.memory < 2e9
