"""The three models against reference values, and against plain twins written from their rules."""

import itertools
import json
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frozengas.engine.errors import InputError, RunError
from frozengas.engine.kernels.couplings import couplings, separations
from frozengas.engine.models import MODELS, with_levels
from frozengas.engine.solvers.manybody import counts
from frozengas.engine.solvers.manybody.sweep import solve
from frozengas.engine.solvers.manybody.system import System

ACCURACY = 1e-8
ROUNDING = 1e-11
TIME = np.linspace(0, 15, 16)
ONE, ZERO = np.ones(1), np.zeros(1)
CASES = json.loads((Path(__file__).parents[3] / "data" / "fixed.json").read_text())
quick = settings(derandomize=True, deadline=None, max_examples=20, database=None)


def cloud(atoms, seed):
    return np.random.default_rng(seed).uniform(0, atoms ** (1 / 3), (atoms, 3))


def twin(k, start, rules, s_prime_energy, counted):
    """The signal, from the words that `rules` can make of `start`. S is s′ and P is p′."""
    index, elements = {start: 0}, []
    words = [start]
    for word in words:
        for i, j in itertools.permutations(range(len(word)), 2):
            for before, after, strength in rules:
                for old, new in ((before, after), (after, before)):
                    if word[i] + word[j] == old:
                        letters = list(word)
                        letters[i], letters[j] = new
                        other = "".join(letters)
                        if other not in index:
                            index[other] = len(words)
                            words.append(other)
                        elements.append((index[word], index[other], strength * k[i, j]))
    h = np.diag([s_prime_energy * word.count("S") for word in words])
    for row, column, value in elements:
        h[row, column] = value
    levels, vectors = np.linalg.eigh(h)
    states = (vectors * vectors[0]) @ np.exp(-1j * np.outer(levels, TIME))
    return np.array([word.count(counted) for word in words]) @ np.abs(states) ** 2, len(words)


@pytest.mark.parametrize("method", ["syevr", "lanczos", "restarted lanczos"])
@pytest.mark.parametrize(
    "case", [case for case in CASES if case["job"]["model"] != "sparse"], ids=lambda c: c["name"]
)
def test_fixed_clouds_match_the_reference(case, method):
    job = case["job"]
    positions = np.array(job["cloud"]["positions"])
    sweep = [np.array(job["sweep"][axis]) for axis in ("u", "detuning", "time")]
    if job["model"] == "spin":
        model, apart = (
            System(
                with_levels(MODELS["spin"], job["interaction"]["mj"], None),
                len(positions) - 1,
                1,
                0,
            ),
            separations(positions, 0),
        )
        starts = itertools.product((0, 1), repeat=len(positions))
        signal = np.mean([solve(model.realize(apart, s), *sweep, method).signal for s in starts], 0)
    else:
        w, primed = job["interaction"]["w"], job["cloud"].get("primed")
        model = (
            System(MODELS["rubidium"], len(positions) - primed, primed, w)
            if primed
            else System(MODELS["cesium"], len(positions), 0, w)
        )
        signal = solve(model.realize(couplings(positions, "aligned", 0)), *sweep, method).signal
    np.testing.assert_allclose(signal, case["expected"]["signal"], rtol=0, atol=1e-10)


strength = st.sampled_from([0.0, 0.25, 1.0, 4.0])
points = {
    "u": strength,
    "w": strength,
    "detuning": st.floats(-5, 5),
    "seed": st.integers(0, 1000),
    "method": st.sampled_from(["syevr", "lanczos", "restarted lanczos"]),
}


@quick
@given(atoms=st.integers(1, 5), primed=st.integers(1, 4), **points)
def test_rubidium_follows_its_rules(atoms, primed, u, w, detuning, seed, method):
    k = couplings(cloud(atoms + primed, seed), "aligned", 0)
    rules = [("sS", "pP", 1), ("sp", "ps", u), ("SP", "PS", w)]
    expected, states = twin(k, "S" * primed + "s" * atoms, rules, detuning, "P")
    solved = solve(
        System(MODELS["rubidium"], atoms, primed, w).realize(k),
        u * ONE,
        detuning * ONE,
        TIME,
        method,
    )
    np.testing.assert_allclose(solved.signal[0, 0], expected / primed, rtol=0, atol=ACCURACY)
    assert counts.counts(MODELS["rubidium"], atoms, primed).states == states


