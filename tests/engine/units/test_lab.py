"""Laboratory units, against SI constants and the thesis's own numbers."""

import math

import numpy as np
import pytest
from scipy import constants

import frozengas
from frozengas import Job
from frozengas.bundled import bundled_jobs
from frozengas.engine.units.lab import density_from_v

LAB = {"density": "2.25e9 cm^-3", "mu": 492, "mu_prime": 126}
DIPOLE = constants.e * constants.value("Bohr radius")
PER_C = 2.25e15 * 492 * 126 * DIPOLE**2 / (4 * math.pi * constants.epsilon_0 * constants.hbar) / 1e6
V = 16 * math.pi**1.5 / (9 * math.sqrt(3)) * PER_C  # rad/µs
LENGTH = 2.25e15 ** (-1 / 3) * 1e6  # µm


def test_the_thesis_slope_gives_the_thesis_density():
    assert density_from_v(4.878, 492, 126) == pytest.approx(2.25e9, rel=2e-3)


def test_v_is_given_in_both_conventions():
    scales = Job(lab=LAB).scales
    assert scales.v == pytest.approx(V, rel=1e-8)
    assert scales.frequency == pytest.approx(V / (2 * math.pi), rel=1e-8)
    assert scales.length == pytest.approx(LENGTH)


@pytest.mark.parametrize("job", [{"interaction": {"form": "isotropic"}}, {"model": "spin"}])
def test_isotropic_and_spin_have_their_own_c(job):
    assert Job(lab=LAB, **job).scales.v == pytest.approx(4 * math.pi**1.5 / 3 * PER_C, rel=1e-8)


@pytest.mark.parametrize(
    ("model", "u"), [("sparse", 492 / 126), ("rubidium", 492 / 126), ("cesium", 126 / 492)]
)
def test_u_defaults_to_the_ratio_of_dipoles(model, u):
    assert Job(model=model, lab=LAB).u.tolist() == [u]


@pytest.mark.parametrize(
    "density",
    [2.25e9, "2.25e15 m^-3", "2.25e9/cm^3", "2.25e9 cm-3", "2.25e-3 um**-3", "2.25e9 cm⁻³"],
)
def test_spellings_of_density(density):
    assert Job(lab=LAB | {"density": density}).lab.density == pytest.approx(2.25e9)


def test_dipoles_may_carry_units():
    lab = Job(lab=LAB | {"mu": "2.541746 debye", "mu_prime": "126 e*a0"}).lab
    assert (lab.mu, lab.mu_prime) == pytest.approx((1, 126), rel=1e-6)


@pytest.mark.parametrize(
    ("text", "radians"),
    [
        ("1 MHz", 2 * math.pi),
        ("-500 kHz", -math.pi),
        ("3 rad/us", 3),
        ("3e6 rad/s", 3),
        ("1 neV", 1e-15 * constants.e / constants.hbar),
    ],
)
def test_hertz_are_cycles_and_radians_are_not(text, radians):
    assert Job(lab=LAB, sweep={"detuning": text}).detuning[0] == pytest.approx(radians / V, 1e-8)


def test_a_change_of_density_keeps_the_times_in_microseconds():
    job = Job(lab=LAB, sweep={"time": "2 µs"})
    assert job.updated({"lab.density": 4.5e9}).time[0] == pytest.approx(4 * V, rel=1e-8)


def test_the_same_physics_in_either_units_gives_the_same_curve():
    run = {"realizations": 64}
    physical = Job(
        lab=LAB,
        cloud={"atoms": 12, "exclusion": "3 um"},
        sweep={"detuning": ["1 MHz"], "time": {"start": 0, "stop": "800 ns", "points": 5}},
        run=run,
    )
    reduced = Job(
        cloud={"atoms": 12, "exclusion": 3 / LENGTH},
        sweep={"u": 492 / 126, "detuning": 2 * math.pi / V, "time": np.linspace(0, 0.8 * V, 5)},
        run=run,
    )
    result = frozengas.run(physical)
    np.testing.assert_allclose(result.signal, frozengas.run(reduced).signal, atol=1e-6)
    np.testing.assert_allclose(result.time_us, [0, 0.2, 0.4, 0.6, 0.8])
    np.testing.assert_allclose(result.detuning_MHz, [1])


def test_two_atoms_oscillate_at_the_si_rabi_frequency(tmp_path):
    (tmp_path / "pair.csv").write_text("x (um),y (um),z (um)\n0,0,0\n6,0,0\n")
    cloud = {"shape": "fixed", "positions": tmp_path / "pair.csv"}
    result = frozengas.run(Job(lab=LAB, cloud=cloud, sweep={"time": ["0.1 us", "0.7 us"]}))
    energy = 492 * 126 * DIPOLE**2 / (4 * math.pi * constants.epsilon_0 * 6e-6**3)
    expected = np.sin(energy / constants.hbar * np.array([0.1e-6, 0.7e-6])) ** 2
    np.testing.assert_allclose(result.signal[0, 0], expected, atol=1e-7)


def test_the_bundled_fit_is_that_of_the_thesis():
    job = Job.from_file(bundled_jobs()["rubidium-signal"])
    assert (job.cloud.aspect, job.cloud.atoms, job.u.tolist()) == ((1, 1, 5), 100, [12])
    assert job.time[-1] == pytest.approx(5 * 4.878, rel=2e-3)
