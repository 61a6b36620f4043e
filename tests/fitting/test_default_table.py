from types import SimpleNamespace

import numpy as np
import pytest
from filelock import FileLock

import frozengas
from frozengas.fitting import default_table
from frozengas.fitting.default_table import cached_table, default_job

SMALL = {"cloud.atoms": 5, "run.realizations": 512}


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.setattr(default_table, "cache", SimpleNamespace(folder=lambda: tmp_path))
    monkeypatch.setattr(default_table, "_ranks", lambda: None)
    return default_job("signal").updated(SMALL)


def test_table_is_kept_for_its_own_job_only(job, capsys):
    _, path = cached_table(job)
    assert "Computing" in capsys.readouterr().err
    assert cached_table(job)[1] == path
    assert not capsys.readouterr().err
    assert cached_table(job.updated({"run.seed": 3}))[1] != path


def test_partial_table_is_continued_and_a_damaged_one_replaced(job, capsys):
    whole, path = cached_table(job)
    path.write_bytes(path.read_bytes()[:5000])
    np.testing.assert_array_equal(cached_table(job)[0].signal, whole.signal)
    frozengas.run(job.updated({"run.realizations": 256}), path, overwrite=True)
    np.testing.assert_array_equal(cached_table(job)[0].signal, whole.signal)
    assert "Continuing from 256" in capsys.readouterr().err


def test_second_fit_waits_for_the_first(job, monkeypatch):
    whole, path = cached_table(job)
    finished = path.rename(path.with_name("finished.h5"))
    with FileLock(path.with_suffix(".turn"), thread_local=False) as lock:

        def finish_first_fit(message):
            assert "Waiting" in message
            finished.rename(path)
            lock.release()

        monkeypatch.setattr(default_table, "say", finish_first_fit)
        np.testing.assert_array_equal(cached_table(job)[0].signal, whole.signal)
    assert not finished.exists()
