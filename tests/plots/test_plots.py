import numpy as np
import pytest
from matplotlib.collections import PolyCollection, QuadMesh
from matplotlib.figure import Figure

import frozengas
from frozengas import InputError
from frozengas.analysis.catalog import TABLES
from frozengas.cli.commands import TABLE_NAMES
from frozengas.output.files import check_image
from frozengas.plots import style
from frozengas.plots.overlays import EXACT

pytestmark = [
    pytest.mark.xdist_group("plots"),
    pytest.mark.filterwarnings("ignore::UserWarning:.*test_plots"),  # the notes of small results
]

TIME = {"start": 0, "stop": 3, "points": 31}
LAB = {"density": 2.25e9, "mu": 492, "mu_prime": 126}
POSITIONS = [[0, 0, 0], [0, 0, 0.7], [0.6, 0.3, 0]]


def run(realizations=40, **sections):
    return frozengas.run({"cloud": {"atoms": 10}, "run": {"realizations": realizations}} | sections)


@pytest.fixture(scope="module")
def full():
    return run(
        300,
        lab=LAB,
        sweep={"u": [0, 4], "detuning": [0, 2], "time": TIME},
        spectrum={"frequency": {"start": -3, "stop": 4, "points": 36}, "broadening": 0.3},
        localization={"power": [-1, 1], "radius": [0, 0.4, 0.6, 0.8, 1.2]},
    )


@pytest.fixture(scope="module")
def large():
    detuning = {"start": -20, "stop": 20, "points": 81}
    return run(sweep={"u": list(range(14)), "detuning": detuning, "time": TIME}, lab=LAB)


def lines(ax, label):
    return [line.get_xydata().T for line in ax.lines if line.get_label() == label]


def test_the_signal_has_a_panel_for_each_u_a_line_for_each_detuning_and_error_bands(full):
    axes = full.plot().axes
    assert [ax.get_title() for ax in axes] == ["$u$ = 0", "$u$ = 4$v$"]
    ((x, y),) = lines(axes[1], r"$\Delta$ = 2$v$ (1.55 MHz)")
    assert x == pytest.approx(full.time / 4.878, rel=2e-3)
    assert np.array_equal(y, full.signal[1, 1])
    band = [c for c in axes[1].collections if isinstance(c, PolyCollection)][1]
    assert band.get_paths()[0].vertices[:, 1].max() == (full.signal + full.signal_error)[1, 1].max()
    assert (len(lines(axes[0], EXACT.label)), len(lines(axes[1], EXACT.label))) == (2, 0)


def test_a_laboratory_plot_has_the_jobs_units_on_the_opposite_sides(large):
    figure = large.plot("widths", u=4)
    figure.draw_without_rendering()
    (ax,) = figure.axes
    top, right = ax.child_axes
    assert (ax.get_xlabel(), top.get_xlabel()) == ("time (µs)", "time $vt$")
    assert (ax.get_ylabel(), right.get_ylabel()) == ("half width (MHz)", "half width ($v$)")
    assert np.divide(top.get_xlim(), ax.get_xlim()) == pytest.approx(4.878, rel=2e-3)
    assert np.divide(ax.get_ylim(), right.get_ylim()) == pytest.approx(0.7764, rel=2e-3)
    ((_, y),) = lines(ax, "FWHM/2")
    assert y == pytest.approx(large.widths(u=4).fwhm_MHz[0, 1:] / 2, nan_ok=True)


@pytest.mark.parametrize(
    "kind", ["signal", "amplitude", "lineshape", "spectrum", "radial", "moments", "lengths"]
)
def test_the_exact_curve_of_each_kind_runs_through_the_simulation(full, kind):
    for ax in full.plot(kind, u=0).axes:
        simulated = [line for line in ax.lines if line.get_linewidth() == 1.3]
        assert ax.get_xlabel()
        assert simulated
        for line, exact in zip(simulated, lines(ax, EXACT.label), strict=True):
            x, y = line.get_xydata()[1:].T
            assert np.abs(y - np.interp(x, *exact)).mean() <= 0.13 * np.abs(y).max() + 1e-12


@pytest.mark.parametrize(
    ("sections", "slope", "is_solved"),
    [
        ({"cloud": {"shape": "gaussian", "atoms": 3, "probe": "random"}}, 2**-1.5, True),
        ({"model": "rubidium", "cloud": {"atoms": 3, "primed": 2}}, 1, False),
        ({"model": "cesium", "cloud": {"atoms": 4}}, 0.75 / 2**0.5, False),
        ({"model": "spin", "cloud": {"atoms": 2}}, 0.697778, True),
        ({"cloud": {"atoms": 3, "exclusion": 0.5}}, None, False),
    ],
)
def test_each_model_gets_the_theory_that_holds_for_it(sections, slope, is_solved):
    result = run(4, sweep={"time": [0, 0.5, 1]}, **sections)
    (ax,) = result.plot().axes
    rises = [y[-1] / x[-1] / (np.pi**0.5 / 2) for x, y in lines(ax, "initial rise")]
    assert rises == pytest.approx([slope] if slope else [], rel=1e-5)
    assert bool(lines(ax, EXACT.label)) == is_solved
    assert not lines(result.plot(theory=False).axes[0], "initial rise")


