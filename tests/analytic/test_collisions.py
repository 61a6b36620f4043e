"""The rate of isolated collisions, against a sum over straight flights."""

import numpy as np
import pytest

from frozengas import analytic

# K × r³ as a function of cos θ, with the constants of docs/guide/physics.md.
ANGULAR = {
    "aligned": lambda cosine: (1 - 3 * cosine**2) * 9 * np.sqrt(3) / (16 * np.pi**1.5),
    "isotropic": lambda cosine: -np.ones_like(cosine) * 3 / (4 * np.pi**1.5),
}


def middles(stop, count):
    return stop * (np.arange(count) + 0.5) / count


@pytest.mark.parametrize("form", ANGULAR)
def test_the_rate_is_the_flux_times_the_cross_section(form):
    """A flight that misses by b at the speed w gathers the phase A/(b²w).

    Its sin², summed over b, is ∫ sin²(A/(b²w)) b db = π|A|/(4w). The flux is w, at density 1.
    """
    along, around, seen = np.ix_(2 * middles(1, 200) - 1, middles(np.pi, 200), middles(np.pi, 99))
    # `seen` is the angle between the flight and the line of sight, so dt/r³ = sin(seen) d(seen).
    cosine = along * np.cos(seen) + np.sqrt(1 - along**2) * np.cos(around) * np.sin(seen)
    phase = np.pi * np.mean(ANGULAR[form](cosine) * np.sin(seen), axis=2)
    rate = 2 * np.pi * np.pi / 4 * np.abs(phase).mean()
    assert analytic.collision_rate(form) == pytest.approx(rate, rel=3e-4)
    np.testing.assert_allclose(analytic.collision_rate(form, [0, 0.3]), [0, 0.3 * rate], rtol=3e-4)
