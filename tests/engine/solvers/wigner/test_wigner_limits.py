"""Where the approximation is exact, and how near it comes elsewhere."""

import numpy as np
import pytest

from frozengas.engine.solvers.wigner import realizations
from frozengas.engine.solvers.wigner.pairs import pair_couplings

SMALL = [("rubidium", 4, 3), ("cesium", 5, 0), ("spin", 2, 2), ("a + a", 3, 0)]
LATTICE = {"cloud__shape": "lattice", "cloud__sites": [3, 2, 2]}


def fixed(positions):
    return {"cloud__shape": "fixed", "cloud__atoms": None, "cloud__positions": positions}


@pytest.mark.parametrize(("model", "atoms", "primed"), SMALL)
@pytest.mark.parametrize("cloud", [{}, {"interaction__tilt": 35, **LATTICE}])
def test_one_group_is_exact(job_of, signals, model, atoms, primed, cloud):
    job = job_of(model, atoms, primed, run__cluster=50, **cloud)
    np.testing.assert_allclose(signals(job, 2), signals(job, 2, "syevr"), atol=1e-5)


@pytest.mark.parametrize(("atoms", "primed"), [(20, 1), (1, 20)])
def test_a_lone_atom_of_either_kind_is_exact_with_many_groups(job_of, signals, atoms, primed):
    positions = 2.7 * np.random.default_rng(2).random((21, 3))
    job = job_of("rubidium", atoms, primed, run__cluster=3, **fixed(positions))
    np.testing.assert_allclose(signals(job), signals(job, 1, "syevr"), atol=1e-3 / primed)


@pytest.mark.parametrize(("model", "atoms", "primed"), SMALL)
def test_noise_gives_the_exact_rise(job_of, signals, monkeypatch, model, atoms, primed):
    """With one atom in each group, the whole signal comes from the noise."""
    sweep = {"sweep__time": 0.03, "sweep__detuning": 0}
    job = job_of(model, atoms, primed, run__cluster=1, **sweep, **LATTICE)
    forward = signals(job, 150)
    # The same noise under −H cancels the scatter of first order in t, which would hide t².
    monkeypatch.setattr(realizations, "pair_couplings", lambda *cloud: -pair_couplings(*cloud))
    even = (forward + signals(job, 150)) / 2
    assert even.mean() == pytest.approx(signals(job, 150, "syevr").mean(), rel=0.06)


@pytest.mark.parametrize("model", ["rubidium", "cesium"])
@pytest.mark.parametrize("distance", np.geomspace(1e-3, 0.05, 4))
def test_a_very_close_pair_evolves_by_itself(job_of, signals, model, distance):
    """The uneven times make every step different, so that no step can be lucky."""
    positions = [[0, 0, 0], [0.6, 0, 0.1], [0.6, 0.5, 0.4], [0, 0, distance]]
    times = np.sort(np.random.default_rng(3).uniform(0, 15, 60))
    primed = 2 * (model == "rubidium")
    job = job_of(model, 4, primed, run__cluster=2, sweep__time=times, **fixed(positions))
    np.testing.assert_allclose(signals(job), signals(job, 1, "syevr"), atol=0.01)


@pytest.mark.parametrize(
    ("model", "atoms", "primed", "clouds", "bound"),
    [("cesium", 7, 0, 20, 0.02), ("rubidium", 14, 2, 60, 0.04), ("spin", 2, 2, 60, 0.06)],
)
def test_the_late_signal_is_near_the_exact_one(
    job_of, signals, model, atoms, primed, clouds, bound
):
    job = job_of(model, atoms, primed, sweep__time=[9, 11, 13, 15], sweep__detuning=[0, -4])
    difference = signals(job, clouds) - signals(job, clouds, "syevr")
    assert np.abs(difference.mean(axis=(0, 1, 3))).max() < bound


def test_halving_the_step_changes_little(job_of):
    solver = realizations.Realizations(
        job_of("rubidium", 24, 24, run__cluster=4, sweep__time=[1, 2, 3])
    )
    change = np.mean([solver.signal(r, 2) - solver.signal(r) for r in range(30)], axis=0)
    assert 0 < np.abs(change).max() < 0.003


def test_a_point_does_not_depend_on_the_others(job_of, signals):
    whole = signals(job_of("rubidium", 12, 4, sweep__u=[1, 4]), 2)
    part = signals(job_of("rubidium", 12, 4, sweep__detuning=2), 2)
    assert np.array_equal(whole[:, 1:, 2:], part)
    assert not whole[..., 1].any()  # t = 0


def test_a_close_pair_that_no_group_holds_does_not_blow_up(job_of, signals):
    positions = 2.5 * np.random.default_rng(2).random((15, 3))
    positions[-1] = positions[-2] + 0.01
    job = job_of("rubidium", 14, 1, run__cluster=1, sweep__time=[1, 3], **fixed(positions))
    np.testing.assert_allclose(signals(job), signals(job, 1, "syevr"), atol=0.03)
