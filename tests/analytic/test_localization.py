"""Chapter 3 against the thesis's closed forms, and against its own integrals."""

import mpmath as mp
import numpy as np
import pytest

from frozengas import analytic

LENGTH = (3 / (4 * np.pi**1.5)) ** (1 / 3)


def moment_series(power, detuning, time):
    with mp.workdps(50):
        p, t, total = mp.mpf(power), mp.mpf(time), 0
        for j in range(int(25 + 9 * time ** (2 / 3))):
            a = mp.mpf(j) / 2 + (p + 3) / 6
            below = mp.gamma(mp.mpf(j + 1) / 2) * mp.gamma(mp.mpf(j) / 2 + 1) * mp.gamma(2 * a + 1)
            wave = mp.hyp1f2(a, a + 0.5, a + 1, -((detuning * t) ** 2) / 4)
            total += mp.gamma(a) / below * (-t) ** j * wave
        front = 2 ** ((p - 3) / 3) * mp.gamma((3 - p) / 6) * t ** ((p + 3) / 3)
        return float(front * total) * LENGTH**power


def density_series(radius, detuning, time):
    with mp.workdps(40):
        t, k2 = mp.mpf(time), mp.mpf(LENGTH / radius) ** 6
        z = -(detuning**2 + 4 * k2) * t**2 / 4
        terms = (
            (-t) ** n
            / (mp.gamma(n / 2 + 1) * mp.gamma(n + 4))
            * mp.hyp1f2((n + 3) / 2, (n + 4) / 2, (n + 5) / 2, z)
            for n in range(60)
        )
        return float(k2 * t**2 * (mp.hyp1f2(1, 1.5, 2, z) - 2 * mp.sqrt(mp.pi) * t * sum(terms)))


@pytest.mark.parametrize("power", [-2.9, -1.5, 0, 0.5, 2.9])
@pytest.mark.parametrize(("detuning", "time"), [(0, 1e-4), (-3, 2), (100, 0.5), (0, 200)])
def test_moments_equal_the_series(power, detuning, time):
    expected = moment_series(power, detuning, time)
    assert analytic.moment(power, detuning, time) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("power", [-2, 1, 2.5])
@pytest.mark.parametrize("detuning", [0.3, -100])
def test_saturated_moments_equal_the_limit_of_the_transform(power, detuning):
    def integrand(s):
        return 2 * s ** (power / 3) * mp.exp(-((s * detuning) ** 2) - 2 * s)

    integral = mp.quad(lambda x: 3 * x * x * integrand(x**3), [0, 0.1, 0.3, 1, 4])
    front = 2 ** (power / 3 - 1) * LENGTH**power * mp.gamma((3 - power) / 6) / mp.sqrt(mp.pi)
    assert analytic.moment(power, detuning, np.inf) == pytest.approx(float(front * integral), 1e-9)


@pytest.mark.parametrize(
    ("radius", "detuning", "time"), [(0.1, 0, 1), (0.5, 2, 4), (3, 0, 10), (0.4, -100, 0.3)]
)
def test_radial_density_equals_the_series(radius, detuning, time):
    expected = density_series(radius, detuning, time)
    assert analytic.radial_density(radius, detuning, time) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("radius", "detuning"), [(0.05, 0), (0.5, 2), (2, -100), (9, 0)])
def test_saturated_density_equals_the_closed_form(radius, detuning):
    with mp.workdps(40):
        k2 = mp.mpf(LENGTH / radius) ** 6
        x = 1 / mp.sqrt(detuning**2 + 4 * k2)
        expected = float(2 * k2 * x**2 * (1 - mp.sqrt(mp.pi) * x * mp.exp(x * x) * mp.erfc(x)))
    assert analytic.radial_density(radius, detuning, np.inf) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("detuning", "time"), [(0, 1), (-2, 15), (100, 200), (1, np.inf)])
def test_shells_integrate_the_density_and_add_up_to_the_signal(detuning, time):
    x, w = np.polynomial.legendre.leggauss(200)
    r = 0.9 + 0.4 * x
    shell = 0.4 * w @ (4 * np.pi * r**2 * analytic.radial_density(r, detuning, time))
    parts = analytic.radial_signal([0, 0.5, 1.3], [0.5, 1.3, np.inf], detuning, time)
    assert parts[1] == pytest.approx(shell, abs=1e-10)
    assert parts.sum() == pytest.approx(analytic.signal(detuning, time), abs=1e-10)


def test_localization_length_is_the_root_of_the_ratio_of_moments():
    expected = (moment_series(2, 1, 3) / moment_series(0, 1, 3)) ** 0.5
    assert analytic.localization_length(2, 1, [0, 3]) == pytest.approx([0, expected])
    assert pytest.approx(0.5126, abs=5e-5) == analytic.THESIS_LENGTH