@quick
@given(atoms=st.integers(2, 6), **points)
def test_cesium_follows_its_rules(atoms, u, w, detuning, seed, method):
    k = couplings(cloud(atoms, seed), "aligned", 0)
    rules = [("pp", "sS", 1), ("pS", "Sp", u), ("ps", "sp", w)]
    expected, states = twin(k, "p" * atoms, rules, -detuning, "S")
    solved = solve(
        System(MODELS["cesium"], atoms, 0, w).realize(k), u * ONE, detuning * ONE, TIME, method
    )
    np.testing.assert_allclose(solved.signal[0, 0], expected / atoms, rtol=0, atol=ACCURACY)
    assert counts.counts(MODELS["cesium"], atoms, 0).states == states


@pytest.mark.parametrize("theta", [0.0, 0.4, math.pi / 2])
def test_a_spin_pair_starts_with_the_mean_square_coupling_of_the_thesis(theta):
    """Chapter 6 gives [7 − 3 cos 2θ] / 12 for |m_j| = 3/2."""
    pair = np.array([[0, 0, 0], [0.6 * math.sin(theta), 0.8 * math.sin(theta), math.cos(theta)]])
    time, starts = np.array([1e-3]), itertools.product((0, 1), repeat=2)
    signals = [
        solve(
            System(with_levels(MODELS["spin"], "3/2", None), 1, 1, 0).realize(
                separations(pair, 0), s
            ),
            ONE,
            ZERO,
            time,
            "lanczos",
        )
        for s in starts
    ]
    square = np.mean([solved.signal for solved in signals]) * (7.42444 / time[0]) ** 2
    assert square == pytest.approx((7 - 3 * math.cos(2 * theta)) / 12, rel=1e-5)


@pytest.mark.parametrize("method", ["syevr", "lanczos", "restarted lanczos"])
def test_norm_and_energy_are_conserved(method):
    k = couplings(cloud(10, 3), "aligned", 0)
    solved = solve(
        System(MODELS["rubidium"], 5, 5, 0.25).realize(k), 4 * ONE, 2 * ONE, TIME, method
    )
    assert 0 < solved.norm_drift < ROUNDING
    assert 0 < solved.energy_drift < ROUNDING


@pytest.mark.parametrize("method", ["syevr", "lanczos", "restarted lanczos"])
def test_without_couplings_nothing_happens(method):
    solved = solve(
        System(MODELS["cesium"], 4, 0, 1.0).realize(np.zeros((4, 4))),
        ONE,
        np.array([0, 2.0]),
        TIME,
        method,
    )
    assert not solved.signal.any()


@pytest.mark.parametrize("method", ["syevr", "lanczos", "restarted lanczos"])
@pytest.mark.parametrize("time", [[0.0], [0.0, 1.0]])
def test_the_signal_starts_at_exactly_zero(method, time):
    k = couplings(cloud(6, 1), "aligned", 0)
    solved = solve(
        System(MODELS["rubidium"], 3, 3, 0.0).realize(k), ONE, ONE, np.array(time), method
    )
    assert solved.signal[0, 0, 0] == 0


def test_times_may_come_in_any_order():
    k, model = couplings(cloud(8, 1), "aligned", 0), System(MODELS["rubidium"], 4, 4, 0.0)
    order = np.random.default_rng(1).permutation(len(TIME))
    shuffled = solve(model.realize(k), ONE, ONE, TIME[order], "lanczos").signal
    ordered = solve(model.realize(k), ONE, ONE, TIME, "lanczos").signal
    assert np.array_equal(shuffled, ordered[..., order])


def test_atoms_at_almost_the_same_place_are_an_error_and_no_number():
    positions = cloud(4, 1)
    positions[3] = positions[2] + [0, 0, 1e-7]
    with pytest.raises(RunError, match="exclusion radius"):
        solve(
            System(MODELS["rubidium"], 3, 1, 0.0).realize(couplings(positions, "aligned", 0)),
            ONE,
            ZERO,
            TIME,
            "lanczos",
        )


@pytest.mark.parametrize("time", [[], [1.0, -1.0]])
def test_times_must_be_given_and_not_negative(time):
    pair = System(MODELS["rubidium"], 1, 1, 0.0).realize(couplings(cloud(2, 1), "aligned", 0))
    with pytest.raises(InputError, match="none negative"):
        solve(pair, ONE, ZERO, np.array(time), "lanczos")


def test_a_sector_too_large_to_number_is_refused():
    with pytest.raises(InputError, match="fewer atoms"):
        System(MODELS["rubidium"], 50, 50, 0.0)
