"""Close passes: right, and at a cost that does not follow their phase."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frozengas import Job
from frozengas.engine.solvers.moving import carriers, many, passes, single
from frozengas.engine.solvers.moving.dynamics import Pairs
from frozengas.engine.solvers.moving.flight import Flight
from frozengas.engine.solvers.moving.realizations import Flights

TIGHT = 1e-6  # a tenth of what is promised
ISOTROPIC = 4 * np.pi**1.5 / 3


def solve(job):
    return Flights(job).solve(range(1, 2)).values


def grazing(model, miss, pairs, atoms, **sections):
    """A cloud in which each of the pairs misses by so little, all at about the same time."""
    generator = np.random.default_rng(5)
    places, velocities = 0.6 * generator.normal(size=(2, atoms, 3))
    for i, j in pairs:
        across = np.cross(velocities[i] - velocities[j], generator.normal(size=3))
        places[j] = places[i] + miss * across / np.linalg.norm(across)
    positions = places - 0.3 * velocities
    cloud = {"shape": "fixed", "positions": positions.tolist(), "velocities": velocities.tolist()}
    if model == "rubidium":
        cloud["primed"] = 2
    sweep = {"u": 1.7, "detuning": [0, 3], "time": [0.2, 0.301, 0.6]}
    return Job(model=model, cloud=cloud, sweep=sweep, **sections)


@pytest.fixture
def bands(monkeypatch):
    """The number of bands in each step with carriers."""
    counts, step = [], carriers._step

    def counted(*arguments):
        counts.append(len(arguments[5].carriers))
        return step(*arguments)

    monkeypatch.setattr(carriers, "_step", counted)
    return counts


@pytest.mark.parametrize("model", ["sparse", "rubidium"])
@pytest.mark.parametrize("miss", [0.05, 2.0**-14])
def test_two_atoms_exchange_through_the_integral_of_their_coupling(model, miss):
    cloud = {
        "shape": "fixed",
        "positions": [[0, 0, 0], [-1, miss, 0]],
        "velocities": [[0, 0, 0], [1, 0, 0]],
    }
    time = np.array([0.5, 1, 1 + miss, 4])
    sweep = {"u": 1, "detuning": 0, "time": time.tolist()}
    job = Job(model=model, cloud=cloud, interaction={"form": "isotropic"}, sweep=sweep)
    angle = ((time - 1) / np.hypot(time - 1, miss) + 1 / np.hypot(1, miss)) / (ISOTROPIC * miss**2)
    np.testing.assert_allclose(solve(job)["signal"].ravel(), np.sin(angle) ** 2, atol=TIGHT)


def test_a_quick_pass_after_a_long_flight_is_not_missed():
    cloud = {
        "shape": "fixed",
        "positions": [[0, 0, 0], [-1e5, 0.01, 0]],
        "velocities": [[0, 0, 0], [1e4, 0, 0]],
    }
    for model, solver in [("sparse", "auto"), ("rubidium", "auto"), ("sparse", "syevr")]:
        sections = {"interaction": {"form": "isotropic"}, "run": {"solver": solver}}
        job = Job(model=model, cloud=cloud, sweep={"u": 1, "detuning": 0, "time": 27}, **sections)
        assert solve(job)["signal"] == pytest.approx(np.sin(2 / ISOTROPIC) ** 2, abs=TIGHT)


@pytest.mark.parametrize(
    ("model", "miss", "pairs", "atoms"),
    [
        ("sparse", 2e-3, [(0, 3)], 7),
        ("sparse", 2e-3, [(1, 2), (4, 5)], 7),
        ("rubidium", 0.03, [(1, 2)], 4),
        ("cesium", 0.02, [(0, 2)], 3),
        ("spin", 0.015, [(0, 1)], 3),
    ],
)
def test_carriers_agree_with_following_every_turn(model, miss, pairs, atoms, bands, monkeypatch):
    pulse = [{"duration": 1, "rf_amplitude": 4, "rf_frequency": 9}]
    job = grazing(model, miss, pairs, atoms, interaction={"tilt": 20}, pulse=pulse)
    monkeypatch.setattr(passes, "_LEAST_WORK", 20)
    crossed = solve(job)
    assert max(bands) >= 3
    for dynamics in single.SingleExcitation, many.ManyBody:
        monkeypatch.setattr(dynamics, "advantage", 1e9)
    for name, cruised in solve(job).items():
        np.testing.assert_allclose(crossed[name], cruised, atol=TIGHT)


def test_ten_thousand_times_the_phase_takes_few_more_steps(bands):
    solve(grazing("sparse", 1e-3, [(1, 2)], 6))
    wide = len(bands)
    solve(grazing("sparse", 1e-5, [(1, 2)], 6))
    assert wide < len(bands) - wide < 250


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([0.0, 1.5]))
def test_no_close_approach_is_overlooked(seed, period):
    positions, velocities = np.random.default_rng(seed).normal(size=(2, 6, 3))
    first, second = np.triu_indices(6, 1)
    flight, pairs = Flight(positions, velocities, period), Pairs(first, second, np.ones(15))
    found = passes.close_passes(flight, pairs, 2.0, 0.0)
    places = positions + np.linspace(0, 2, 2001)[:, None, None] * velocities
    apart = places[:, first] - places[:, second]
    if period:
        apart -= period * np.rint(apart / period)
    assert found.distance.min() == pytest.approx(np.linalg.norm(apart, axis=2).min(), abs=3e-3)
