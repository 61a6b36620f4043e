"""The spectrum and the localization, against their definitions and the closed forms."""

import numpy as np
import pytest
from scipy.linalg import expm

import frozengas
from frozengas import Job, analytic
from frozengas.engine.kernels.couplings import couplings
from frozengas.engine.solvers.sparse import solver as solver_module
from frozengas.engine.solvers.sparse.kernels import phases

SIGMAS = 4.0


def hamiltonian(cloud, u, detuning, period=0.0):
    matrix = couplings(cloud, "aligned", period)
    matrix[1:, 1:] *= u
    matrix[0, 0] = detuning
    return matrix


@pytest.mark.parametrize("method", ["lanczos", "dsytrd", "householder", "syevr"])
@pytest.mark.parametrize("epsilon", [1e-3, 0.5])
def test_the_spectrum_is_the_resolvent_however_short_the_times(
    make_problem, gas, solve, method, epsilon
):
    """A chain that serves only up to t = 0.1 has a few lines, and would be far off."""
    cloud, frequency = gas(150)[0], np.array([-2, 0, 0.3, 1])
    problem = make_problem(
        150, u=[1], detuning=[1], time=[0.1], frequency=frequency, broadening=[epsilon]
    )
    shifted = np.multiply.outer(frequency + 1j * epsilon, np.eye(151)) - hamiltonian(cloud, 1, 1)
    expected = -np.linalg.inv(shifted)[:, 0, 0].imag
    np.testing.assert_allclose(solve(problem, method, [cloud])["spectrum"].flat, expected, 0, 1e-8)


@pytest.mark.parametrize("method", ["lanczos", "dsytrd", "syevr"])
def test_localization_follows_the_evolved_state_in_a_periodic_box(make_problem, gas, solve, method):
    cloud, time, edges = gas(27)[0], [0, 0.7, 9], [0.8, 1.5, 2]
    problem = make_problem(
        27, period=3.0, u=[4], detuning=[-1], time=time, power=[-1, 2], radius_edges=edges
    )
    values = solve(problem, method, [cloud])
    r = np.linalg.norm((cloud[1:] - cloud[0] + 1.5) % 3 - 1.5, axis=1)
    for k, t in enumerate(time):
        population = np.abs(expm(-1j * t * hamiltonian(cloud, 4, -1, 3.0))[1:, 0]) ** 2
        bins = np.histogram(r, [0, *edges, 9], weights=population)[0]
        moments = [population @ r**-1, population @ r**2]
        np.testing.assert_allclose(values["radial_signal"][0, 0, 0, :, k], bins, 0, 1e-8)
        np.testing.assert_allclose(values["moment"][0, 0, 0, :, k], moments, 0, 1e-8)


@pytest.mark.parametrize(("atoms", "u"), [(30, 0), (30, 4), (600, 1)])
def test_radial_bins_and_the_zeroth_moment_add_up_to_the_signal(make_problem, gas, solve, atoms, u):
    problem = make_problem(atoms, u=[u], power=[0], radius_edges=[0.7, 1, 2])
    values = solve(problem, "lanczos", gas(atoms))
    assert values["radial_signal"][0, 0, 0, -1].max() > 1e-4  # some lies beyond the last edge
    for name in ("radial_signal", "moment"):
        np.testing.assert_allclose(values[name].sum(axis=3), values["signal"], 0, 1e-10)


def test_the_mean_spectrum_at_u_zero_is_the_exact_one():
    frequency, broadening = np.linspace(-4, 4, 9), np.array([0.2, 1])
    result = frozengas.run(
        Job(
            cloud={"atoms": 200},
            sweep={"u": 0, "detuning": [0, 2], "time": 1},
            spectrum={"frequency": frequency.tolist(), "broadening": broadening.tolist()},
            run={"realizations": 20_000},
        )
    )
    exact = analytic.FiniteGas(200).spectrum([[[0]], [[2]]], frequency, broadening[:, None])
    found, error = result["spectrum"][0], result["spectrum_error"][0]
    np.testing.assert_array_less(np.abs(found - exact), SIGMAS * error)
    assert np.median(error / exact) < 0.01


def test_localization_at_u_zero_is_the_closed_form():
    power, edges, time = np.array([-1, 0.5, 1]), np.array([0.3, 0.5, 0.8, 1.2]), [0.3, 1, 5]
    result = frozengas.run(
        Job(
            cloud={"atoms": 1000},
            interaction={"form": "isotropic"},
            sweep={"u": 0, "detuning": 1, "time": time},
            localization={"power": power.tolist(), "radius": edges.tolist()},
            run={"realizations": 4000},
        )
    )
    expected = {
        "moment": analytic.moment(power[:, None], 1, time),
        "radial_signal": analytic.radial_signal(edges[:-1, None], edges[1:, None], 1, time),
    }
    for name, exact in expected.items():
        found, error = result[name][0, 0], result[f"{name}_error"][0, 0]
        np.testing.assert_array_less(np.abs(found - exact), SIGMAS * error)
        assert np.median(error / exact) < 0.03


def test_nothing_is_spent_on_what_is_not_asked_for(make_problem, gas, solve, monkeypatch):
    for owner, name in (phases, "spectra"), (solver_module, "localize"):
        monkeypatch.setattr(owner, name, lambda *_, name=name: pytest.fail(f"{name} was called"))
    assert solve(make_problem(20), "lanczos", gas(20)).keys() == {"signal", "a0_real", "a0_imag"}
