import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from frozengas.analysis.crossings import Fault, crossings, half_widths

LATE = np.array([15.0])
EXACT_AT_15 = 2.251  # first crossing of the infinite gas at u = 0, from mpmath


def exact_line(detuning, time):
    """u = 0: Rabi oscillations, averaged over the Lévy law of V² = ΣK². Shape (detuning, time)."""
    v = np.arange(0.002, 60, 0.004)[:, None, None]
    rabi = np.hypot(detuning[:, None], 2 * v)
    weight = 0.004 * np.exp(-1 / (4 * v**2)) / (np.sqrt(np.pi) * v**2)
    tail = 0.5 / (np.sqrt(np.pi) * 60)
    return np.sum(weight * (2 * v / rabi * np.sin(rabi * time / 2)) ** 2, axis=0) + tail


def lorentzian(detuning, width, center=0.0):
    return (1 / (1 + ((detuning - center) / width) ** 2))[:, None]


@settings(derandomize=True, deadline=None, max_examples=30)
@given(width=st.floats(1, 20), shift=st.floats(-0.3, 0.3), seed=st.integers(0, 99))
def test_shifted_line_on_a_shuffled_uneven_grid(width, shift, seed):
    grid = np.sinh(np.arange(-25, 26) * 0.2)
    grid = np.random.default_rng(seed).permutation(np.append(grid, grid[30]))
    found = half_widths(grid, LATE, lorentzian(grid, width, shift * width), u=4)
    reach = width * np.sqrt(1 + 2 * shift**2)
    assert found.above == pytest.approx(reach + shift * width, rel=1e-3)
    assert found.below == pytest.approx(reach - shift * width, rel=1e-3)
    assert found.fwhm == pytest.approx(2 * reach, rel=1e-3)
    assert not found.advice


def test_ripples_are_refused_until_the_advice_is_taken():
    grid = np.linspace(-4, 4, 17)
    coarse = half_widths(grid, LATE, exact_line(grid, LATE))
    assert np.isnan(coarse.fwhm)
    assert coarse.above_fault == Fault.RIPPLES
    step = float(re.search(r"steps of (\S+) v", coarse.advice[0])[1])
    grid = step * np.arange(-35, 36)
    fine = half_widths(grid, LATE, exact_line(grid, LATE))
    assert [fine.above, fine.below] == pytest.approx([EXACT_AT_15] * 2, abs=0.003)


def test_first_crossing_is_taken():
    grid = np.linspace(-10, 10, 201)
    found = half_widths(grid, np.ones(1), np.cos(grid)[:, None] ** 2)
    assert found.above == pytest.approx(np.pi / 4, abs=1e-5)


@pytest.mark.parametrize(
    ("grid", "above", "below", "advice"),
    [
        (np.linspace(-8, 8, 32), Fault.NO_RESONANCE, Fault.NO_RESONANCE, "Add detuning 0"),
        (np.zeros(1), Fault.NOT_REACHED, Fault.NOT_REACHED, "Widen"),
        (np.linspace(0, 8, 17), Fault.NONE, Fault.NOT_REACHED, "width below resonance.*Widen"),
        (np.linspace(-0.3, 0.6, 10), Fault.NOT_REACHED, Fault.NOT_REACHED, "Widen"),
        (np.linspace(-9, 9, 7), Fault.COARSE, Fault.COARSE, "Refine"),
    ],
)
def test_unfit_grid_gives_nan_and_a_cure(grid, above, below, advice):
    found = half_widths(grid, LATE, lorentzian(grid, 2), u=4)
    assert (found.above_fault, found.below_fault) == (above, below)
    assert np.isnan([found.above, found.below]).ravel().tolist() == [bool(above), bool(below)]
    assert re.search(advice, found.advice[0])


def test_each_u_and_time_is_judged_alone():
    grid, time = np.linspace(-8, 8, 33), np.array([0.0, 1, 15])
    signal = np.broadcast_to(lorentzian(grid, 2) * (time > 0), (2, 33, 3))
    found = half_widths(grid, time, signal, u=[0, 1])
    assert found.above_fault.tolist() == [
        [Fault.NO_SIGNAL, Fault.NONE, Fault.RIPPLES],
        [Fault.NO_SIGNAL, Fault.NONE, Fault.NONE],
    ]


def test_crossing_moves_smoothly_past_a_grid_point():
    grid, widths = np.linspace(-8, 8, 33), np.linspace(1.99, 2.01, 21)
    above, _ = crossings(grid, np.stack([lorentzian(grid, width) for width in widths]))
    assert np.diff(above[:, 0]) == pytest.approx(0.001, rel=0.01)
