"""Chapter 4. The approximations are solved again by a method that stays on the physical branch."""

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import erfcx

from frozengas import analytic

# y = 1/V, on a grid in ln y, with the weights of exp(−y²/4) dy/√π.
Y = np.exp(np.arange(-30, 3, 0.01))
WEIGHTS = 0.01 * Y * np.exp(-(Y**2) / 4) / np.sqrt(np.pi)


def closed(a, root):
    z = root / (2 * np.sqrt(a))
    return (1 - np.sqrt(np.pi) * z * erfcx(z)) / a


def iterated(name, u, detuning, alpha):
    """Each equation maps the physical region into itself, so damped iteration stays in it."""
    root = np.ones_like(alpha)
    for _ in range(500):
        if name == "cpa":
            root = np.sqrt((root**2 + closed(alpha, u * root)) / 2)
        else:
            root = (root + erfcx(u * root / (2 * np.sqrt(alpha))) / np.sqrt(alpha)) / 2
    return closed(alpha + 1j * detuning, root)


@pytest.mark.parametrize("name", ["cpa", "cayley"])
@pytest.mark.parametrize("u", [0.01, 0.25, 4, 30])
def test_resolvents_are_on_the_physical_branch_at_every_frequency(name, u):
    size = np.geomspace(1e-4, 300, 150)
    frequency, broadening = np.concatenate([-size, [0], size]), np.array([[0.001], [0.1]])
    for detuning in (0, -2, 100):
        found = getattr(analytic, name)(u, detuning, frequency, broadening)
        expected = iterated(name, u, detuning, broadening - 1j * frequency)
        np.testing.assert_allclose(found, expected, rtol=1e-7)


@settings(max_examples=60)
@given(st.floats(0, 100), st.floats(-100, 100), st.floats(-300, 300), st.floats(0.001, 10))
def test_spectra_lie_between_zero_and_the_peak_of_a_lorentzian(u, detuning, frequency, broadening):
    for function in (analytic.cpa, analytic.cayley, analytic.lorentzian_band):
        assert 0 < function(u, detuning, frequency, broadening).real <= 1 / broadening


@pytest.mark.parametrize("name", ["cpa", "cayley", "lorentzian_band"])
def test_without_a_band_each_is_exact(name):
    detuning, time = np.array([[0], [-2], [100]]), np.array([0, 0.01, 1, 15, 200])
    found = getattr(analytic, f"{name}_amplitude")(0, detuning, time)
    np.testing.assert_allclose(found, analytic.amplitude(detuning, time), rtol=0, atol=1e-9)
    found = getattr(analytic, name)(0, detuning, [-1, 0.2], 0.01)
    np.testing.assert_allclose(found, analytic.resolvent(detuning, [-1, 0.2], 0.01), rtol=1e-12)


@pytest.mark.parametrize("name", ["cpa", "cayley", "lorentzian_band"])
@pytest.mark.parametrize(("u", "detuning"), [(0.25, 0), (4, -2)])
def test_amplitudes_transform_back_to_the_resolvents(name, u, detuning):
    x, w = np.polynomial.legendre.leggauss(150)
    time = 24 * ((x + 1) / 2) ** 2
    a0 = getattr(analytic, f"{name}_amplitude")(u, detuning, time)
    for frequency in (-1, 2):
        transform = 12 * (x + 1) * w @ (a0 * np.exp((1j * frequency - 1) * time))
        expected = getattr(analytic, name)(u, detuning, frequency, 1)
        assert transform == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("name", ["cpa", "cayley"])
def test_late_amplitudes_equal_a_fourier_sum(name):
    u, detuning, time, broadening, step = 1, 3, 200, 0.02, 0.003
    frequency = np.arange(-40, 40, step)
    window = np.exp(-((frequency / 25) ** 8))  # smooth, so it changes only early times
    resolvent = getattr(analytic, name)(u, detuning, frequency, broadening) * window
    expected = step / (2 * np.pi) * resolvent @ np.exp((broadening - 1j * frequency) * time)
    found = getattr(analytic, f"{name}_amplitude")(u, detuning, time)
    assert found == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("u", "frequency"), [(1, 0), (1, 1.5), (0.01, 2), (0, 1), (30, -0.2)])
def test_model_bands_are_means_over_clouds(u, frequency):
    alpha = 0.5 - 1j * frequency
    hubbard = 2 / (alpha * (1 + np.sqrt(1 + (2 * u / (Y * alpha)) ** 2)))
    assert analytic.hubbard_resolvent(u, frequency, 0.5) == pytest.approx(WEIGHTS @ hubbard, 1e-9)
    lorentzian = 1 / (alpha - 2j + Y**-2 / (alpha + u))
    assert analytic.lorentzian_band(u, -2, frequency, 0.5) == pytest.approx(WEIGHTS @ lorentzian)


def test_sharp_hubbard_spectrum_is_a_mean_of_semicircles():
    def semicircle(y):
        return y * np.sqrt(1 - (0.7 * y / 2) ** 2) * np.exp(-(y**2) / 4) / np.sqrt(np.pi)

    expected = quad(semicircle, 0, 2 / 0.7)[0]
    assert analytic.hubbard_resolvent(1, 0.7).real == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("x", [0, 1e-8, 0.3, 0.999, 1, 7, 200, 6000])
def test_hubbard_signal_equals_the_closed_form(x):
    with mp.workdps(int(30 + 2 * x**0.7)):
        even = 256 / (45 * mp.pi**1.5) * x * mp.hyper([2], [1.5, 2.5, 3.5], mp.mpf(x) ** 2)
        expected = float(1 + even - mp.hyper([1.5], [0.5, 2, 3], mp.mpf(x) ** 2))
    assert analytic.hubbard_signal(u=4, time=x / 4) == pytest.approx(expected, abs=1e-11)


def test_a_wide_lorentzian_band_gives_a_stretched_exponential():
    time = np.array([20, 100, 200])
    exact = analytic.lorentzian_band_amplitude(100, 1, time)
    np.testing.assert_allclose(analytic.lorentzian_band_decay(100, 1, time), exact, atol=0.003)
