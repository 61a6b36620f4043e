"""The finite gas against quadrature for one atom, sampled clouds, and the infinite gas."""

import numpy as np
import pytest
from scipy.integrate import quad

from frozengas import analytic
from frozengas.analytic import FiniteGas

ATOMS, CLOUDS = 5, 100_000
SIGMAS = 4.2  # for about 200 seeded comparisons


def draw(shape, aspect, probe):
    """The separations of the s atoms from the s′ atom."""
    generator, size = np.random.default_rng(5), (CLOUDS, ATOMS + 1, 3)
    if shape == "box":
        return (generator.random(size)[:, 1:] - 0.5) * ATOMS ** (1 / 3)
    points = generator.standard_normal(size)
    if shape == "sphere":
        radius = np.cbrt(generator.random((*size[:2], 1)) * 3 * ATOMS / (4 * np.pi))
        points *= radius / np.linalg.norm(points, axis=2, keepdims=True)
    else:
        points *= np.array(aspect) * np.cbrt(ATOMS / np.prod(aspect)) / np.sqrt(2 * np.pi)
    return points[:, 1:] - points[:, :1] * (probe == "random")


def assert_mean(samples, expected):
    assert abs(samples.mean() - expected) < SIGMAS * samples.std() / np.sqrt(CLOUDS)


@pytest.mark.parametrize(
    ("shape", "aspect", "probe"),
    [
        ("sphere", (1, 1, 1), "center"),
        ("sphere", (1, 1, 1), "random"),
        ("box", (1, 1, 1), "center"),
        ("gaussian", (1, 1, 5), "center"),
        ("gaussian", (5, 1, 2), "center"),
        ("gaussian", (1, 1, 3), "random"),
    ],
)
def test_every_average_equals_that_of_sampled_clouds(shape, aspect, probe):
    gas = FiniteGas(ATOMS, shape, aspect=aspect, probe=probe, resolution=0.7)
    apart = draw(shape, aspect, probe)
    r = np.linalg.norm(apart, axis=2)
    squares = ((1 - 3 * (apart[..., 2] / r) ** 2) * 9 * 3**0.5 / (16 * np.pi**1.5 * r**3)) ** 2
    total = squares.sum(axis=1)
    for detuning, time in ((0, 0.1), (0, 15), (-8, 40), (2, 2)):
        a0 = analytic.cloud_amplitude(np.sqrt(total), detuning, time)
        signal, expected = 1 - np.abs(a0) ** 2, gas.amplitude(detuning, time)
        assert_mean(signal, gas.signal(detuning, time))
        assert_mean(signal**2, gas.signal_squared(detuning, time))
        assert_mean((a0 * (1 + 1j)).real, (expected * (1 + 1j)).real)
    alpha = 0.05 - 2.1j
    assert_mean((1 / (alpha + 2j + total / alpha)).real, gas.spectrum(2, 2.1, 0.05))
    populations = squares * (signal / total)[:, None]
    assert_mean((populations * (r < 0.6)).sum(axis=1), gas.radial_signal(0, 0.6, 2, 2))
    powers = [-1, 2, 4] if probe == "center" else [2]
    for power, expected in zip(powers, gas.moment(powers, 2, 2), strict=True):
        assert_mean((populations * r**power).sum(axis=1), expected)


@pytest.mark.parametrize("time", [1e-3, 0.5, 4])
def test_one_isotropic_atom_gives_a_sine_integral(time):
    edge = 1 / np.sqrt(np.pi)  # the coupling at the surface; above it, K has the density edge/K²
    wave = quad(lambda k: edge / k**2, edge, np.inf, weight="cos", wvar=2 * time, limlst=200)[0]
    if time < 0.01:  # where that integral converges badly
        wave = 1 - np.pi * edge * time + 2 * (edge * time) ** 2
    assert FiniteGas(1, form="isotropic").signal(0, time) == pytest.approx((1 - wave) / 2, abs=2e-5)


def test_a_large_cloud_is_the_infinite_gas():
    gas = FiniteGas(10**6, form="isotropic")
    point = np.array([[0], [-3], [100]]), np.array([0, 0.01, 1, 15, 200])
    close = {"rtol": 0, "atol": 2e-6}
    np.testing.assert_allclose(gas.signal(*point), analytic.signal(*point), **close)
    np.testing.assert_allclose(gas.amplitude(*point), analytic.amplitude(*point), **close)
    np.testing.assert_allclose(gas.moment(-1, *point), analytic.moment(-1, *point), **close)
    shell = 0.3, 0.8, *point
    np.testing.assert_allclose(gas.radial_signal(*shell), analytic.radial_signal(*shell), **close)
    line = 2, np.linspace(-3, 5, 17), 0.01
    np.testing.assert_allclose(gas.spectrum(*line), analytic.spectrum(*line), rtol=0, atol=1e-5)


def test_the_largest_aligned_cloud_is_still_accurate():
    found = FiniteGas(10**7).signal([[0], [3]], [0.01, 1, 15])
    np.testing.assert_allclose(found, analytic.signal([[0], [3]], [0.01, 1, 15]), rtol=0, atol=3e-5)


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({"form": "3/2"}, 0.697778),
        ({"form": "1/2"}, 0.708882),
        ({"shape": "gaussian", "aspect": (1, 1, 2), "probe": "random", "resolution": 0.7}, 2**-1.5),
        ({"volume": 40}, 0.25),
    ],
)
def test_initial_slope_is_the_pair_value(options, factor):
    slope = FiniteGas(10, **options).signal(0, 1e-4) / 1e-4
    assert slope == pytest.approx(factor * np.sqrt(np.pi) / 2, rel=1e-3)
