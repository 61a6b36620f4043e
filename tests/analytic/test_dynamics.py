"""Chapter 2 against the thesis's series, Fourier inversion, and sampled clouds."""

from itertools import pairwise

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.linalg import expm

from frozengas import analytic

PROMISED = 1e-9
DETUNINGS = [0, 1e-6, 0.03, 1, -2.3, 8, -37, 100]
TIMES = [1e-6, 0.01, 0.7, 5, 33, 200]


def fourier(function, start, time, wave):
    """∫ function(s) wave((start + s) time) ds over s > 0, by QUADPACK on the real axis."""
    edges = 10.0 ** np.arange(-7, 13.1, 0.5)
    cos, sin = (
        sum(quad(function, a, b, weight=w, wvar=time, epsabs=1e-13)[0] for a, b in pairwise(edges))
        for w in ("cos", "sin")
    )
    return wave(np.exp(1j * start * time) * (cos + 1j * sin))


def series(detuning, time):
    """The thesis's sum of ₁F₂, with enough digits for its cancellation."""
    with mp.workdps(50):
        t, half, total = mp.mpf(time), mp.mpf(1) / 2, 0
        for n in range(int(25 + 9 * time ** (2 / 3))):
            factor = (-1) ** n * t ** (n + 1) / (mp.gamma(n * half + 1) * mp.factorial(n + 1))
            orders = [(n + k) * half for k in (1, 2, 3)]
            total += factor * mp.hyp1f2(*orders, -((detuning * t) ** 2) / 4)
        return float(total * mp.sqrt(mp.pi) / 2)


def test_one_cloud_follows_its_schrodinger_equation():
    couplings, detuning, time = np.array([0.3, -1.1, 0.7]), -1.7, 2.9
    hamiltonian = np.zeros((4, 4))
    hamiltonian[0] = hamiltonian[:, 0] = [detuning, *couplings]
    a0, point = expm(-1j * time * hamiltonian)[0, 0], (np.linalg.norm(couplings), detuning, time)
    assert analytic.cloud_amplitude(*point) == pytest.approx(a0, abs=1e-13)
    assert analytic.cloud_signal(*point) == pytest.approx(1 - abs(a0) ** 2, abs=1e-13)
    assert (analytic.cloud_signal(0, 0, 1), analytic.cloud_amplitude(0, 0, 1)) == (0, 1)


@pytest.mark.parametrize("beta", [0, 0.01, 1, 30])
def test_distribution_has_the_laplace_transform_exp_minus_root_beta(beta):
    def integrand(log):
        return analytic.coupling_distribution(np.exp(log)) * np.exp(log - beta * np.exp(log))

    assert quad(integrand, -8, 60, limit=200)[0] == pytest.approx(np.exp(-(beta**0.5)), abs=1e-9)


@pytest.mark.parametrize(
    ("detuning", "time"),
    [(0, 1e-9), (100, 1e-4), (100, 0.5), (1, 3), (-8, 15), (0.1, 60), (0, 200)],
)
def test_signal_equals_the_series(detuning, time):
    assert analytic.signal(detuning, time) == pytest.approx(series(detuning, time), rel=1e-10)


@pytest.mark.parametrize("detuning", DETUNINGS)
def test_signal_equals_the_fourier_integral_over_rabi_frequencies(detuning):
    def weight(s):
        rabi, x = abs(detuning) + s, s * (2 * abs(detuning) + s) / 4
        return np.exp(-0.25 / x) / (2 * rabi * np.sqrt(np.pi * x))

    mean = fourier(weight, 0, 0, np.real)
    expected = [mean - fourier(weight, abs(detuning), t, np.real) for t in TIMES]
    np.testing.assert_allclose(analytic.signal(detuning, TIMES), expected, rtol=0, atol=PROMISED)
    assert analytic.saturation(detuning) == pytest.approx(mean, abs=PROMISED)
    assert analytic.signal(detuning, np.inf) == pytest.approx(mean, abs=PROMISED)


@pytest.mark.parametrize("detuning", DETUNINGS)
def test_amplitude_is_the_fourier_transform_of_the_sharp_spectrum(detuning):
    def side(edge, sign, time):
        def density(s):
            x = s * (abs(detuning) + s)
            return (abs(edge) + s) * np.exp(-0.25 / x) / (2 * np.sqrt(np.pi) * x**1.5)

        omega = edge + sign * 0.4
        assert analytic.spectrum(detuning, omega) == pytest.approx(np.pi * density(0.4))
        return fourier(density, abs(edge), time, np.conj if sign > 0 else complex)

    expected = [side(max(detuning, 0), 1, t) + side(min(detuning, 0), -1, t) for t in TIMES]
    np.testing.assert_allclose(analytic.amplitude(detuning, TIMES), expected, rtol=0, atol=PROMISED)


@pytest.mark.parametrize(("detuning", "frequency"), [(0, 0), (2, 1), (2, -3), (-3, -3), (-3, 3)])
def test_transforms_are_those_of_the_functions_of_time(detuning, frequency):
    x, w = np.polynomial.legendre.leggauss(300)
    time, weight = 30 * (x + 1), 30 * w * np.exp((1j * frequency - 0.5) * 30 * (x + 1))
    point = detuning, frequency, 0.5
    resolvent = weight @ analytic.amplitude(detuning, time)
    signal = weight @ analytic.signal(detuning, time)
    assert analytic.resolvent(*point) == pytest.approx(resolvent, abs=PROMISED)
    assert analytic.spectrum(*point) == pytest.approx(resolvent.real, abs=PROMISED)
    assert analytic.signal_transform(*point) == pytest.approx(signal, abs=PROMISED)


