"""The law and the fit, against the exact finite gas and against curves with a known limit."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import frozengas
from frozengas import Job, analytic
from frozengas.convergence.extrapolation import extrapolate
from frozengas.convergence.ladder import Ladder
from frozengas.predictions.size_law import law

SPHERE = law(Job())
CLOUDS = [
    {"shape": "sphere"},
    {"shape": "box"},
    {"shape": "gaussian", "aspect": [1, 1, 5]},
    {"shape": "sphere", "probe": "random"},
]


def independent(error):
    return np.diag(np.square(error))


@pytest.mark.parametrize("cloud", CLOUDS, ids=str)
def test_exact_finite_clouds_lead_to_the_exact_infinite_gas(cloud):
    rule, atoms = law(Job(cloud=cloud)), np.array([100.0, 200, 400, 800])
    signal = np.array([analytic.FiniteGas(int(n), **cloud).signal(4.0, 1.0) for n in atoms])
    drift = signal - analytic.signal(detuning=4.0, time=1.0)
    assert np.log2(drift[-2] / drift[-1]) == pytest.approx(rule.powers[0], abs=0.1)

    limit = extrapolate(rule, atoms, signal, independent([1e-9] * 4), np.array(0.0))
    miss = abs(limit.value - signal[-1] + drift[-1])
    assert miss < 0.15 * abs(drift[-1])
    assert miss < 2 * limit.systematic < 0.4 * abs(drift[-1])


@given(
    limit=st.floats(0.1, 0.9),
    slope=st.floats(-10, 10),
    atoms=st.sets(st.integers(20, 2000), min_size=1, max_size=4),
)
def test_a_pure_law_is_recovered(limit, slope, atoms):
    atoms = np.array(sorted({10, *atoms, 4000}), float)
    covariance = independent(1e-4 * np.sqrt(atoms))
    found = extrapolate(SPHERE, atoms, limit + slope / atoms, covariance, np.array(0.0))
    assert found.value == pytest.approx(limit, abs=1e-10)
    assert found.coefficients == pytest.approx([slope], abs=1e-8)


@pytest.mark.parametrize("error", [1e-4, 1e-3, 5e-3])
def test_errors_cover_the_limit_of_a_curve_that_bends(error):
    """a/(N + u·t/2) bends as much as any measured curve."""
    atoms = np.array([60.0, 120, 240, 480])
    signal = 0.6 - 10 / (atoms + 30) + np.random.default_rng(1).normal(0, error, (2000, 4))
    covariance = np.broadcast_to(independent([error] * 4), (2000, 4, 4))
    found = extrapolate(SPHERE, atoms, signal, covariance, np.array(60.0))
    total = np.hypot(found.statistical, found.systematic)
    assert np.mean(abs(found.value - 0.6) < 2 * total) > 0.95
    assert np.mean(abs(found.value - 0.6) < 2 * found.statistical) < 0.9
    assert np.median(total) < 0.02
    assert found.value.std() == pytest.approx(found.statistical[0], rel=0.06)


@pytest.mark.parametrize(
    ("atoms", "reach", "can_tell"),
    [
        ([100, 200, 400], 100, True),
        ([100, 200, 400], 101, False),
        ([100, 400], 0, False),
        ([100, 110, 120], 0, False),
    ],
)
def test_a_limit_needs_enough_sizes_that_are_large_and_far_apart(atoms, reach, can_tell):
    atoms = np.array(atoms, float)
    found = extrapolate(SPHERE, atoms, 0.5 - 1 / atoms, independent(atoms / 1e5), np.array(reach))
    assert (
        np.isfinite([found.value, found.statistical, found.systematic]).tolist() == [can_tell] * 3
    )


def test_sizes_that_share_a_seed_are_known_to_be_correlated():
    job = Job(sweep={"time": 0.3}, run={"realizations": 64})
    ladders = [
        Ladder([frozengas.run(job.updated({"cloud.atoms": n, "run.seed": seed})) for n in (9, 10)])
        for seed in range(40)
    ]
    steps = [np.diff(ladder.signal).item() for ladder in ladders]
    covariance = np.mean([ladder.covariance().reshape(2, 2) for ladder in ladders], axis=0)
    expected = np.sqrt(covariance.trace() - 2 * covariance[0, 1])
    assert np.std(steps, ddof=1) == pytest.approx(expected, rel=0.3)
    assert np.sqrt(covariance.trace()) > 2 * expected


@pytest.mark.slow
def test_a_sphere_and_a_box_with_an_exclusion_radius_have_one_limit():
    """The sphere's interior is thinned, which a fit of 1/N alone would miss."""
    job = Job(cloud={"exclusion": 0.7}, sweep={"detuning": 2, "time": 15})
    job = job.updated({"run.realizations": 8000})
    box = frozengas.run(job.updated({"cloud.shape": "box", "cloud.atoms": 64}))
    ladder = Ladder([frozengas.run(job.updated({"cloud.atoms": n})) for n in (16, 32, 64, 256)])
    arguments = ladder.atoms, ladder.signal, ladder.covariance(), np.array(0.0)
    right, wrong = extrapolate(law(job), *arguments), extrapolate(SPHERE, *arguments)
    for limit, agrees in ((right, True), (wrong, False)):
        error = np.linalg.norm([limit.statistical, limit.systematic, box.signal_error])
        assert (abs(limit.value - box.signal).item() < 3 * error) == agrees


def test_a_thin_gaussian_needs_more_atoms_than_a_round_one():
    atoms = np.array([32.0, 64, 128, 256])
    for aspect, can_tell in (([1, 1, 1], True), ([1, 1, 50], False)):
        rule = law(Job(cloud={"shape": "gaussian", "aspect": aspect}))
        found = extrapolate(rule, atoms, 0.5 - 1 / atoms, independent([1e-3] * 4), np.array(0.0))
        assert np.isfinite(found.value) == can_tell
