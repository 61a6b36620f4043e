"""Clouds have the distributions that define them."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import pdist

from frozengas import Job, RunError
from frozengas.engine.clouds import sampler
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.spec import shape_of

UNLIKELY = 1e-3


def clouds(count=2000, seed=0, **cloud):
    return Sampler(shape_of(Job(cloud={"atoms": 50} | cloud)), seed).positions(range(count))


def assert_uniform(values):
    assert stats.kstest(values.ravel(), "uniform").pvalue > UNLIKELY


def test_sphere_is_uniform_in_a_ball_of_volume_n():
    x, y, z = clouds()[:, 1:].T
    r = np.sqrt(x * x + y * y + z * z)
    assert_uniform(4 * math.pi / 3 * r**3 / 50)
    assert_uniform((z / r + 1) / 2)
    assert_uniform(np.arctan2(y, x) / (2 * math.pi) + 0.5)


def test_box_is_uniform_in_a_cube_of_volume_n():
    assert_uniform(clouds(shape="box")[:, 1:] / 50 ** (1 / 3) + 0.5)


@pytest.mark.parametrize("aspect", [(1, 1, 5), (6, 2, 3)])
def test_gaussian_has_its_aspect_and_a_peak_density_of_one(aspect):
    widths = clouds(shape="gaussian", aspect=aspect)[:, 1:].reshape(-1, 3).std(axis=0)
    np.testing.assert_allclose(widths / widths[0], np.divide(aspect, aspect[0]), rtol=0.012)
    assert (2 * math.pi) ** 1.5 * widths.prod() == pytest.approx(50, rel=0.015)


def test_probe_is_at_the_center_or_drawn_like_any_atom():
    assert not clouds()[:, 0].any()
    assert_uniform(4 * math.pi / 3 * np.linalg.norm(clouds(probe="random")[:, 0], axis=1) ** 3 / 50)


def test_exclusion_keeps_all_atoms_apart_and_no_farther():
    closest = min(pdist(cloud).min() for cloud in clouds(200, exclusion=0.6))
    assert 0.6 <= closest < 0.601


def test_exclusion_reaches_across_the_walls_of_a_box():
    positions, edge = clouds(100, shape="box", exclusion=0.6), 50 ** (1 / 3)
    steps = positions[:, :, None] - positions[:, None]
    distances = np.linalg.norm(steps - edge * np.round(steps / edge), axis=-1)
    assert distances[:, ~np.eye(51, dtype=bool)].min() >= 0.6


def test_one_excluded_atom_is_uniform_in_the_shell_that_is_left():
    volumes = 4 * math.pi / 3 * np.linalg.norm(clouds(atoms=1, exclusion=0.5)[:, 1], axis=1) ** 3
    assert_uniform((volumes - math.pi / 6) / (1 - math.pi / 6))


def test_a_jammed_cloud_fails_the_run_and_is_not_drawn_again(monkeypatch):
    monkeypatch.setattr(sampler, "_RUN_MISSES", 10_000)
    with pytest.raises(RunError, match="realization 0 has no room"):
        clouds(1, exclusion=1.5)


def test_no_two_seeds_or_realizations_share_a_number():
    numbers = np.concatenate([clouds(200, seed, shape="box")[:, 1:].ravel() for seed in range(3)])
    assert len(np.unique(numbers)) == len(numbers)


def test_streams_are_those_that_released_results_were_drawn_from():
    """Keyed here by NumPy alone. If this changes, no earlier result can be continued."""
    key = np.random.SeedSequence(7).generate_state(2, np.uint64)
    generator = np.random.Generator(np.random.Philox(key=key, counter=[0, 0, 5, 0]))
    expected = (generator.random((9, 3)) - 0.5) * 2
    np.testing.assert_allclose(clouds(6, 7, shape="box", atoms=8, probe="random")[5], expected)


@settings(max_examples=40)
@given(
    shape=st.sampled_from(["sphere", "gaussian", "box"]),
    atoms=st.integers(2, 40),
    exclusion=st.sampled_from([0, 0.2]),
    realizations=st.lists(st.integers(0, 10**15), min_size=1, max_size=9),
)
def test_a_cloud_does_not_depend_on_its_batch(shape, atoms, exclusion, realizations):
    job = Job(cloud={"shape": shape, "atoms": atoms, "exclusion": exclusion})
    alone = [
        Sampler(shape_of(job), job.run.seed).positions([realization])[0]
        for realization in realizations
    ]
    assert np.array_equal(Sampler(shape_of(job), job.run.seed).positions(realizations), alone)
