import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import frozengas
from frozengas import InputError, analytic

pytestmark = pytest.mark.xdist_group("tables")

LAB = {"density": 2.25e9, "mu": 492, "mu_prime": 126}
V = 4.878  # rad/µs, at that density: the thesis's fit
SPACING = 1e4 / 2.25e9 ** (1 / 3)  # µm


@pytest.fixture(scope="module")
def result():
    return frozengas.run(
        {
            "lab": LAB,
            "cloud": {"atoms": 10},
            "sweep": {
                "u": [0, 1, 2.125, 4],
                "detuning": {"start": -12, "stop": 12, "points": 25},
                "time": {"start": 0, "stop": 2, "points": 21},
            },
            "run": {"realizations": 200},
        }
    )


def localized(cloud, power, realizations=1, **sweep):
    return frozengas.run(
        {
            "lab": LAB,
            "cloud": cloud,
            "interaction": {"form": "isotropic"},
            "sweep": {"u": 0, "time": [0, 1, 3]} | sweep,
            "localization": {"power": power, "radius": [0.5, 1, 1.5]},
            "run": {"realizations": realizations},
        }
    )


def test_the_lineshape_is_by_default_the_latest(result):
    line = result.lineshape()
    assert line.axes == ("u", "time", "detuning")
    assert line.time.tolist() == [2]
    assert np.array_equal(line.signal[:, 0], result.signal[..., -1])
    assert np.array_equal(line.signal_error[:, 0], result.signal_error[..., -1])


def test_a_lineshape_between_two_times_is_that_of_a_run_at_that_time_or_nan(result):
    direct = frozengas.run(result.job.updated({"sweep.time": 1.234}))
    with pytest.warns(UserWarning, match=r"interpolated. For \|Δ\| ≥ 10 v"):
        line = result.lineshape(1.234)
    is_near = np.abs(result.detuning) < 10
    assert np.isnan(line.signal[..., ~is_near]).all()
    pulls = (line.signal[:, 0] - direct.signal[..., 0]) / direct.signal_error[..., 0]
    assert np.abs(pulls[:, is_near]).max() < 1
    ratio = line.signal_error[:, 0] / direct.signal_error[..., 0]
    assert ratio[:, is_near].mean() == pytest.approx(1, abs=0.15)


def test_a_lineshape_is_never_extrapolated_nor_interpolated_for_a_fixed_cloud(result):
    with pytest.raises(InputError, match=r"run from 0 .* to 2 "):
        result.lineshape(2.5)
    cloud = {"shape": "fixed", "positions": [[0, 0, 0], [0, 0, 0.1]]}
    with pytest.raises(InputError, match=r"Add that time to sweep\.time"):
        frozengas.run({"cloud": cloud}).lineshape(1.234)


def test_a_laboratory_job_has_both_kinds_of_unit(result):
    widths = result.widths(u=4, time="204.8 ns")
    assert widths.time.tolist() == [1]
    assert widths.time_us == pytest.approx(1 / V, rel=2e-3)
    assert widths.fwhm_MHz == pytest.approx(widths.fwhm * V / (2 * np.pi), rel=2e-3)
    assert widths.fwhm_MHz_error == pytest.approx(widths.fwhm_error * V / (2 * np.pi), rel=2e-3)


@settings(max_examples=40)
@given(st.lists(st.integers(0, 24), min_size=1, max_size=4, unique=True), st.integers(0, 20))
def test_each_row_holds_the_value_at_its_coordinates(result, places, moment):
    columns = result.table(detuning=result.detuning[places], time=f"{moment / 10}").columns()
    assert len(columns["u"]) == 4 * len(places)
    for u, detuning, signal in zip(
        columns["u"], columns["detuning"], columns["signal"], strict=True
    ):
        assert signal == result.signal[result.u == u, round(detuning) + 12, moment].item()


@settings(max_examples=40)
@given(st.sampled_from(["u", "time", "detuning"]), st.text("0123456789.,-e usMHznaif$", max_size=8))
def test_any_text_as_a_choice_gives_a_table_or_a_message(result, axis, text):
    try:
        outcome = result.table(**{axis: text}).signal.size > 0
    except InputError as error:
        outcome = str(error).startswith(f"{axis}: ")
    assert outcome


