"""Lattices, the tilt of the field, and the local density of a large Gaussian."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import frozengas
from frozengas import Job
from frozengas.engine.clouds.gas import Gas
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.spec import shape_of
from frozengas.validation import validate

DATA = Path(__file__).parents[2] / "data"
CASES = {case["name"]: case for case in json.loads((DATA / "driven.json").read_text())}
SWEEP = {"u": 2, "detuning": 1, "time": [1, 4]}


@given(st.tuples(*[st.integers(1, 5)] * 3).filter(lambda n: np.prod(n) > 1), st.data())
def test_atoms_take_distinct_sites_at_density_one(sites, data):
    atoms = data.draw(st.integers(1, int(np.prod(sites)) - 1))
    probe = data.draw(st.sampled_from(["center", "random"]))
    job = Job(cloud={"shape": "lattice", "sites": sites, "atoms": atoms, "probe": probe})
    steps = Sampler(shape_of(job), 1).positions([0])[0] / (atoms / np.prod(sites)) ** (1 / 3)
    indices = steps.round() + np.array(sites) // 2
    np.testing.assert_allclose(steps, steps.round(), atol=1e-12)
    assert len(np.unique(indices, axis=0)) == atoms + 1
    assert ((indices >= 0) & (indices < sites)).all()
    assert probe == "random" or not steps[0].any()


def test_a_lattice_matches_the_reference():
    case = CASES["lattice"]
    result = frozengas.run(case["job"])
    error = np.hypot(result.signal_error, case["signal_error"])
    assert np.all(np.abs(result.signal - case["signal"]) < 4 * error)
    assert validate(result).passed


@pytest.mark.parametrize("solver", ["auto", "syevr"])
def test_a_tilted_field_matches_the_reference(solver):
    case = CASES["tilted field"]
    result = frozengas.run(case["job"] | {"run": {"solver": solver}})
    np.testing.assert_allclose(result.signal, case["signal"], rtol=0, atol=1e-8)


@pytest.mark.parametrize("model", ["sparse", "cesium", "spin"])
def test_tilting_the_field_is_turning_the_atoms_back(model):
    positions = np.random.default_rng(1).uniform(0, 1.2, (4, 3))
    sine, cosine = np.sin(0.6), np.cos(0.6)
    x, y, z = positions.T
    turned = np.stack([cosine * x - sine * z, y, sine * x + cosine * z], axis=1)
    tilted, upright = (
        frozengas.run(
            Job(
                model=model,
                cloud={"shape": "fixed", "positions": atoms},
                interaction={"tilt": tilt},
                sweep=SWEEP | {"u": [0, 2]},
                run={"realizations": 3},
            )
        )
        for atoms, tilt in ((positions, "0.6 rad"), (turned, 0))
    )
    np.testing.assert_allclose(tilted.signal, upright.signal, rtol=0, atol=1e-8)
    assert validate(tilted).passed


@pytest.mark.parametrize("atoms", [30, 700])
def test_a_tilted_box_is_the_same_by_every_method(atoms):
    job = Job(cloud={"shape": "box", "atoms": atoms}, sweep=SWEEP, run={"realizations": 1})
    tilted = job.updated({"interaction.tilt": 40})
    dense = frozengas.run(tilted.updated({"run.solver": "syevr"})).signal
    np.testing.assert_allclose(frozengas.run(tilted).signal, dense, rtol=0, atol=1e-8)
    assert np.abs(frozengas.run(job).signal - dense).max() > 1e-3


def test_a_large_gaussian_has_the_density_that_its_atoms_meet():
    job = Job(cloud={"shape": "gaussian", "probe": "random", "exclusion": 0.5})
    gas = Gas(shape_of(job), seed=1)
    density = np.array([gas.density(realization) for realization in range(5000)])
    assert stats.kstest(-np.log(density), stats.gamma(1.5).cdf).pvalue > 0.01
    positions, edge = gas.box(3, 60)
    assert 60 / edge**3 == pytest.approx(density[3])
    apart = positions[:, None] - positions
    distance = np.linalg.norm(apart - edge * np.rint(apart / edge), axis=2)
    assert distance[distance > 0].min() >= 0.5
