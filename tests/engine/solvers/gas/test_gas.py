"""The infinite gas against independent values, and against the dense method on the same boxes."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import frozengas
from frozengas import InputError, Job, RunError, analytic
from frozengas.engine.kernels.couplings import coupling_law, couplings
from frozengas.engine.solvers import solver_of
from frozengas.engine.solvers.gas import kernels
from frozengas.engine.solvers.gas.planning import Scheme
from frozengas.engine.solvers.gas.probes import Probes, stratified

CASES = json.loads((Path(__file__).parents[3] / "data" / "gas.json").read_text())
INFINITE = {"atoms": "infinite"}
FINITE_SIZE = 0.002


def first_realization(job):
    return solver_of(job).build(job)(range(1)).values


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_reference_values(case):
    result = frozengas.run(Job(**case["job"], run={"target_error": 0.004, "realizations": 9999}))
    assert result.realizations < 9999
    assert result.signal_error.max() <= 0.004
    allowed = 3 * np.hypot(result.signal_error, case["signal_error"]) + FINITE_SIZE
    assert np.all(np.abs(result.signal - case["signal"]) < allowed)
    assert 0 < result.attributes["finite_size"] < 0.003


def test_without_exchange_it_is_the_thesis_s_exact_gas():
    sweep = {"u": 0, "detuning": [0, 3], "time": [0.3, 2, 10]}
    spectrum = {"frequency": [-1, 0.5, 4], "broadening": 0.5}
    job = Job(cloud=INFINITE, sweep=sweep, spectrum=spectrum, run={"realizations": 200})
    result, detuning = frozengas.run(job), job.detuning[:, None]
    for name, exact in (
        ("signal", analytic.signal(detuning, job.time)),
        ("a0_imag", analytic.amplitude(detuning, job.time).imag),
        ("spectrum", analytic.spectrum(detuning, result.frequency, 0.5)[:, None]),
    ):
        assert result[f"{name}_error"].max() < 0.01
        assert np.all(np.abs(result[name] - exact) < 4 * result[f"{name}_error"] + 1e-3), name


@pytest.mark.slow
def test_the_errors_match_the_scatter_of_100_seeds():
    sweep = {"u": 4, "detuning": [-4, 0, 4], "time": [0.3, 1, 3]}
    job = Job(cloud=INFINITE, sweep=sweep, run={"realizations": 4})
    runs = [frozengas.run(job.updated({"run.seed": seed})) for seed in range(100)]
    error = np.sqrt(np.mean([run.signal_error**2 for run in runs], axis=0))
    ratio = error / np.std([run.signal for run in runs], axis=0, ddof=1)
    assert ratio.mean() == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize("time", [[2.5, 0, 1], np.linspace(0, 2, 21)], ids=["uneven", "even"])
def test_the_contour_gives_the_realization_of_the_dense_method(time):
    sweep = {"u": 3, "detuning": np.linspace(-6, 6, 7), "time": time}
    job = Job(cloud=INFINITE | {"exclusion": 0.3}, sweep=sweep, interaction={"tilt": 20})
    assert any(route.window for routes in Scheme.of(job).routes.values() for route in routes)
    dense = first_realization(job.updated({"run.solver": "syevr", "sweep.detuning": 4}))
    for name, values in first_realization(job).items():
        np.testing.assert_allclose(values[:, :, [5]], dense[name], atol=2e-7, rtol=0)


@settings(max_examples=25)
@given(atoms=st.integers(2, 45), seed=st.integers(0, 99), gap=st.sampled_from([1, 0.1, 0.003]))
def test_each_probe_has_the_self_energy_of_its_own_hamiltonian(atoms, seed, gap):
    edge, count, u = atoms ** (1 / 3), (atoms + 1) // 2, 2.0
    cloud = edge * np.random.default_rng(seed).random((atoms, 3))
    cloud[-1] = cloud[-2] + gap * np.array([0.2, 0.1, 0.3])
    matrix, z = couplings(cloud, "aligned", edge), np.linspace(-4, 4, 8) + 0.5j
    found = Probes(cloud, count, coupling_law("aligned", edge)).inverse(u, z.real.copy(), 0.5)
    for probe in range(count):
        row = np.delete(matrix[probe], probe)
        rest = u * np.delete(np.delete(matrix, probe, 0), probe, 1)
        exact = [x - row @ np.linalg.solve(x * np.eye(atoms - 1) - rest, row) for x in z]
        resolvent = 1 / ([1, 1j] @ found[probe])
        np.testing.assert_allclose(resolvent, 1 / np.array(exact), atol=1e-10 / gap**3, rtol=0)


def test_the_spot_check_stops_a_faulty_kernel(monkeypatch):
    fill = kernels.fill_poles
    monkeypatch.setattr(kernels, "fill_poles", lambda levels, *rest: fill(1.001 * levels, *rest))
    sweep = {"u": 4, "detuning": np.linspace(-6, 6, 25), "time": 2}
    with pytest.raises(RunError, match="spot check failed for realization 0"):
        first_realization(Job(cloud=INFINITE, sweep=sweep))


def test_the_largest_time_that_a_refusal_names_would_do():
    job = Job(cloud=INFINITE, sweep={"u": 12, "time": 1000})
    with pytest.raises(InputError, match="beyond the reach of the infinite gas") as refusal:
        frozengas.run(job)
    longest = float(re.search(r"or vt = ([\d.]+\d)", str(refusal.value))[1])
    assert Scheme.of(job.updated({"sweep.time": longest})).parts
    with pytest.raises(InputError, match="beyond the reach"):
        Scheme.of(job.updated({"sweep.time": 1.01 * longest}))
    in_lab = job.updated({"lab": {"density": 2.25e9, "mu": 492, "mu_prime": 126}})
    with pytest.raises(InputError, match=rf"\({longest / 4.884:.3g}\d? µs\)"):
        Scheme.of(in_lab)


def test_every_atom_has_the_same_chance_to_be_a_probe():
    cloud, law = 3 * np.random.default_rng(0).random((24, 3)), coupling_law("aligned", 3)
    chosen = np.concatenate([stratified(np.roll(cloud, k, 0), 6, law)[:6, 0] for k in range(24)])
    assert sorted(chosen) == sorted(np.repeat(cloud[:, 0], 6))
    order = cloud[np.argsort(np.sum(couplings(cloud, "aligned", 3) ** 2, axis=1)), 0]
    assert set(chosen[:6]) in [set(order[k::4]) for k in range(4)]