@pytest.mark.parametrize("broadening", [1e-8, 1e-3, 50])
@pytest.mark.parametrize("detuning", [0, 0.01, -2, 100])
def test_transforms_do_not_overflow_or_cancel(detuning, broadening):
    for frequency in (0, 1e-3, -0.07, detuning, detuning / 2, detuning + 0.004, 300):
        with mp.workdps(60):
            alpha = mp.mpc(broadening, -frequency)
            above, below = alpha + 1j * detuning, alpha - 1j * detuning
            z, y = 1 / (2 * mp.sqrt(alpha) * mp.sqrt(above)), 1 / (mp.sqrt(above) * mp.sqrt(below))
            resolvent = (1 - mp.sqrt(mp.pi) * z * mp.exp(z * z) * mp.erfc(z)) / above
            signal = mp.sqrt(mp.pi) / 2 * y * mp.exp(y * y) * mp.erfc(y) / alpha
        point = detuning, frequency, broadening
        assert analytic.resolvent(*point) == pytest.approx(complex(resolvent), rel=PROMISED)
        assert analytic.signal_transform(*point) == pytest.approx(complex(signal), rel=PROMISED)


@pytest.mark.parametrize("detuning", [2, -2])
def test_spectrum_has_a_gap_between_zero_and_the_detuning_and_weight_on_both_sides(detuning):
    assert not analytic.spectrum(detuning, np.linspace(0, detuning, 9)).any()
    frequency = np.array([-0.5, -0.1, 0.5, 1.1, 2]) * detuning
    limit = analytic.spectrum(detuning, frequency, 1e-10)
    np.testing.assert_allclose(analytic.spectrum(detuning, frequency), limit, atol=1e-8)
    assert (limit[[0, 1, 3, 4]] > 0.01).all()


def test_long_time_form_converges_to_the_signal():
    time = np.linspace(2, 200, 400)
    error = np.abs(analytic.long_time_signal(time) - analytic.signal(0, time))
    envelope = np.exp(-1.5 * (time / 2) ** (2 / 3))
    assert error.max() < 0.005
    assert (error < 0.03 * envelope + 1e-13).all()


def test_widths_have_the_known_limits():
    assert 2 * analytic.half_width(np.inf) == pytest.approx(4.621589, abs=1e-6)
    assert 1e-4 * analytic.half_width(1e-4) == pytest.approx(2.85, abs=0.005)
    assert 1e-7 * analytic.curvature_width(1e-7) == pytest.approx(12**0.5, rel=1e-6)
    assert analytic.half_width(0) == analytic.curvature_width(0) == np.inf


@pytest.mark.parametrize("time", [0.02, 2.5, 7.7, 13, 40, 200])
def test_half_width_is_the_first_crossing(time):
    width, half = analytic.half_width(time), analytic.signal(0, time) / 2
    assert analytic.signal(width, time) == pytest.approx(half, abs=1e-12)
    assert (analytic.signal(np.linspace(0, width, 2000)[:-1], time) > half).all()


@pytest.mark.parametrize("time", [0.05, 1, 6, 30])
def test_curvature_width_follows_from_the_series(time):
    step = 1e-4 / min(time, 1)
    center = series(0, time)
    slope = (series(step, time) - center) / step**2
    assert analytic.curvature_width(time) == pytest.approx(np.sqrt(-center / slope), rel=1e-6)


def test_coupling_scale_has_the_closed_forms():
    assert analytic.coupling_scale("aligned") == pytest.approx(16 * np.pi**1.5 / (9 * 3**0.5))
    isotropic = analytic.coupling_scale("isotropic", strength=-2, density=3)
    assert isotropic == pytest.approx(6 * 4 * np.pi**1.5 / 3)
    # ⟨|x|⟩ over the sphere is 1/2.
    lobes = analytic.coupling_scale(lambda theta, phi: np.sin(theta) * np.cos(phi))
    assert lobes == pytest.approx(2 * np.pi**1.5 / 3, rel=1e-8)


@pytest.mark.parametrize("power", [2, 3, 4.5, 6])
def test_initial_rise_is_the_sum_over_isolated_pairs(power):
    strength, density, time = 1.7, 0.4, 1e-3
    # With x = Ct/rᵖ, ∫ sin²x d³r is (4π/p)(Ct)^q ∫ x^(−q−1) sin²x dx.
    q = 3 / power
    near = quad(lambda x: np.sinc(x / np.pi) ** 2, 0, 1, weight="alg", wvar=(1 - q, 0))[0]
    far = (1 / q - quad(lambda x: x ** (-q - 1), 1, np.inf, weight="cos", wvar=2)[0]) / 2
    expected = density * 4 * np.pi / power * (strength * time) ** q * (near + far)
    scale = analytic.coupling_scale("isotropic", power, strength, density)
    assert analytic.initial_rise(time, power, scale) == pytest.approx(expected, rel=1e-7)
    ratio = analytic.coupling_scale("aligned", power) / analytic.coupling_scale("isotropic", power)
    assert ratio == pytest.approx(np.mean(np.abs(1 - 3 * np.linspace(0, 1, 10**5) ** 2) ** q), 1e-4)


@given(st.floats(-100, 100), st.floats(0, 200))
def test_signal_and_amplitude_are_physical_everywhere(detuning, time):
    signal, mirrored = analytic.signal([detuning, -detuning], time)
    a0, opposite = analytic.amplitude([detuning, -detuning], time)
    assert signal == mirrored
    assert a0 == pytest.approx(opposite.conjugate(), abs=1e-12)
    assert -1e-13 <= signal <= 1 - abs(a0) ** 2 + 1e-12
