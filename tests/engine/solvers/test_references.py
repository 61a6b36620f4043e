"""Whole runs, against independent reference values and against their own scatter."""

import json
from pathlib import Path

import numpy as np
import pytest

import frozengas
from frozengas import Job

DATA = Path(__file__).parents[2] / "data"
ROUNDING = 1e-8
SIGMAS = 4.0  # of some thousand correlated values, none should be farther off


def cases(name):
    every = json.loads((DATA / name).read_text())
    sparse = [case for case in every if case["job"].get("model", "sparse") == "sparse"]
    return [pytest.param(case, id=case["name"]) for case in sparse]


@pytest.mark.parametrize("solver", ["auto", "syevr"])
@pytest.mark.parametrize("case", cases("fixed.json"))
def test_fixed_positions(case, solver):
    result = frozengas.run(Job(**case["job"]).updated({"run.solver": solver}))
    for name, expected in case["expected"].items():
        np.testing.assert_allclose(result[name], expected, atol=ROUNDING, rtol=0)
        assert not result[f"{name}_error"].any()
    np.testing.assert_allclose(result.survival, result.a0_real**2 + result.a0_imag**2, atol=1e-14)


@pytest.mark.parametrize("case", cases("ensemble.json"))
def test_ensemble_averages(case):
    result, expected = frozengas.run(case["job"]), case["expected"]
    scale = np.sqrt(case["reference_realizations"] / result.realizations)
    for name in ("signal", "a0_real", "a0_imag"):
        ours, theirs = result[f"{name}_error"], np.array(expected[f"{name}_error"])
        allowed = SIGMAS * np.hypot(ours, theirs) + ROUNDING
        np.testing.assert_array_less(np.abs(result[name] - expected[name]), allowed)
        np.testing.assert_allclose(ours, scale * theirs, rtol=0.1, atol=ROUNDING)


@pytest.mark.parametrize("shape", ["sphere", "gaussian", "box"])
@pytest.mark.parametrize("time", [{"start": 0, "stop": 15, "points": 61}, [7.3, 0.01, 15, 0]])
def test_the_two_solvers_agree_on_the_same_seed(shape, time):
    job = Job(
        cloud={"shape": shape, "atoms": 60},
        sweep={"u": [0, 4], "detuning": [-2, 0], "time": time},
        run={"realizations": 40},
    )
    tuned, direct = frozengas.run(job), frozengas.run(job.updated({"run.solver": "syevr"}))
    for name in ("signal", "a0_real", "a0_imag", "signal_error"):
        np.testing.assert_allclose(tuned[name], direct[name], atol=ROUNDING, rtol=0)
    assert tuned.attributes["spot_checks"] >= 1
    assert tuned.attributes["largest_difference"] < ROUNDING


def test_error_bars_match_the_scatter_over_seeds():
    job = Job(
        cloud={"atoms": 8},
        sweep={"u": [0, 4], "detuning": [1, 3], "time": [0.5, 3, 15]},
        run={"realizations": 100},
    )
    results = [frozengas.run(job.updated({"run.seed": seed})) for seed in range(150)]
    for name in ("signal", "a0_real", "a0_imag"):
        scatter = np.var([result[name] for result in results], axis=0, ddof=1)
        stated = np.mean([result[f"{name}_error"] ** 2 for result in results], axis=0)
        ratio = np.sqrt(scatter / stated)  # each is 1 ± 0.06
        assert np.abs(ratio - 1).max() < 0.2
        assert ratio.mean() == pytest.approx(1, abs=0.07)


def test_every_point_of_a_sweep_uses_the_same_clouds():
    job = Job(
        cloud={"atoms": 20}, sweep={"u": [1, 4], "detuning": [0, 2]}, run={"realizations": 50}
    )
    alone = frozengas.run(job.updated({"sweep.u": 4, "sweep.detuning": 2}))
    np.testing.assert_allclose(alone.signal[0, 0], frozengas.run(job).signal[1, 1], atol=1e-10)


def test_jackknife_of_the_mean_is_the_scatter_of_the_groups():
    result = frozengas.run(
        Job(cloud={"atoms": 5}, sweep={"time": [1, 2]}, run={"realizations": 320})
    )
    counts, means = result.groups()
    value, error = result.jackknife(lambda signal: 3 * signal)
    assert counts.tolist() == [10] * 32
    np.testing.assert_allclose(value, 3 * means.mean(axis=0))
    np.testing.assert_allclose(error, 3 * means.std(axis=0, ddof=1) / np.sqrt(32))
