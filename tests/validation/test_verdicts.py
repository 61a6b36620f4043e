"""Correct runs pass, and runs with wrong physics fail."""

import numpy as np
import pytest

import frozengas
from frozengas import Job, analytic
from frozengas.validation import validate

SWEEP = {"detuning": [-2, 0, 2], "time": [0, 0.002, 0.05, 0.2, 0.5, 1, 2, 15]}
OBSERVABLES = {
    "spectrum": {"frequency": {"start": -8, "stop": 8, "points": 33}, "broadening": [0.3, 1]},
    "localization": {"power": [-2, -1, 0, 2], "radius": [0.3, 0.6, 1.2]},
}
POSITIONS = [[0, 0, 0], [0.1, 0.3, 0.5], [0.6, -0.2, 0.1], [-0.5, 0.1, 0.4]]
FIXED = {"shape": "fixed", "positions": POSITIONS}
GAS = {"exact signal, u = 0", "exact Re a₀, u = 0", "exact Im a₀, u = 0", "initial rise"}


def job(realizations, cloud=None, sweep=None, **sections):
    return Job(
        cloud=cloud or {"atoms": 10},
        sweep=SWEEP | (sweep or {}),
        run={"realizations": realizations},
        **sections,
    )


def compared(report):
    assert report.passed, str(report)
    return {row.name for row in report.rows if row.theory}


def failed(result):
    return {row.name for row in validate(result).failures}


@pytest.mark.parametrize("realizations", [1, 2, 30])
def test_correct_runs_pass_for_every_seed_even_where_errors_mislead(realizations):
    exact, largest = analytic.FiniteGas(10).signal(0, 0.002), 0
    for seed in range(6):
        result = frozengas.run(job(realizations).updated({"run.seed": seed}))
        assert compared(validate(result)) == GAS
        largest = max(largest, abs(result.signal[0, 1, 1] - exact) / result.signal_error[0, 1, 1])
    assert largest > 10 or realizations == 1


def test_a_run_passes_though_it_resolves_the_finite_cloud():
    result = frozengas.run(job(50_000, {"atoms": 2}, {"detuning": 0, "time": [0.5, 1, 2, 4]}))
    assert np.abs((result.signal - analytic.signal(0, result.time)) / result.signal_error).max() > 8
    assert "exact signal, u = 0" in compared(validate(result))


@pytest.mark.parametrize("factor", [0.97, 1.03])
def test_three_percent_in_the_coupling_fails_at_100000_realizations(stronger, factor):
    report = validate(stronger(job(10**5, {"atoms": 5}, {"detuning": [0, 2]}), factor))
    assert "exact Re a₀, u = 0" in {row.name for row in report.failures}
    assert "expose an error of 2." in report.remarks[0]


@pytest.mark.parametrize(
    "cloud",
    [
        {"shape": "box"},
        {"probe": "random"},
        {"shape": "gaussian", "aspect": [3, 1, 1]},
    ],
    ids=str,
)
def test_each_cloud_passes_as_itself_and_fails_as_a_sphere(mislabeled, cloud):
    changes = {f"cloud.{key}": value for key, value in cloud.items()}
    sphere = job(20_000, {"atoms": 1}, {"detuning": 0})
    assert len(compared(validate(frozengas.run(sphere.updated(changes))))) == len(GAS)
    assert failed(mislabeled(sphere, changes)) & GAS


@pytest.mark.parametrize("cloud", [{}, {"shape": "gaussian"}], ids=str)
def test_spectrum_and_localization_pass(cloud):
    one = job(600, {"atoms": 6} | cloud, {"u": [0, 2], "detuning": 1}, **OBSERVABLES)
    report = validate(frozengas.run(one))
    extra = {f"exact {name}, u = 0" for name in ("spectrum", "radial signal", "moments")}
    assert compared(report) == GAS | extra
    assert [row.name for row in report.rows if row.verdict == "info"] == [
        "a₀ from the CPA, u = 2",
        "spectrum from the CPA, u = 2",
    ]


def test_the_wrong_form_shows_only_in_where_the_excitation_is(mislabeled):
    one = job(4000, {"atoms": 5}, {"detuning": 0}, localization={"radius": [0, 0.3, 0.45, 0.6]})
    assert failed(mislabeled(one, {"interaction.form": "isotropic"})) == {
        "exact radial signal, u = 0"
    }


@pytest.mark.parametrize("factor", [0.1, 3])
def test_a_wrong_coupling_shows_in_moments_with_no_upper_bound(stronger, factor):
    cloud = {"atoms": 6, "shape": "gaussian", "aspect": [1, 1, 1]}
    for power in (-1, 1):
        one = job(2000, cloud, {"detuning": 0, "time": [0.3]}, localization={"power": power})
        assert "exact moments, u = 0" in failed(stronger(one, factor))


