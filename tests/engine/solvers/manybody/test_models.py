"""The many-body models as users run them."""

import itertools
import json
import math
from pathlib import Path

import mpmath
import numpy as np
import pytest

import frozengas
from frozengas import Job, analytic
from frozengas.engine.errors import InputError, RunError
from frozengas.engine.kernels.couplings import couplings
from frozengas.engine.models import MODELS
from frozengas.engine.resonance.dipoles import State
from frozengas.engine.solvers import plan_of
from frozengas.engine.solvers.manybody import propagation
from frozengas.engine.solvers.manybody.realizations import checked_points
from frozengas.engine.solvers.manybody.sweep import solve
from frozengas.engine.solvers.manybody.system import System
from frozengas.engine.spec import model_of

ACCURACY = 1e-8
SIGMAS = 3.5
V_SPIN = 0.697778
CASES = json.loads((Path(__file__).parents[3] / "data" / "fixed.json").read_text())
SWEEP = {"u": [0, 4], "detuning": [-2, 0], "time": [0, 0.5, 3, 15]}


def cases(*models):
    chosen = [case for case in CASES if case["job"]["model"] in models]
    return pytest.mark.parametrize("case", chosen, ids=lambda case: case["name"])


def run(realizations, solver="auto", **sections):
    return frozengas.run(Job(**sections, run={"realizations": realizations, "solver": solver}))


@cases("rubidium", "cesium")
@pytest.mark.parametrize("solver", ["auto", "syevr"])
def test_fixed_clouds_match_the_reference(case, solver):
    result = frozengas.run(Job(**case["job"]).updated({"run.solver": solver}))
    np.testing.assert_allclose(result.signal, case["expected"]["signal"], rtol=0, atol=ACCURACY)
    assert not result.signal_error.any()


@cases("spin")
def test_sampled_spins_match_the_reference_within_their_errors(case):
    result = frozengas.run(Job(**case["job"]).updated({"run.realizations": 160}))
    deviation = np.abs(result.signal - case["expected"]["signal"])
    assert np.all(deviation <= SIGMAS * result.signal_error + ACCURACY)
    assert 0 < result.signal_error.max() < 0.03


@pytest.mark.parametrize(("shape", "form"), [("sphere", "aligned"), ("box", "isotropic")])
def test_rubidium_with_one_primed_atom_is_the_sparse_model(shape, form):
    cloud, rest = {"shape": shape, "atoms": 20}, {"interaction": {"form": form}, "sweep": SWEEP}
    many = run(5, model="rubidium", cloud=cloud | {"primed": 1}, **rest)
    sparse = run(5, "syevr", cloud=cloud | {"probe": "random"}, **rest)
    np.testing.assert_allclose(many.signal, sparse.signal, rtol=0, atol=ACCURACY)


@pytest.mark.parametrize(
    ("model", "cloud"),
    [("rubidium", {"atoms": 5, "primed": 5}), ("cesium", {"atoms": 7}), ("spin", {"atoms": 4})],
)
def test_propagation_equals_diagonalization_and_conserves_norm_and_energy(model, cloud):
    job = {"model": model, "cloud": cloud | {"shape": "gaussian"}, "sweep": SWEEP}
    auto, dense = run(5, **job), run(5, "syevr", **job)
    np.testing.assert_allclose(auto.signal, dense.signal, rtol=0, atol=ACCURACY)
    assert (auto.attributes["method"], dense.attributes["method"]) == ("lanczos", "syevr")
    for name in ("norm_drift", "energy_drift", "difference"):
        assert 0 < auto.attributes[f"largest_{name}"] < ACCURACY


@pytest.mark.parametrize(
    ("model", "cloud", "interaction", "realizations", "factor"),
    [
        ("rubidium", {"atoms": 3, "primed": 3}, {"w": 0.25}, 3000, 1),
        ("cesium", {"atoms": 4}, {"w": 0.25}, 3000, 3 / 4 / math.sqrt(2)),  # 3 partners, not 4
        ("spin", {"atoms": 1}, {"mj": "1/2"}, 3000, 0.708882),
    ],
)
def test_the_initial_slope_is_the_pair_value(model, cloud, interaction, realizations, factor):
    """The line is a limit. At t = 0.08 a gas is 4% below it, and these clouds up to 10%."""
    sections = {"cloud": cloud | {"shape": "box"}, "interaction": interaction}
    result = run(realizations, model=model, sweep={"u": 4, "time": 0.08}, **sections)
    line = factor * math.sqrt(math.pi) / 2 * 0.08
    ratio, error = result.signal.item() / line, result.signal_error.item() / line
    assert error < 0.07
    assert 0.9 - 2 * error < ratio < 1 + 2 * error


def test_spin_without_exchange_follows_the_exact_curve_with_v_spin():
    atoms, time, detuning = 3, np.array([0.2, 0.4, 0.6, 1.5, 4]), 1.0
    sweep = {"detuning": detuning, "time": time}
    result = run(3000, model="spin", cloud={"atoms": atoms}, sweep=sweep)
    exact = analytic.signal(detuning / V_SPIN, V_SPIN * time)
    # The atoms beyond the sphere would add no more than t² ΣK², with ⟨P⟩ = 2/3 and c = 7.42444.
    missing = time**2 * (2 / 3) * (4 * math.pi / 3) ** 2 / (7.42444**2 * atoms)
    signal, error = result.signal.ravel(), 2.5 * result.signal_error.ravel()
    assert np.all(((exact - missing - error < signal) & (signal < exact + error))[:3])
    # That allowance is idle at late times, where the quadrature for three atoms is not.
    finite = analytic.FiniteGas(atoms, form="3/2").signal(detuning, time)
    assert np.all(np.abs(signal - finite) < error)
    assert error.max() < 0.015


