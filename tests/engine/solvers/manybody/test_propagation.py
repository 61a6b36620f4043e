"""Propagation against diagonalization, on the clouds and in the corners where it could fail."""

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given, settings
from hypothesis import strategies as st

from frozengas.engine.errors import RunError
from frozengas.engine.kernels.couplings import couplings, separations
from frozengas.engine.models import MODELS, with_levels
from frozengas.engine.solvers.manybody import budget, lanczos, propagation
from frozengas.engine.solvers.manybody.coefficients import Coefficients
from frozengas.engine.solvers.manybody.reach import log_smallest_product, reach
from frozengas.engine.solvers.manybody.sweep import solve
from frozengas.engine.solvers.manybody.system import System

ACCURACY = 1e-8
SWEEP = np.array([4.0]), np.array([1.0]), np.linspace(0, 15, 301)
quick = settings(derandomize=True, deadline=None, max_examples=25, database=None)


def cloud(atoms):
    return np.random.default_rng(2).uniform(0, 1.7, (atoms, 3))


def difference(model, pairs, spins=None):
    dense, propagated = (
        solve(model.realize(pairs, spins), *SWEEP, m).signal for m in ("syevr", "lanczos")
    )
    return np.abs(dense - propagated).max()


def tridiagonal(alpha, beside):
    return np.diag(alpha) + np.diag(beside, 1) + np.diag(beside, -1)


@pytest.fixture
def runs(monkeypatch):
    """Every Lanczos run that is started."""
    started = []

    def start(*arguments):
        started.append(lanczos.Recurrence(*arguments))
        return started[-1]

    monkeypatch.setattr(propagation, "Recurrence", start)
    return started


def limit_steps(monkeypatch, steps):
    monkeypatch.setattr(propagation, "MAX_STEPS", steps)


@pytest.mark.parametrize("pairs", [[(5, 6)], [(0, 6)], [(0, 1)], [(5, 6), (0, 7)]], ids=str)
def test_close_pairs_are_solved_in_far_fewer_steps_than_the_norm_of_h_suggests(pairs, runs):
    positions = cloud(10)
    for i, j in pairs:
        positions[j] = positions[i] + [0, 0.0005 * i, 0.01]
    k = couplings(positions, "aligned", 0)
    assert difference(System(MODELS["rubidium"], 5, 5, 0.25), k) < ACCURACY
    assert np.abs(k).max() * 15 > 1e6
    assert sum(run.steps for run in runs) < 2500


@pytest.mark.parametrize("model", ["rubidium", "spin"])
@pytest.mark.parametrize("limit", ["steps", "memory", "both"])
def test_a_run_that_does_not_fit_gives_the_same_signal(model, limit, monkeypatch, runs):
    if limit != "memory":
        limit_steps(monkeypatch, 100)
    if limit != "steps":
        monkeypatch.setattr(budget, "_BASIS_BYTES", 30_000)
        monkeypatch.setattr(lanczos, "SLAB", 50)
    if model == "spin":
        assert (
            difference(
                System(with_levels(MODELS["spin"], "1/2", None), 4, 1, 0),
                separations(cloud(5) / 2, 0),
                [0, 1, 1, 0, 0],
            )
            < ACCURACY
        )
    else:
        assert (
            difference(System(MODELS["rubidium"], 5, 4, 0.25), couplings(cloud(9), "aligned", 0))
            < ACCURACY
        )
    assert (len(runs) > 1) == (limit != "memory")
    assert (runs[0].steps > runs[0].kept + budget.RING) == (limit != "steps")


def test_an_endless_propagation_is_an_error_after_its_first_run(monkeypatch, runs):
    limit_steps(monkeypatch, 64)
    k = couplings(cloud(9), "aligned", 0)
    with pytest.raises(RunError, match="shorten the time"):
        solve(
            System(MODELS["rubidium"], 5, 4, 0.25).realize(k),
            *SWEEP[:2],
            np.array([1e6]),
            "lanczos",
        )
    assert len(runs) == 1


@pytest.mark.parametrize("flaw", ["norm", "energy"])
def test_a_state_that_drifts_is_an_error(flaw, monkeypatch):
    combine = lanczos.Recurrence.combine

    def flawed(self, coefficients):
        states = combine(self, coefficients)
        if flaw == "norm":
            return states * (1 + 1e-7)
        return states * np.exp(1e-3j * np.arange(len(states)))[:, None]

    monkeypatch.setattr(lanczos.Recurrence, "combine", flawed)
    with pytest.raises(RunError, match='"lanczos" lost accuracy'):
        solve(
            System(MODELS["rubidium"], 4, 4, 0.25).realize(couplings(cloud(8), "aligned", 0)),
            *SWEEP,
            "lanczos",
        )


@quick
@given(
    seed=st.integers(0, 1000),
    steps=st.integers(12, 50),
    outlier=st.sampled_from([0, 30, 1e4]),
    tolerance=st.sampled_from([1e-3, 1e-6, 1e-9]),
)
def test_the_error_bound_holds_and_is_not_idle(seed, steps, outlier, tolerance):
    """A tridiagonal H is its own Lanczos matrix, so cutting it short gives the true error."""
    random = np.random.default_rng(seed)
    alpha, beta = random.normal(0, 0.3, 100), random.uniform(0.8, 1.2, 99)
    alpha[5] += outlier
    beta[4:6] *= 1 + np.sqrt(outlier)

    def error(time):
        whole, cut = (
            scipy.linalg.expm(-1j * time * tridiagonal(alpha[:n], beta[: n - 1]))[0]
            for n in (100, steps)
        )
        return np.linalg.norm(whole - np.pad(cut, (0, 100 - steps)))

    reached = reach(alpha[:steps], beta[:steps], 10.0, tolerance)
    assert error(reached) <= tolerance
    assert error(4 * reached + 1) > tolerance


@quick
@given(seed=st.integers(0, 1000), count=st.integers(2, 200), height=st.floats(0.05, 5))
def test_the_smallest_product_is_bounded_from_below_within_one(seed, count, height):
    levels = np.sort(np.random.default_rng(seed).normal(0, 3, count))
    x = np.linspace(levels[0], levels[-1], 4000)
    smallest = np.log(np.hypot(x[:, None] - levels, height)).sum(axis=1).min()
    assert smallest - 1.01 <= log_smallest_product(levels, height) <= smallest


@pytest.mark.parametrize("outlier", [0, 1e3], ids=["series", "eigenvectors"])
def test_coefficients_equal_the_matrix_exponential(outlier):
    random = np.random.default_rng(1)
    alpha, beside = random.normal(size=30), random.uniform(1, 2, 29)
    alpha[3] += outlier
    time = np.array([0, 0.01, 0.5, 7, 7.1])
    coefficients = Coefficients(alpha, beside, time[-1], len(time))
    found = np.hstack([coefficients.at(time[:3]), coefficients.at(time[3:])])
    expected = [scipy.linalg.expm(-1j * t * tridiagonal(alpha, beside))[0] for t in time]
    np.testing.assert_allclose(found.T, expected, rtol=0, atol=1e-11)