def test_a_spectrum_of_the_wrong_detuning_fails(mislabeled):
    one = job(2000, sweep={"detuning": 1}, spectrum=OBSERVABLES["spectrum"])
    assert "exact spectrum, u = 0" in failed(mislabeled(one, {"sweep.detuning": 1.5}))


def test_the_initial_rise_tests_a_run_without_u_zero(stronger):
    cloud = {"atoms": 4, "shape": "gaussian", "probe": "random"}
    one = job(30_000, cloud, {"u": 1, "detuning": 0, "time": [0.05, 0.1]})
    report = validate(frozengas.run(one))
    assert compared(report) == {"initial rise"}
    assert "slope 0.3133 v" in str(report)
    assert failed(stronger(one, 1.5)) == {"initial rise"}


@pytest.mark.parametrize(
    ("model", "cloud", "u", "name", "words"),
    [
        ("rubidium", {"atoms": 5, "primed": 2}, 0, "initial rise", "slope 0.8862"),
        ("rubidium", {"atoms": 3, "primed": 1}, 0, "exact signal, u = 0", "slope 0.8862"),
        ("cesium", {"atoms": 4}, 0, "initial rise", "slope 0.4700"),  # (3/4)/√2 of √π/2
        ("cesium", {"atoms": 2}, 1, "exact signal", "slope 0.3133"),
        ("spin", {"atoms": 2}, 0, "exact signal, u = 0", "v_spin = 0.697778"),
    ],
)
def test_many_body_models_pass_and_a_wrong_coupling_fails(stronger, model, cloud, u, name, words):
    one = job(300, cloud, {"u": u, "detuning": 0, "time": [0.1, 0.2, 1]}, model=model)
    report = validate(frozengas.run(one))
    assert name in compared(report)
    assert {"norm is conserved", "energy is conserved"} <= {row.name for row in report.rows}
    assert words in " ".join(report.remarks)
    assert name in failed(stronger(one, 6))


def test_fixed_positions_are_checked_to_rounding(stronger):
    one = job(1, FIXED, {"u": [0, 1]}, **OBSERVABLES)
    names = ("signal", "a₀", "spectrum", "moments", "radial signal")
    exact = {f"exact {name} of this cloud" for name in names}
    assert compared(validate(frozengas.run(one))) == exact | {"initial rise, quadratic"}
    assert failed(stronger(one, 1 + 1e-5)) == exact


@pytest.mark.parametrize(
    ("model", "cloud", "interaction"),
    [
        ("sparse", {}, {"form": "isotropic"}),
        ("rubidium", {"primed": 2}, {"w": 0.5}),
        ("cesium", {}, {"w": -2}),
    ],
)
def test_fixed_positions_rise_quadratically(stronger, model, cloud, interaction):
    sweep = {"u": 3, "time": np.geomspace(1e-3, 1, 20)}
    one = job(1, FIXED | cloud, sweep, model=model, interaction=interaction)
    assert compared(validate(frozengas.run(one))) == {"initial rise, quadratic"}
    assert failed(stronger(one, 1.01)) == {"initial rise, quadratic"}


def test_fixed_spins_are_compared_with_the_mean_over_their_states(stronger):
    one = job(300, FIXED | {"positions": POSITIONS[:3]}, {"u": [0, 1], "detuning": 0}, model="spin")
    names = {"exact signal of this cloud", "initial rise, quadratic"}
    assert compared(validate(frozengas.run(one))) == names
    assert failed(stronger(one, 1.5)) == names


def test_a_very_close_fixed_pair_passes():
    cloud = {"shape": "fixed", "positions": [[0, 0, 0], [0, 0, 2e-3], [0.3, 0, 0.3]]}
    assert compared(validate(frozengas.run(job(1, cloud, **OBSERVABLES))))


def test_laboratory_units_change_nothing():
    lab = {"density": "2e9 cm^-3", "mu": 492, "mu_prime": 126}
    sweep = {"u": 0, "detuning": ["0 MHz", "1 MHz"], "time": ["10 ns", "0.2 us"]}
    assert compared(validate(frozengas.run(job(5000, sweep=sweep, lab=lab)))) == GAS


@pytest.mark.parametrize(
    ("one", "reason"),
    [
        (job(20, {"atoms": 10, "exclusion": 0.4}), "exclusion radius"),
        (job(20, sweep={"u": 4, "time": [0, 1, 5]}), "does not start early enough"),
        (job(2, {"atoms": 1}, model="cesium"), "between 1 and"),
        (job(1, FIXED, {"u": 4, "time": [0, 1]}), "does not start early enough"),
    ],
)
def test_it_says_so_when_nothing_exact_applies(one, reason):
    report = validate(frozengas.run(one))
    assert compared(report) == set()
    assert reason in " ".join(report.remarks)
    assert "Nothing exact applies" in str(report)
