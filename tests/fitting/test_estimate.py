"""The fit on tables made from formulas, for which SciPy can check every number."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import least_squares

from frozengas.engine.datafiles.measurement import Measurement
from frozengas.engine.errors import InputError
from frozengas.fitting import estimate
from frozengas.fitting.doubts import doubts
from frozengas.fitting.plot import draw
from frozengas.fitting.replicas import Replicas
from frozengas.fitting.table.curves import SignalCurves, WidthCurves
from frozengas.fitting.table.grids import Lines, signal_grid, width_grid

U = np.geomspace(0.5, 64, 29)
VT = 0.1 * np.sinh(np.linspace(0, 8, 100))
TIME = np.linspace(0, 5, 60)
TRUTH = {"v": 4.0, "u": 6.0, "offset": 900.0, "scale": 1000.0}
NOISE = np.random.default_rng(1).standard_normal(len(TIME))
RISE_95 = 3.8415


def signal(u, vt):
    return 1 - (1 + (1 + u) * vt) ** (-2 / (1 + u))


def width(u, vt):
    return np.hypot(5.7 / vt, 4) + u * vt / (3 + vt)


def exact(u, detuning, time, means):
    return Lines(u, detuning, time, Replicas(np.ones(2, int), np.stack([means, means])))


def signal_curves(u=U, time=VT):
    return SignalCurves(signal_grid(exact(u, np.zeros(1), time, signal(u[:, None, None], time))))


def lorentzian_lines(reach):
    u, vt = U[8:20], np.geomspace(0.1, 60, 24)
    detuning = np.sinh(np.linspace(-1, 1, 121) * np.arcsinh(reach))
    lines = 1 / (1 + (2 * detuning[:, None] / width(u[:, None, None], vt)) ** 2)
    return exact(u, detuning, vt, lines)


def model(v, u, offset, scale, time=TIME):
    return offset + scale * signal(u, v * time.clip(min=0))


def measured(value, error=None, time=TIME):
    return Measurement(time, value, None if error is None else error + 0 * time, "", ())


def fit(curves, measurement, fixed):
    curves.check(measurement, fixed)
    return estimate.fit(curves, [measurement], fixed)


@pytest.fixture(scope="module")
def curves():
    return signal_curves()


@settings(max_examples=5)
@given(v=st.floats(0.5, 20), u=st.floats(1, 30), scale=st.sampled_from([-3e-6, 1, 4e5]))
def test_truth_is_found_anywhere_in_the_plane(curves, v, u, scale):
    truth = {"v": v, "u": u, "offset": 2 * scale, "scale": scale}
    time = np.linspace(-0.5, 5, 56)
    found = fit(curves, measured(model(**truth, time=time), time=time), {})
    assert found.values == pytest.approx(truth, rel=3e-3)


@pytest.mark.parametrize("fixed", [(), ("u",), ("v",), ("offset",), ("scale", "v", "u")])
def test_interval_ends_where_the_profile_has_risen_by_3_84(curves, fixed):
    data, fixed = model(**TRUTH) + 3 * NOISE, {name: TRUTH[name] for name in fixed}

    def least(held):
        free = [name for name in TRUTH if name not in held]

        def residuals(x):
            return (model(**held, **dict(zip(free, x, strict=True))) - data) / 3

        start = [TRUTH[name] for name in free]
        best = least_squares(residuals, start, x_scale="jac").x if free else []
        return np.sum(residuals(best) ** 2)

    found = fit(curves, measured(data, 3.0), fixed)
    assert found.chi2 == pytest.approx(least(fixed), abs=0.03)
    for name, one in found.estimates.items():
        for end in one.interval:
            if name in fixed:
                assert end == fixed[name]
            else:
                assert least(fixed | {name: end}) - least(fixed) == pytest.approx(RISE_95, abs=0.1)
    assert not doubts(found)


def test_correlations_are_those_of_the_jacobian(curves):
    data = model(**TRUTH) + 3 * NOISE
    jacobian = least_squares(lambda x: model(*x) - data, list(TRUTH.values())).jac
    covariance = np.linalg.inv(jacobian.T @ jacobian)
    expected = covariance / np.sqrt(np.outer(np.diag(covariance), np.diag(covariance)))
    assert fit(curves, measured(data), {}).correlation == pytest.approx(expected, abs=0.005)


def test_row_with_a_large_error_hardly_counts(curves):
    data, error = model(**TRUTH), np.ones(len(TIME))
    data[1], error[1] = 5000, 1e5
    assert fit(curves, measured(data, error), {}).values == pytest.approx(TRUTH, rel=3e-3)


@pytest.mark.parametrize("times", [np.linspace(-1, 5, 20_000), np.repeat(TIME[::12], 4000)])
def test_long_record_is_binned_without_bias(curves, times):
    data = model(**TRUTH, time=times) + 3 * np.random.default_rng(2).standard_normal(len(times))
    found = fit(curves, measured(data, time=times), {})
    best = least_squares(lambda x: model(*x, time=times) - data, list(TRUTH.values())).x
    assert found.sigma == pytest.approx(3, rel=0.12)
    for one, expected in zip(found.estimates.values(), best, strict=True):
        assert one.value == pytest.approx(expected, abs=(one.high - one.low) / 10)


@pytest.mark.parametrize(
    ("data", "error", "warning"),
    [
        (model(4, 200, 900, 1e4) + NOISE, None, "best fit is at the table's edge: .* u from"),
        (model(300, 6, 900, 1000) + NOISE, None, "best fit is at the table's edge: .* v from"),
        (model(0.02, 6, 900, 1000) + 3 * NOISE, None, "do not constrain u"),
        (model(**TRUTH) + 3 * NOISE, 1.0, "χ² is too large"),
        (model(**TRUTH) + 3 * NOISE, 9.0, "χ² is too small"),
        (model(**TRUTH) + 9 * np.sin(4 * TIME) + NOISE, None, "residuals are correlated"),
        (model(**TRUTH) + NOISE + 40 * (TIME == 5), None, "point at 5 µs.* much farther"),
        (900 + NOISE, None, "no clear signal"),
    ],
)
def test_doubtful_fit_says_so(curves, data, error, warning):
    said = doubts(fit(curves, measured(data, error), {}))
    assert any(re.search(warning, sentence) for sentence in said), said


def test_understated_errors_give_the_intervals_of_estimated_ones(curves):
    data = model(**TRUTH) + 3 * NOISE
    stated, estimated = (fit(curves, measured(data, e), {}).estimates["v"] for e in (0.5, None))
    assert (stated.low, stated.high) == pytest.approx((estimated.low, estimated.high), rel=1e-3)


@pytest.mark.parametrize(
    ("grid", "warning"),
    [
        ({"u": np.array([0.0, 1, 16])}, "too few values of u"),
        ({"u": np.array([1.0, 16])}, "too few values of u"),
        ({"time": np.linspace(0, 60, 31)}, "too few times"),
    ],
)
def test_coarse_table_is_reported(grid, warning):
    curves = signal_curves(**grid)
    found = fit(curves, measured(model(**TRUTH) + NOISE, 1.0), {})
    assert warning in " ".join(doubts(found))


@pytest.mark.parametrize(
    ("data", "fixed", "cause"),
    [
        (measured(TIME[:4], time=TIME[:4]), {}, "too few for 4 parameters and the noise"),
        (measured(0 * TIME + 7), {}, "7 in every row"),
        (measured(TIME, time=-TIME), {}, "no time is positive"),
        (measured(TIME), {"u": 100}, "only u from 0.5 to 64"),
        (measured(TIME), {"v": 100}, "only v from .* to 29.8"),
    ],
)
def test_impossible_fit_is_refused(curves, data, fixed, cause):
    with pytest.raises(InputError, match=cause):
        fit(curves, data, fixed)


@pytest.mark.parametrize("kind", ["fwhm", "lorentzian"])
@pytest.mark.parametrize("broadening", [0.0, 3.0])
def test_widths_of_lorentzian_lines_add_and_come_in_megahertz(kind, broadening):
    grid, notes = width_grid(lorentzian_lines(3000), kind, broadening > 0)
    time = np.geomspace(0.05, 5, 12)
    megahertz = 4.0 * width(6.0, 4.0 * time) / math.tau + broadening
    found = fit(WidthCurves(grid, broadening), measured(megahertz, time=time), {})
    assert found.values == pytest.approx({"v": 4, "u": 6, "offset": 0, "scale": 1}, rel=0.01)
    assert not notes


def test_narrow_table_serves_where_it_has_widths():
    grid, notes = width_grid(lorentzian_lines(12), "fwhm", False)
    assert np.exp(grid.values[0]) == pytest.approx(width(grid.u[:, None], grid.time), rel=1e-4)
    assert "has widths only for" in notes[0]
    with pytest.raises(InputError, match=r"too few widths.* 2 FWHM on each side"):
        width_grid(lorentzian_lines(8), "lorentzian", False)


def test_plot_shows_data_fit_and_residuals_and_keeps_text_as_text(curves):
    data, text = model(**TRUTH) + 3 * NOISE, r"$\nonsense{$ in V"
    source = replace(measured(data, 3.0), name=text, label=text)
    figure = draw(fit(curves, source, TRUTH), [source], "")
    figure.draw_without_rendering()
    top, bottom = figure.axes
    assert (top.get_title(), top.get_ylabel()) == (text, text)
    assert top.lines[0].get_ydata() == pytest.approx(data)
    time, curve = top.lines[-1].get_data()
    assert curve == pytest.approx(model(**TRUTH, time=time), abs=0.05)
    assert bottom.lines[-1].get_ydata() == pytest.approx(NOISE, abs=0.02)