@pytest.mark.parametrize(
    ("name", "choices", "message"),
    [
        ("signal", {"u": 3}, "nearest that it has: 2.125 and 4"),
        ("signal", {"u": []}, "empty"),
        ("signal", {"time": "2 MHz"}, "expected a time"),
        ("signal", {"power": 1}, "does not apply"),
        ("widths", {"detuning": 0}, "It takes u and time"),
        ("widht", {}, 'Did you mean "widths"'),
        ("spectrum", {}, r"\[spectrum\] section"),
        ("lengths", {}, "localization.power"),
        ("radial", {}, "localization.radius"),
        ("scaling", {}, "needs the ratio"),
        ("scaling", {"ratio": -1}, "zero or more"),
        ("scaling", {"ratio": 1, "u": 12}, "needs the sparse signal at u = 6.042"),
        ("scaling", {"ratio": 1, "u": 0}, "give w"),
    ],
)
def test_a_wrong_request_is_explained(result, name, choices, message):
    with pytest.raises(InputError, match=message):
        result.table(name, **choices)


def test_the_scaling_rule_stretches_the_sparse_signal_and_says_that_it_is_a_conjecture(result):
    with pytest.warns(UserWarning, match="conjecture"):
        scaled = result.scaling_rule(1, u=4)
    # At N′ = N, the rule reads u = (4 + 1/4)/2 at twice the density, and halves the signal.
    assert scaled.conjectured_signal[0, 0] == pytest.approx(result.signal[2] / 2, abs=1e-12)
    assert scaled.time == pytest.approx(result.time / 2)
    assert scaled.detuning == pytest.approx(result.detuning * 2)
    ratio = scaled.conjectured_signal_error[0, 0, :, 1:] / (result.signal_error[2, :, 1:] / 2)
    assert ratio.mean() == pytest.approx(1, abs=0.15)
    assert not any("interpolated" in note for note in scaled.notes)


def test_the_scaling_rule_says_where_it_interpolates_and_is_the_signal_for_one_primed_atom(result):
    with pytest.warns(UserWarning, match="conjecture|interpolated"):
        notes = result.scaling_rule(1, w=0, u=1).notes
    assert any("u = 0.5 is interpolated" in note for note in notes)
    with pytest.warns(UserWarning, match="conjecture"):
        alone = result.scaling_rule(0, w=0)
    assert alone.conjectured_signal[0] == pytest.approx(result.signal, abs=1e-12)


def test_the_lengths_of_two_neighbors_are_means_weighted_by_the_squared_couplings():
    radii = np.array([0.6, 0.8])
    cloud = {"shape": "fixed", "positions": [[0, 0, 0], [0.6, 0, 0], [0, 0.8, 0]]}
    lengths = localized(cloud, [-2, 0, 1]).localization_lengths()
    assert lengths.power.tolist() == [-2, 1]
    for row, power in enumerate(lengths.power):
        expected = np.average(radii**power, weights=radii**-6) ** (1 / power)
        assert lengths.length[0, 0, row, 1:] == pytest.approx(expected, rel=1e-9)
        assert lengths.length_um[0, 0, row, 1:] == pytest.approx(expected * SPACING, rel=1e-9)
    assert (lengths.length_error[..., 1:] == 0).all()
    assert np.isnan(lengths.length[..., 0]).all()


def test_the_gas_has_the_exact_length_and_no_error_bar_where_there_is_no_variance():
    with pytest.warns(UserWarning, match="infinite variance"):
        lengths = localized({"atoms": 100}, [-2, -1], 1500).localization_lengths(time=[1, 3])
    assert np.isnan(lengths.length_error[0, 0, 0]).all()
    assert np.isfinite(lengths.length).all()
    exact = analytic.localization_length(-1, 0, [1, 3])
    assert (lengths.length_error[0, 0, 1] < 0.03 * exact).all()
    assert (abs(lengths.length[0, 0, 1] - exact) < 3 * lengths.length_error[0, 0, 1]).all()


def test_the_radial_table_covers_all_distances_and_adds_up_to_the_signal():
    result = localized({"atoms": 30}, 1, 40, u=[0, 2])
    radial = result.table("radial")
    assert radial.radius_inner.tolist() == [0, 0.5, 1, 1.5]
    assert radial.radius_outer.tolist() == [0.5, 1, 1.5, np.inf]
    assert radial.radial_signal.sum(axis=2) == pytest.approx(result.signal, abs=1e-8)
