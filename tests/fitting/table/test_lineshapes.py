import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import curve_fit

from frozengas.fitting.table.lineshapes import broadened, lorentzian_fwhm

GRID = np.sinh(0.1 * np.arange(-40, 41))


def skewed(detuning):
    """Wings that fall as 1/|Δ|, like those of the real line."""
    return 1 / np.hypot(detuning - 0.4 / (1 + detuning**2), 1.5)


@pytest.mark.parametrize("fwhm", [0.1, 3, 40])
def test_broadening_is_the_convolution_integral(fwhm):
    found = broadened(GRID, skewed(GRID)[:, None], fwhm)[:, 0]
    for index in (0, 30, 40, 55):

        def integrand(angle, center=GRID[index]):
            return skewed(center + fwhm / 2 * np.tan(angle)) / np.pi

        assert found[index] == pytest.approx(quad(integrand, -np.pi / 2, np.pi / 2)[0], rel=2e-3)


def test_lorentzian_is_that_of_a_general_least_squares_fit():
    def lorentzian(x, base, height, center, fwhm):
        return base + height / (1 + (2 * (x - center) / fwhm) ** 2)

    scan = np.linspace(-10, 10, 41)
    expected = curve_fit(lorentzian, scan, skewed(scan), [0, 1, 0, 5])[0][3]
    lines = np.column_stack([skewed(GRID)] * 2)
    inside, beyond = lorentzian_fwhm(GRID, lines, np.array([5.0, 14.0]))
    assert inside == pytest.approx(expected, rel=1e-4)
    assert np.isnan(beyond)
