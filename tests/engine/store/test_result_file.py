"""The result file, as other programs see it."""

import h5py
import numpy as np
import pytest
import xarray

import frozengas
from frozengas import Job, Result
from frozengas.engine.observables import OBSERVABLES, Declaration
from frozengas.engine.runs.simulation import Simulation
from frozengas.engine.store.merging import merge

JOB = Job(
    cloud={"shape": "gaussian", "atoms": 12},
    sweep={"u": [0, 2], "detuning": [-1, 0, 1], "time": [0, 1, 2, 5]},
    spectrum={"frequency": {"start": -2, "stop": 2, "points": 5}, "broadening": [0.1, 0.5]},
    localization={"power": [-2, 0, 1], "radius": [0.5, 1, 1.5]},
    lab={"density": 2e9, "mu": 492, "mu_prime": 126},
    run={"realizations": 70, "seed": 3},
)
AXES = dict.fromkeys(("signal", "survival", "a0_real", "a0_imag"), ("u", "detuning", "time")) | {
    "spectrum": ("u", "detuning", "broadening", "frequency"),
    "moment": ("u", "detuning", "power", "time"),
    "radial_signal": ("u", "detuning", "radius", "time"),
}


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("result") / "result.h5"
    frozengas.run(JOB, path)
    return path


def test_xarray_opens_it_as_it_is(path):
    result = frozengas.load(path)
    with xarray.open_dataset(path) as dataset:
        for name, axes in AXES.items():
            assert dataset[name].dims == dataset[f"{name}_error"].dims == axes
            np.testing.assert_array_equal(dataset[name], result[name])
        assert dataset.radius.values.tolist() == [0.75, 1.25]
        assert dataset.radius_edges.values.tolist() == [0.5, 1, 1.5]
        assert "time_us" in dataset.signal.coords
        assert (dataset.attrs["format_version"], dataset.attrs["realizations"]) == (1, 70)


def test_its_job_attribute_reruns_it_to_the_same_bits(path):
    with h5py.File(path) as file:
        again = frozengas.run(Job.from_toml(file.attrs["job"]))
        for name in again.keys():  # noqa: SIM118
            np.testing.assert_array_equal(again[name], file[name])


def test_radial_bins_and_the_zeroth_moment_add_up_to_the_signal(path):
    result = frozengas.load(path)
    bins = result.radial_inside + result.radial_signal.sum(axis=2) + result.radial_beyond
    np.testing.assert_allclose(bins, result.signal, atol=1e-12)
    np.testing.assert_allclose(result.moment[:, :, 1], result.signal, atol=1e-12)
    assert result.radial_inside[..., 1:].all()
    assert result.radial_beyond[..., 1:].all()


def test_a_moment_without_variance_has_no_error_bar_unless_atoms_are_kept_apart(path):
    error = frozengas.load(path).moment_error[..., 1:]
    assert np.isnan(error[:, :, 0]).all()
    assert (error[:, :, 1:] > 0).all()
    apart = frozengas.run(JOB.updated({"cloud.exclusion": 0.3, "localization.power": [-4, -2]}))
    assert (apart.moment_error[..., 1:] > 0).all()


def test_errors_are_zero_where_nothing_is_random_and_nan_where_unknown():
    result = frozengas.run(JOB.updated({"run.realizations": 1}))
    assert not result.signal_error[..., 0].any()
    assert np.isnan(result.signal_error[..., 1:]).all()


def test_observables_that_are_not_asked_for_are_not_there():
    result = frozengas.run(JOB.updated({"spectrum": None, "localization": None}))
    with pytest.raises(AttributeError, match="no spectrum"):
        _ = result.spectrum


def test_the_state_decodes_as_the_specification_says(path):
    with h5py.File(path) as file:
        sums = file["state/a0_real_sums"]
        units = 2.0 ** (sums.attrs["exponent"] - 48 * np.arange(sums.shape[1]))
        total = np.einsum("glv,l->v", sums[()].astype(float), units)
        mean = sums.attrs["offset"] + total / file["state/counts"][()].sum()
        np.testing.assert_allclose(mean, file["a0_real"][()].ravel(), atol=1e-15)
        done = [first + 32 * k for _, first, count in file["state/done"] for k in range(count)]
        assert sorted(done) == list(range(70))


