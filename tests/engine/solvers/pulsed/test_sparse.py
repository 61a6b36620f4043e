"""The sparse model under pulses: the kernels, the dense method, and the check between them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm
from scipy.special import jv

import frozengas
from frozengas import InputError, Job
from frozengas.engine.errors import RunError
from frozengas.engine.solvers import plan_of
from frozengas.engine.solvers.pulsed import chains, direct

ALIGNED = 16 * np.pi**1.5 / (9 * np.sqrt(3))
TUNED, DENSE = 2e-7, 2e-6  # far inside the 1e-5 that is promised
UNCHECKED = range(1, 2)  # the spot check of realization 0 is slow for long pulses
CLOUD = np.random.default_rng(5).uniform(-1.3, 1.3, (19, 3))
RAMSEY = [{"duration": 0.7, "detuning": 0}, {"duration": 1.7}, {"duration": 0.7, "detuning": 0}]
DRIVEN = [
    {"duration": 1, "detuning": [-9, 6]},
    {"duration": 2, "rf_amplitude": 5, "rf_frequency": 4.6},
]

levels = st.sampled_from([0, 1e-15, 1e-7, 2.5, -40]) | st.floats(-8, 8)
steps = st.fixed_dictionaries({"duration": st.floats(0.01, 1)}, optional={"detuning": levels})
ramps = st.fixed_dictionaries(
    {"duration": st.floats(0.01, 1), "detuning": st.lists(levels, min_size=2, max_size=2)}
)
waves = st.fixed_dictionaries(
    {"rf_amplitude": st.floats(-12, 12), "rf_frequency": st.floats(0.1, 25)}
)
anything = steps | ramps | st.builds(dict.__or__, steps | ramps, waves)
times = st.lists(
    st.sampled_from([0.0, 1.0]) | st.floats(0.001, 3), min_size=1, max_size=5, unique=True
)


def hamiltonian(positions, u):
    apart = positions[:, None] - positions
    square = (apart**2).sum(axis=2) + np.diag(np.full(len(positions), np.inf))
    matrix = (1 - 3 * apart[..., 2] ** 2 / square) / (ALIGNED * square**1.5)
    matrix[1:, 1:] *= u
    return matrix


def fixed(positions):
    return {"shape": "fixed", "positions": np.asarray(positions).tolist()}


def amplitude(values):
    return values["a0_real"] + 1j * values["a0_imag"]


@settings(max_examples=40)
@given(
    st.lists(steps, min_size=1, max_size=6) | st.lists(anything, min_size=1, max_size=3),
    st.sampled_from([0, 0.3, 4]),
    levels,
    times,
)
def test_any_sequence_follows_the_schroedinger_equation(each, integrate, pulse, u, swept, time):
    expected = integrate(hamiltonian(CLOUD, u), np.eye(len(CLOUD))[0], 0, pulse, swept, time)[:, 0]
    for solver, tolerance in (("auto", TUNED), ("syevr", DENSE)):
        sweep = {"u": u, "detuning": swept, "time": time}
        found = each(cloud=fixed(CLOUD), sweep=sweep, pulse=pulse, run={"solver": solver})
        np.testing.assert_allclose(amplitude(found)[0, 0, 0], expected, atol=tolerance, rtol=0)
        np.testing.assert_allclose(
            found["signal"][0, 0, 0], 1 - abs(expected) ** 2, atol=2 * tolerance
        )


@pytest.mark.parametrize("pulse", [RAMSEY, DRIVEN], ids=["steps", "driven"])
@pytest.mark.parametrize("shape", ["sphere", "box"])
def test_the_two_solvers_agree_on_random_clouds_and_an_even_grid(each, shape, pulse):
    sweep = {"u": [0, 4], "detuning": [-3, 0], "time": {"start": 0, "stop": 6, "points": 31}}
    job = {"cloud": {"shape": shape, "atoms": 40}, "sweep": sweep, "pulse": pulse}
    tuned, dense = (each(range(3), **job, run={"solver": x}) for x in ("auto", "syevr"))
    np.testing.assert_allclose(amplitude(tuned), amplitude(dense), atol=DENSE, rtol=0)
    assert not tuned["signal"][..., 0].any()


def test_a_pulse_that_changes_nothing_gives_the_job_without_it(each):
    job = {"cloud": {"atoms": 50}, "sweep": {"u": 4, "detuning": 2, "time": [9, 0.5, 3]}}
    pulse = [{"duration": 1}, {"duration": 3, "detuning": 2}, {"duration": 9}]
    plain, pulsed = each(range(8), **job), each(range(8), **job, pulse=pulse)
    np.testing.assert_allclose(amplitude(pulsed), amplitude(plain), atol=TUNED, rtol=0)


def test_a_long_staircase_takes_steps_in_time_and_a_time_of_0_alone_takes_none(
    each, integrate, monkeypatch
):
    monkeypatch.delattr(chains.switching, "switch")
    pulse = [{"duration": 0.01, "detuning": 5 * np.cos(n).item()} for n in range(150)]
    for time in ([1.7, 0.505], [0.0]):
        found = each(cloud=fixed(CLOUD), sweep={"u": 4, "time": time}, pulse=pulse)
        exact = integrate(hamiltonian(CLOUD, 4), np.eye(len(CLOUD))[0], 0, pulse, 0, time)[:, 0]
        np.testing.assert_allclose(amplitude(found)[0, 0, 0], exact, atol=TUNED, rtol=0)


def test_fast_rf_scales_the_coupling_of_each_sideband_by_a_bessel_function(each):
    frequency, depth, time = 2000, 1.7, np.array([2.0, 5, 9])
    found = each(
        UNCHECKED,
        cloud=fixed([[0, 0, 0], [1, 0, 0]]),
        sweep={"detuning": [0, frequency, -2 * frequency], "time": time.tolist()},
        pulse=[{"duration": 9, "rf_amplitude": depth * frequency, "rf_frequency": frequency}],
    )
    expected = np.sin(np.outer(jv([0, 1, 2], depth), time) / ALIGNED) ** 2
    np.testing.assert_allclose(found["signal"][0, 0], expected, atol=3e-4)


def test_a_long_ramp_gives_the_landau_zener_transfer(each):
    found = each(
        UNCHECKED,
        cloud=fixed([[0, 0, 0], [1, 0, 0]]),
        sweep={"time": 1000},
        pulse=[{"duration": 1000, "detuning": [-150, 150]}],
    )
    assert found["signal"].item() == pytest.approx(
        1 - np.exp(-2 * np.pi / ALIGNED**2 / 0.3), abs=3e-3
    )


@pytest.mark.parametrize("atom", [0, 1], ids=["beside the s′ atom", "among the s atoms"])
def test_steps_are_exact_with_a_very_close_pair(each, atom):
    cloud = np.vstack([CLOUD, CLOUD[atom] + [0, 0, 0.03]])
    state, probe = np.eye(len(cloud))[0], np.diag(np.eye(len(cloud))[0])
    for detuning, duration in ((0, 0.7), (2, 1.7), (0, 0.7), (2, 0.9)):
        state = expm(-1j * duration * (hamiltonian(cloud, 4) + detuning * probe)) @ state
    found = each(cloud=fixed(cloud), sweep={"u": 4, "detuning": 2, "time": 4}, pulse=RAMSEY)
    assert amplitude(found).item() == pytest.approx(state[0], abs=TUNED)


@pytest.mark.parametrize("solver", ["auto", "syevr"])
@pytest.mark.parametrize("distance", [0.015, 0.001])
def test_a_very_close_neighbor_takes_half_of_the_phase_of_the_pulse(each, distance, solver):
    """Its levels ±K are too far apart for the pulse to mix, and each is half the s′ atom."""
    cloud, coupling = [[0, 0, 0], [distance, 0, 0], [0, 9, 0]], 1 / (ALIGNED * distance**3)
    found = each(
        cloud=fixed(cloud), sweep={"u": 1, "time": 3}, pulse=DRIVEN, run={"solver": solver}
    )
    phase = -1.5 + 5 * (1 - np.cos(2 * 4.6)) / 4.6
    expected = np.cos(3 * coupling) * np.exp(-0.5j * phase)
    assert amplitude(found).item() == pytest.approx(expected, abs=1e-6 + 20 / coupling)


def test_a_point_that_needs_too_many_steps_goes_to_the_dense_method(each, integrate, monkeypatch):
    cloud, time, calls = np.vstack([CLOUD, CLOUD[0] + [0, 0, 0.08]]), [2.0, 0, 0.5], []
    monkeypatch.setattr(chains, "_STEPS_PER_SITE", 1.0)
    monkeypatch.setattr(chains, "along_chain", lambda *x: calls.append(x) or direct.along_chain(*x))
    found = each(cloud=fixed(cloud), sweep={"u": 1, "detuning": 1, "time": time}, pulse=DRIVEN)
    expected = integrate(hamiltonian(cloud, 1), np.eye(len(cloud))[0], 0, DRIVEN, 1, time)[:, 0]
    assert len(calls) == 1
    np.testing.assert_allclose(amplitude(found)[0, 0, 0], expected, atol=DENSE, rtol=0)


def test_localization_follows_the_pulses(each, integrate):
    time, radius = [2.5, 0, 0.4], np.linalg.norm(CLOUD[1:] - CLOUD[0], axis=1)
    found = each(
        cloud=fixed(CLOUD),
        sweep={"u": 2, "detuning": 1, "time": time},
        localization={"power": [0, 2], "radius": [1, 2]},
        pulse=DRIVEN,
    )
    states = integrate(hamiltonian(CLOUD, 2), np.eye(len(CLOUD))[0], 0, DRIVEN, 1, time)
    population = np.abs(states[:, 1:].T) ** 2
    moments = [radius**power @ population for power in (0, 2)]
    shells = [(np.digitize(radius, [1, 2]) == shell) @ population for shell in range(3)]
    np.testing.assert_allclose(found["moment"][0, 0, 0], moments, atol=5 * DENSE)
    np.testing.assert_allclose(found["radial_signal"][0, 0, 0], shells, atol=DENSE)


@pytest.mark.parametrize("pulse", [RAMSEY, DRIVEN], ids=["steps", "driven"])
def test_the_bits_of_a_realization_do_not_depend_on_its_batch(each, pulse):
    job = {"cloud": {"atoms": 30}, "sweep": {"u": [0.1, 4], "detuning": [0, 2]}, "pulse": pulse}
    together = each(range(1, 12), **job)
    for index in (1, 6, 11):
        for name, alone in each(range(index, index + 1), **job).items():
            assert alone[0].tobytes() == together[name][index - 1].tobytes()


@pytest.mark.parametrize("atoms", [20, 320])
def test_the_spot_check_passes_a_sound_kernel_and_stops_a_faulty_one(atoms, monkeypatch):
    job = Job(
        cloud={"atoms": atoms},
        sweep={"u": 1, "time": [1, 3]},
        pulse=DRIVEN,
        run={"realizations": 2},
    )
    attributes = frozengas.run(job).attributes
    assert (attributes["check"], attributes["spot_checks"]) == ("syevr", 1)
    assert 0 < attributes["largest_difference"] < DENSE
    rows = chains._rows
    monkeypatch.setattr(chains, "_rows", lambda x: rows(x) * [1, 1, 1, 1, 1, 1.001, 1, 1, 1])
    with pytest.raises(RunError, match="spot check failed for realization 0"):
        frozengas.run(job)


def test_rf_that_no_run_could_follow_is_refused():
    with pytest.raises(InputError, match="Check the units"):
        plan_of(Job(pulse=[{"duration": 5, "rf_amplitude": 1, "rf_frequency": 1e9}]))
