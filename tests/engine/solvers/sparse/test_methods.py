"""Every method gives the same numbers, on ordinary clouds and on hard ones."""

import itertools

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import frozengas
from frozengas.engine.kernels import lapack
from frozengas.engine.kernels.couplings import couplings

AGREEMENT = 1e-8
TUNED = ["householder", "dsytrd", "lanczos"]
C = 16 * np.pi**1.5 / (9 * np.sqrt(3))
SPECTRUM = {"frequency": np.linspace(-6, 6, 13), "broadening": [0.3, 2]}
LOCALIZATION = {"power": [-1, 0, 1], "radius_edges": [0.5, 1, 2]}


def assert_agree(found, expected):
    assert found.keys() == expected.keys()
    for name in expected:
        np.testing.assert_allclose(found[name], expected[name], 0, AGREEMENT, err_msg=name)


def lattice(side):
    points = np.array(list(itertools.product(range(side), repeat=3))) - side // 2
    return points[np.argsort((points**2).sum(axis=1), kind="stable")].astype(float)


def fixed_job(positions, solver="auto", u=4, detuning=0):
    return {
        "cloud": {"shape": "fixed", "positions": np.asarray(positions).tolist()},
        "sweep": {"u": u, "detuning": detuning, "time": [0.1, 4, 15]},
        "run": {"solver": solver},
    }


@settings(max_examples=40)
@given(
    atoms=st.integers(1, 60),
    seed=st.integers(0, 1000),
    form=st.sampled_from(["aligned", "isotropic"]),
    periodic=st.booleans(),
    u=st.lists(st.sampled_from([0, 1e-200, 1e-9, 0.25, 1, 12]), min_size=1, max_size=2),
    detuning=st.sampled_from([0, 1e-12, -3, 1e4]),
    time=st.lists(st.floats(0, 20), min_size=1, max_size=10),
    extra=st.sampled_from([{}, SPECTRUM, LOCALIZATION]),
)
def test_methods_agree_on_any_job(
    make_problem, gas, solve, atoms, seed, form, periodic, u, detuning, time, extra
):
    period = np.cbrt(atoms) * periodic
    problem = make_problem(atoms, form, period, u=u, detuning=[detuning], time=time, **extra)
    clouds = gas(atoms, 2, seed)
    expected = solve(problem, "syevr", clouds)
    for method in TUNED[problem.localized :]:
        assert_agree(solve(problem, method, clouds), expected)


@pytest.mark.parametrize("extra", [{}, SPECTRUM, LOCALIZATION], ids=["a0", "spectrum", "moments"])
def test_a_chain_that_stops_early_agrees(make_problem, gas, solve, extra):
    problem, clouds = make_problem(400, u=[0.25, 1], detuning=[1], **extra), gas(400)
    assert problem.expected_sites(1) < 200
    assert_agree(solve(problem, "lanczos", clouds), solve(problem, "syevr", clouds))


def test_lanczos_makes_room_when_a_cloud_needs_a_longer_chain(make_problem, gas, solve):
    problem, dense = make_problem(150, u=[0.1]), gas(150) / 4
    assert_agree(solve(problem, "lanczos", dense), solve(problem, "syevr", dense))


HARD = {
    "cube": lattice(5),
    "line": np.outer(np.arange(30), [0, 0, 1]),
    "ring": [[0, 0, 0], *([np.cos(x), np.sin(x), 0] for x in np.arange(12) * np.pi / 6)],
    "magic angle": np.outer(np.arange(9), [1, 1, 1]),
    "lone probe": [[0, 0, 0], [1, 1, 1], [-1, 1, 1], [1, 1, -1]],
    "far apart": [[0, 0, 0], [0, 0, 1], [1e30, 0, 0], [1e30, 0, 1], [0, 1e10, 0]],
}


@pytest.mark.parametrize("method", TUNED)
@pytest.mark.parametrize("name", HARD)
def test_degenerate_levels_and_zero_couplings(make_problem, solve, name, method):
    cloud = HARD[name]
    problem = make_problem(len(cloud) - 1, **({} if method == "householder" else {"power": [0]}))
    assert_agree(solve(problem, method, [cloud]), solve(problem, "syevr", [cloud]))


