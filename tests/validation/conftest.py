"""Results that are wrong in a known way."""

import h5py
import pytest

import frozengas


@pytest.fixture
def mislabeled(tmp_path):
    """Run `job` with `changes`, and label the result as that of `job`: a program with a bug."""

    def run(job, changes):
        path = tmp_path / "mislabeled.h5"
        frozengas.run(job.updated(changes), path, overwrite=True)
        with h5py.File(path, "r+") as file:
            file.attrs["job"] = job.to_toml()
            file["detuning"][:], file["time"][:] = job.detuning, job.time
        return frozengas.load(path)

    return run


@pytest.fixture
def stronger(mislabeled):
    """The result of a program whose couplings are all too large by `factor`."""

    def run(job, factor):
        changes = {"sweep.detuning": job.detuning / factor, "sweep.time": job.time * factor}
        return mislabeled(job, changes)

    return run