@pytest.mark.parametrize("name", ["format-1-sparse.h5", "format-1-merged-spin.h5"])
def test_files_of_released_formats_open_whole(request, tmp_path, name):
    path = request.config.rootpath / "tests" / "data" / name
    result = frozengas.load(path)
    with h5py.File(path) as file:
        assert result.realizations == file.attrs["realizations"]
        for key in file.keys() - {"state"}:
            np.testing.assert_array_equal(result[key], file[key])
    # Merging one file computes every average again from the sums that resuming would use.
    again = Result(merge([path], tmp_path / "again.h5"))
    for key in result.keys():  # noqa: SIM118
        np.testing.assert_allclose(again[key], result[key], rtol=1e-14)


SMALL = Job(cloud={"atoms": 5}, sweep={"time": [0, 1]}, run={"realizations": 40})


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("[cloud]", "[cloud]\nmagnetic = 3"),
        ("[cloud]", "[laser]\npower = 1\n[cloud]"),
        ('"sphere"', '"torus"'),
        ('"auto"', '"tensor"'),
        ("[interaction]", "[interaction]\nw = 0.5"),
    ],
)
def test_a_job_that_only_a_later_release_takes_is_not_called_damage(tmp_path, old, new):
    path = tmp_path / "result.h5"
    frozengas.run(SMALL, path)
    with h5py.File(path, "r+") as file:
        file.attrs["job"] = file.attrs["job"].replace(old, new)
    before = path.read_bytes()
    for attempt in (lambda: frozengas.load(path), lambda: frozengas.run(SMALL, path)):
        with pytest.raises(frozengas.InputError, match="newer release") as caught:
            attempt()
        assert "damaged" not in str(caught.value).removeprefix(str(path))
    assert path.read_bytes() == before


def test_a_new_observable_leaves_old_files_whole_and_has_its_own_errors(tmp_path, monkeypatch):
    old, new = tmp_path / "old.h5", tmp_path / "new.h5"
    straight = frozengas.run(SMALL.updated({"run.realizations": 64}))
    before = frozengas.run(SMALL, old)
    solve = Simulation.solve

    def with_parity(self, realizations):
        batch = solve(self, realizations)
        batch.values["parity"] = np.array(realizations) % 2.0
        return batch

    monkeypatch.setattr(Simulation, "solve", with_parity)
    monkeypatch.setitem(OBSERVABLES, "parity", Declaration(("u", "detuning"), lambda job: {}))
    assert frozengas.load(old).keys() == before.keys()
    continued = frozengas.run(straight.job, old)
    assert np.array_equal(continued.signal, straight.signal)
    assert "parity" not in continued
    frozengas.run(SMALL.updated({"run.seed": 1}), new)
    assert frozengas.load(new).parity_error.item() == pytest.approx(0.5 / np.sqrt(39))
    for order in ([old, new], [new, old]):
        merged = Result(merge(order, tmp_path / "both.h5", overwrite=True))
        assert (merged.realizations, "parity" in merged) == (104, False)


@pytest.mark.parametrize("is_repacked", [False, True])
def test_a_file_is_called_truncated_if_it_was_cut_anywhere_and_only_then(tmp_path, is_repacked):
    path = tmp_path / "result.h5"
    frozengas.run(SMALL, path)
    if is_repacked:  # into the oldest layout, which other programs write
        with h5py.File(path) as ours, h5py.File(tmp_path / "old.h5", "w", libver="earliest") as old:
            old.attrs.update(ours.attrs)
            for name in ours:
                ours.copy(name, old)
        path = tmp_path / "old.h5"
    whole, signal = path.read_bytes(), frozengas.load(path).signal.tobytes()
    for length in (4, 9, 30, 45, 60, len(whole) // 2, len(whole) - 1):
        path.write_bytes(whole[:length])
        with pytest.raises(frozengas.InputError, match=r"damaged \(it is truncated\)"):
            frozengas.load(path)
    path.write_bytes(whole.replace(signal, bytes(len(signal) - 1) + b"\1"))
    with pytest.raises(frozengas.InputError, match=r"damaged \((?!it is truncated)"):
        frozengas.load(path)