@pytest.mark.parametrize("method", [*TUNED, "syevr"])
@pytest.mark.parametrize("distance", [0.02, 1, 50])
def test_one_neighbor_gives_rabi_oscillations(make_problem, solve, method, distance):
    problem, coupling = make_problem(1), -2 / (C * distance**3)
    rabi = np.hypot(problem.detuning[:, None], 2 * coupling)
    expected = (2 * coupling / rabi * np.sin(rabi * problem.time / 2)) ** 2
    for signal in solve(problem, method, [[[0, 0, 0], [0, 0, distance]]])["signal"][0]:
        np.testing.assert_allclose(signal, expected, 0, AGREEMENT)


@pytest.mark.parametrize("solver", ["auto", "syevr"])
@pytest.mark.parametrize("distance", [0.03, 3e-3, 1e-4, 1e-6])
def test_very_close_pairs_against_forty_digits(gas, solver, distance):
    """`dsyevr` alone is off by 1e-7 at the second distance, and by 1 at the last."""
    cloud = gas(8)[0]
    cloud[5] = cloud[3] + distance * np.array([0.1, 0.2, 0.97])
    cloud[7] = cloud[8] + 30 * distance * np.array([0.6, 0.2, 0.7])
    matrix = couplings(cloud, "aligned", 0)
    matrix[1:, 1:] *= 4
    with mpmath.workdps(40):
        levels, vectors = (
            np.array(x.tolist(), float) for x in mpmath.eigsy(mpmath.matrix(matrix.tolist()))
        )
    result = frozengas.run(fixed_job(cloud, solver))
    expected = vectors[0] ** 2 @ np.exp(-1j * levels * result.time)
    np.testing.assert_allclose((result.a0_real + 1j * result.a0_imag)[0, 0], expected, 0, AGREEMENT)


@pytest.mark.parametrize("method", TUNED)
@pytest.mark.parametrize("distance", [1e-3, 1e-5, 1e-8])
def test_a_very_close_pair_in_a_random_cloud_does_not_end_the_run(
    make_problem, gas, make_solver, method, distance
):
    clouds = gas(30, 4)
    clouds[:, 5] = clouds[:, 3] + [0, 0, distance]
    solver = make_solver(make_problem(30), method, 4, period=1)
    solution = solver.solve(clouds, np.arange(4))
    assert solution.checked == 4
    assert np.abs(solution.values["signal"] - 0.5).max() <= 0.5 + AGREEMENT


def test_a_large_lattice_agrees_although_its_couplings_round_alike():
    tuned, direct = (frozengas.run(fixed_job(lattice(9), x, u=1)) for x in ("auto", "syevr"))
    assert tuned.attributes["method"] == "lanczos"
    np.testing.assert_allclose(tuned.signal, direct.signal, 0, AGREEMENT / 10)


def test_a_failure_of_dsyevr_is_noticed_and_another_driver_used(monkeypatch):
    call = lapack._call

    def lose_a_vector(name, *arguments):
        call(name, *arguments)
        arguments[13][:, 0] = 0

    monkeypatch.setattr(lapack, "_call", lose_a_vector)
    levels, vectors = lapack.eigh(np.ones((4, 4)))
    np.testing.assert_allclose(vectors * levels @ vectors.T, np.ones((4, 4)))
    np.testing.assert_allclose(vectors @ vectors.T, np.eye(4), atol=1e-14)


@pytest.mark.parametrize("extra", [SPECTRUM, LOCALIZATION], ids=["spectrum", "moments"])
@pytest.mark.parametrize("method", [*TUNED, "syevr"])
def test_bits_do_not_depend_on_the_rest_of_the_batch(make_problem, gas, make_solver, method, extra):
    extra = {} if method == "householder" and extra is LOCALIZATION else extra
    solver = make_solver(make_problem(45, **extra), method, 11)
    clouds = gas(45, 11)
    clouds[2, 5] = clouds[2, 3] + 1e-4  # neighbors that need many sweeps, and hardly any
    clouds[6] *= 100

    def values(order):
        found = solver.solve(clouds[order], np.ones(len(order), int)).values
        return {r: [x[k].tobytes() for x in found.values()] for k, r in enumerate(order)}

    together = values(list(range(11)))
    for order in ([10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0], [4], [6, 0, 2], [9]):
        assert values(order) == {r: together[r] for r in order}
