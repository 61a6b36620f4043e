"""Chapter 7's two guesses for many s′ atoms."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from frozengas import analytic


def linear(u, detuning, time):
    return 0.1 * u - 0.02 * detuning + 0.03 * time


@pytest.mark.parametrize("ratio", [0, 0.25, 3])
def test_rate_equation_solves_the_law_of_mass_action(ratio):
    def rate(time, x):  # per primed atom: s s′ forward, p p′ back
        return 0.7 * ((1 - ratio * x) * (1 - x) - ratio * x * x)

    solved = solve_ivp(rate, (0, 2), [0.0], rtol=1e-10, atol=1e-12).y[0, -1]
    assert analytic.rate_equation(ratio, 2, rate=0.7) == pytest.approx(solved, abs=1e-8)


def test_scaling_rule_has_the_right_limits():
    assert analytic.scaling_rule(linear, 0, 4, 1, 2) == pytest.approx(linear(4, 1, 2))
    early = analytic.scaling_rule(lambda u, delta, t: analytic.signal(delta, t), 3, 4, 1, 1e-7)
    assert early == pytest.approx(np.sqrt(np.pi) / 2 * 1e-7, rel=1e-6)


def test_scaling_rule_counts_the_same_pairs_when_the_species_swap_roles():
    ratio, u, detuning, time = 0.25, 4, 1, 2
    swapped = analytic.scaling_rule(linear, 1 / ratio, 1 / u, detuning / ratio, time * ratio)
    assert ratio * analytic.scaling_rule(linear, ratio, u, detuning, time) == pytest.approx(swapped)


def test_scaling_rule_interpolates_a_table_and_never_extrapolates():
    axes = {"u": np.array([4, 0, 1]), "detuning": np.array([0.5]), "time": np.linspace(0, 9, 4)}
    table = SimpleNamespace(**axes, signal=linear(*np.ix_(*axes.values())))
    found = analytic.scaling_rule(table, 1, 4, 1, [0, 2])
    assert found == pytest.approx(linear(2.125, 0.5, np.array([0, 4])) / 2)
    with pytest.raises(ValueError, match="time from 10 to 10, but the table covers 0 to 9"):
        analytic.scaling_rule(table, 1, 4, 1, 5)