@pytest.mark.parametrize(
    ("cloud", "check"),
    [
        ({"atoms": 3, "primed": 3}, "lanczos"),
        ({"atoms": 5, "primed": 5}, "syevr"),
        ({"atoms": 7, "primed": 7}, "restarted lanczos"),
    ],
)
def test_each_check_is_recorded_and_catches_a_propagation_cut_short(cloud, check, monkeypatch):
    """Too few Lanczos steps keep the norm and the energy, so nothing else would notice."""
    job = {"model": "rubidium", "cloud": cloud, "sweep": {"u": 4, "time": [0, 3, 6]}}
    attributes = run(2, **job).attributes
    assert (attributes["check"], attributes["spot_checks"]) == (check, 1)
    monkeypatch.setattr(propagation, "_FIRST_CHECK", 8)
    monkeypatch.setattr(propagation, "reach", lambda *arguments: math.inf)
    with pytest.raises(RunError, match=r"realization 0: at u = 4 and detuning 0.*differ by"):
        run(2, **job)


@pytest.mark.parametrize("solver", ["auto", "syevr"])
@pytest.mark.parametrize("distance", [1e-2, 1e-3])
def test_a_very_close_pair_is_right_to_the_rounding_that_the_result_records(distance, solver):
    """Two s atoms at `distance` along the field, against a solution with 40 digits."""
    positions = np.array([[0, 0, 0], [0.3, 0.2, 0.4], [0.3, 0.2, 0.4 + distance], [0.5, 0, -0.2]])
    cloud = {"shape": "fixed", "positions": positions.tolist(), "primed": 1}
    result = run(1, solver, model="rubidium", cloud=cloud, sweep={"u": 4, "time": 15})
    h = couplings(positions, "aligned", 0)
    h[1:, 1:] *= 4
    with mpmath.workdps(40):
        expected = 1 - abs(mpmath.expm(-15j * mpmath.matrix(h))[0, 0]) ** 2
    rounding = result.attributes["largest_rounding"]
    assert rounding == pytest.approx(2.2e-16 * np.abs(h).max() * 15, rel=0.02)
    assert abs(result.signal.item() - expected) < ACCURACY + rounding


@pytest.mark.parametrize("points", [1, 2, 34, 67, 1000])
def test_every_point_has_its_turn_to_be_checked(points):
    sweep = {"u": 4, "detuning": list(range(points))}
    plan = plan_of(Job(model="rubidium", cloud={"atoms": 7, "primed": 7}, sweep=sweep))
    checked = [x for r in range(plan.check_period) for x in checked_points(plan, r, points)]
    assert sorted(checked) == list(range(points))


@pytest.mark.parametrize("model", ["rubidium", "cesium", "spin"])
@pytest.mark.parametrize(
    "section", [{"spectrum": {"frequency": 0, "broadening": 1}}, {"localization": {"power": 2}}]
)
def test_an_observable_that_a_model_does_not_offer_is_refused(model, section):
    with pytest.raises(InputError, match=rf'\[{next(iter(section))}\].*"{model}".*"sparse"'):
        Job(model=model, cloud={"atoms": 4}, **section)


def test_the_dipoles_set_u_the_other_way_round_in_cesium():
    lab = {"density": "1e9 cm^-3", "mu": 400, "mu_prime": 100}
    ratios = [Job(model=m, cloud={"atoms": 4}, lab=lab).u.item() for m in ("rubidium", "cesium")]
    assert ratios == [4, 0.25]


@pytest.mark.parametrize("number", [0, 1])
def test_doublets_with_several_primed_atoms_match_the_reference(number):
    """Over every initial m_j, so that the comparison needs no error bar."""
    case = json.loads((Path(__file__).parents[3] / "data" / "doublets.json").read_text())[number]
    job = Job(**case["job"])
    system = System(model_of(job), job.cloud.atoms, job.cloud.primed, job.interaction.w)
    pairs = system.pairs(np.array(job.cloud.positions), job.interaction.form, 0, 0)
    signals = [
        solve(system.realize(pairs, spins), job.u, job.detuning, job.time, "lanczos").signal
        for spins in itertools.product((0, 1), repeat=len(pairs))
    ]
    np.testing.assert_allclose(np.mean(signals, axis=0), case["signal"], rtol=0, atol=ACCURACY)
    sampled = frozengas.run(job.updated({"run.realizations": 60}))
    assert np.all(np.abs(sampled.signal - case["signal"]) <= 4 * sampled.signal_error + ACCURACY)


def test_doublets_conserve_the_number_of_transfers_when_the_kinds_swap():
    """With m_j = ±1/2 on every level, swapping the kinds is the same gas at the same Δ."""
    model = MODELS["spin"].with_states([State(9, l, 0.5, 0.5) for l in (0, 0, 1, 1)])  # noqa: E741
    positions, spins = np.random.default_rng(3).uniform(0, 1, (4, 3)), np.array([0, 1, 1, 0])
    one, time = np.ones(1), np.array([0.5, 3.0])
    few, many = System(model, 3, 1, w=0.4), System(model, 1, 3, w=2.0)
    first = solve(few.realize(few.pairs(positions, "", 0, 0), spins), 2 * one, one, time, "lanczos")
    pairs = many.pairs(positions[::-1], "", 0, 0)
    second = solve(many.realize(pairs, spins[::-1]), 0.4 * one, one, time, "lanczos")
    np.testing.assert_allclose(first.signal, 3 * second.signal, rtol=0, atol=ACCURACY)
