import numpy as np
import pytest
from scipy.optimize import brentq

import frozengas
from frozengas import analytic
from frozengas.analysis.averages import half_sample_error
from frozengas.analysis.crossings import crossings

C = 4 * np.pi**1.5 / 3
PAIR = {"shape": "fixed", "positions": [[0, 0, 0], [0, 0, C ** (-1 / 3)]]}  # V = v
WIDE = {"start": -10, "stop": 10, "points": 41}


def run(realizations=1, seed=0, cloud=None, **sweep):
    return frozengas.run(
        {
            "cloud": cloud or {"atoms": 12},
            "interaction": {"form": "isotropic"},
            "sweep": sweep,
            "run": {"realizations": realizations, "seed": seed},
        }
    )


def test_one_neighbor_has_the_width_of_rabis_line_and_no_error():
    def line(detuning):
        rabi = np.hypot(detuning, 2)
        return (2 * np.sin(rabi / 2) / rabi) ** 2

    expected = brentq(lambda detuning: line(detuning) - line(0) / 2, 0, 5)
    widths = run(cloud=PAIR, detuning=WIDE, time=[0, 1]).widths()
    assert widths.axes == ("u", "time")
    assert widths.half_width_above[0, 1] == pytest.approx(expected, rel=1e-4)
    assert widths.half_width_below[0, 1] == pytest.approx(expected, rel=1e-4)
    assert widths.fwhm[0, 1] == pytest.approx(2 * expected, rel=1e-4)
    assert widths.fwhm_error[0, 1] == 0
    assert np.isnan(widths.fwhm[0, 0])
    assert widths.notes == ()


def test_the_gas_without_exchange_has_the_exact_width():
    widths = run(4000, cloud={"atoms": 100}, detuning=WIDE, time=[0.5, 1, 2]).widths()
    assert (widths.fwhm_error < 0.02 * widths.fwhm).all()
    assert (abs(widths.fwhm - 2 * analytic.half_width(widths.time)) < 3 * widths.fwhm_error).all()


def test_exchange_makes_the_line_wider_above_resonance_than_below():
    job = {"sweep": {"u": 4, "detuning": WIDE, "time": 15}, "run": {"realizations": 1000}}
    widths = frozengas.run(job).widths()
    # From an independent simulation of 16,000 clouds, good to 0.2.
    assert widths.half_width_above.item() == pytest.approx(5.6, abs=0.4)
    assert widths.half_width_below.item() == pytest.approx(3.7, abs=0.4)


@pytest.mark.parametrize(
    ("detuning", "time", "cure"),
    [
        ([-1, -0.5, 0, 0.5, 1], 1, "Widen it"),
        ([-8, 0, 8], 1, "Refine it to steps"),
        (WIDE, 15, "ripples"),
        ([1, 2, 3], 1, "Add detuning 0"),
        (0, 1, "Widen it"),
    ],
)
def test_a_grid_that_cannot_tell_gives_nan_and_the_cure(detuning, time, cure):
    result = run(500, detuning=detuning, time=time)
    with pytest.warns(UserWarning, match=cure):
        widths = result.widths()
    assert np.isnan([widths.fwhm, widths.fwhm_error, widths.half_width_above]).all()


def test_a_one_sided_grid_gives_one_half_and_no_fwhm():
    result = run(500, detuning={"start": 0, "stop": 8, "points": 17}, time=1)
    with pytest.warns(UserWarning, match="below resonance"):
        widths = result.widths()
    assert widths.half_width_above.item() == pytest.approx(2.93, abs=0.3)
    assert np.isnan([widths.half_width_below, widths.fwhm]).all()


def test_a_half_height_within_the_noise_of_the_grids_end_is_not_guessed():
    width = run(100, detuning=WIDE, time=1).widths().half_width_above.item()
    result = run(100, detuning={"start": 0, "stop": 1.002 * width, "points": 9}, time=1)
    assert np.isfinite(crossings(result.detuning, result.signal)[0])
    with pytest.warns(UserWarning, match="Widen it"):
        widths = result.widths()
    assert np.isnan(widths.half_width_above)
    assert any("within its noise" in note for note in widths.notes)


def test_one_realization_has_a_width_but_no_error():
    with pytest.warns(UserWarning, match="no error bars"):
        widths = run(1, detuning={"start": -40, "stop": 40, "points": 161}, time=0.2).widths()
    assert np.isfinite(widths.fwhm)
    assert np.isnan(widths.fwhm_error)


@pytest.mark.parametrize("realizations", [2, 7, 32])
def test_with_a_group_for_each_realization_both_jackknives_give_the_standard_error(realizations):
    result = run(realizations, detuning=[0, 1], time=[1, 2])
    assert half_sample_error(result, lambda s: s) == pytest.approx(result.signal_error, rel=1e-9)
    assert result.jackknife(lambda s: s)[1] == pytest.approx(result.signal_error, rel=1e-9)
