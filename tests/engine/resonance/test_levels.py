"""Following a level, in systems of two or three states whose levels are known."""

import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from frozengas.engine.resonance.levels import Follower, follow, refined


def crossing(gap):
    """State 0 stays at 0, and state 1 falls through it at F = 10, where they repel by `gap`.

    A ladder of states, far away, dissolves state 0 at about F = 100.
    """
    energies = np.array([0, 10, 1e4, -1e4])
    coupling = np.diag([0.0, -1, 0, 0])
    coupling[0, 1:] = coupling[1:, 0] = gap / 20, 100, 100
    return Follower(energies, coupling, 0)


def test_a_level_is_pushed_away_as_two_states_say():
    level = Follower(np.array([5.0, 105.0]), np.array([[0, 3.0], [3.0, 0]]), 0).at(20.0)
    assert level.energy == pytest.approx(55 - np.hypot(50, 60))
    assert level.weight == pytest.approx((1 + 50 / np.hypot(50, 60)) / 2)


def test_a_narrow_crossing_is_passed_and_the_weight_ends_the_table():
    fields, lost = follow([crossing(0.02)], 0.1)
    # The weight is 1/(1 + 2(F/100)²), which is 0.4 at F = 86.6.
    assert 86.6 / 1.09 < fields[-1] <= 86.7
    assert lost == 0


def test_a_broad_crossing_ends_the_table():
    steady = Follower(np.array([0, 1e6]), np.array([[0, 1.0], [1.0, 0]]), 0)
    fields, lost = follow([steady, crossing(4.0)], 0.1)
    assert 8 < fields[-1] < 10.5
    assert lost == 1


def test_rows_are_added_until_a_spline_is_good_to_a_kilohertz_near_resonance():
    def detuning(field):
        return np.hypot(100, 60 * field) - 200

    rows = refined(detuning, [0.0, 1.0, 4.0, 16.0])
    near = np.linspace(2.8, 3.0, 50)
    np.testing.assert_allclose(
        CubicSpline(rows, detuning(np.array(rows)))(near), detuning(near), atol=3e-3
    )
    assert len(rows) < 40