def test_a_fixed_cloud_lies_on_its_rabi_oscillation():
    cloud = {"shape": "fixed", "positions": POSITIONS}
    result = run(1, cloud=cloud, sweep={"detuning": 1, "time": TIME})
    ((x, y),) = lines(result.plot().axes[0], EXACT.label)
    assert np.interp(result.time, x, y) == pytest.approx(result.signal[0, 0], abs=1e-4)


def test_a_large_sweep_becomes_color_maps_and_says_what_it_leaves_out(large):
    with pytest.warns(UserWarning, match="12 of 14 values of u. Choose others with --u"):
        *maps, bar = large.plot().axes
    assert len(maps) == 12
    assert not any(ax.lines for ax in maps)
    (mesh,) = maps[-1].collections
    assert isinstance(mesh, QuadMesh)
    assert np.array_equal(mesh.get_array(), large.signal[-1])
    assert "signal" in bar.get_ylabel()


def test_widths_go_against_u_at_the_latest_time(large):
    (ax,) = large.plot("widths", against="u").axes
    ((x, y),) = lines(ax, "above resonance")
    assert x.tolist() == list(range(14))
    assert y == pytest.approx(large.widths().half_width_above_MHz[:, -1], nan_ok=True)
    with pytest.raises(InputError, match="It has time and u"):
        large.plot("widths", against="detuning")


def test_plots_go_on_the_callers_axes(full):
    figure = Figure()
    one, *two = figure.subplots(1, 3)
    assert full.plot(ax=one, theory=False) is figure
    assert [line.get_linestyle() for line in one.lines] == ["-", "-", "--", "--"]
    assert len(one.get_legend().texts) == 4
    full.plot("lineshape", two, time=[1, 2])
    assert [ax.get_title() for ax in two] == ["$u$ = 0", "$u$ = 4$v$"]
    assert len(figure.axes) == 3
    with pytest.raises(InputError, match="expected Matplotlib axes"):
        full.plot(ax=figure)


@pytest.mark.parametrize("kind", [kind for kind in TABLES if kind != "sequence"])
def test_one_point_of_one_realization_can_be_drawn_in_every_kind(kind):
    result = run(
        1,
        sweep={"u": 1, "time": 1},
        spectrum={"frequency": 0, "broadening": 1},
        localization={"power": 1, "radius": [0, 1]},
    )
    figure = result.plot(kind, ratio=1 if kind == "scaling" else None)
    figure.draw_without_rendering()
    ax = figure.axes[0]
    if kind == "widths":
        assert [text.get_text() for text in ax.texts] == ["not determined"]
    else:
        assert any(line.get_marker() == "o" for line in ax.lines)
    assert ("conjecture" in ax.get_ylabel()) == (kind == "scaling")
    assert kind in TABLE_NAMES


def test_a_title_stays_text(full, tmp_path):
    style.save(full.plot(u=4, title="$\\oops{ & <b> $\x1b 数"), tmp_path / "plot.svg")
    assert "$\\oops{ &amp; &lt;b&gt; $  数" in (tmp_path / "plot.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("suffix", "start"), [("PNG", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")]
)
def test_our_own_image_is_replaced_and_anothers_only_on_request(tmp_path, suffix, start):
    path, figure = tmp_path / f"plot.{suffix}", Figure(figsize=(1, 1))
    figure.savefig(path)
    with pytest.raises(InputError, match="--overwrite"):
        style.save(figure, path)
    style.save(figure, path, overwrite=True)
    figure.text(0, 0, "more")
    size = path.stat().st_size
    style.save(figure, path)
    assert path.read_bytes().startswith(start)
    assert path.stat().st_size > size


def test_the_command_needs_no_display_and_names_the_image_after_the_result(cli, tmp_path):
    frozengas.run({"sweep": {"u": 1, "detuning": [0, 1], "time": 1}}, tmp_path / "a.h5")
    done = cli("plot", "a.h5", "--kind", "lineshape", env={"DISPLAY": "", "MPLBACKEND": "TkAgg"})
    assert "Saved in a-lineshape.png" in done.stderr
    assert (tmp_path / "a-lineshape.png").read_bytes().startswith(b"\x89PNG")
    with pytest.raises(InputError, match=r"must end in \.png, \.pdf or \.svg"):
        check_image(tmp_path / "a.bmp")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a-lineshape.png", "a.h5"]
