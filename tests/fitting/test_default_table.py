import json
import os
import signal
import subprocess
import threading
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from filelock import FileLock

import frozengas
from frozengas.cli.fit import fit
from frozengas.cli.work import fit as command
from frozengas.engine.scheduler import launching
from frozengas.fitting import default_table
from frozengas.fitting.default_table import cached_table, default_job

DATA = Path(__file__).parents[1] / "data" / "lab" / "clean.csv"
SMALL = {"cloud.atoms": 5, "run.realizations": 512}


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.setattr(default_table, "cache", SimpleNamespace(folder=lambda: tmp_path))
    monkeypatch.setattr(default_table, "_has_launcher", lambda: False)
    return default_job("signal").updated(SMALL)


def test_table_is_kept_for_its_own_job_only(job, capsys):
    _, path = cached_table(job)
    assert "Computing" in capsys.readouterr().err
    assert cached_table(job)[1] == path
    assert not capsys.readouterr().err
    assert cached_table(job.updated({"run.seed": 3}))[1] != path


def test_first_fit_prints_only_json_and_the_second_the_same(job, monkeypatch, capsys):
    monkeypatch.setattr(command, "default_job", lambda observable: job)
    said = []
    for _ in range(2):
        assert fit(DATA, as_json=True, no_plot=True) == 0
        said.append(capsys.readouterr())
    assert json.loads(said[0].out) == json.loads(said[1].out)
    assert ["Computing" in text.err for text in said] == [True, False]


def test_table_is_computed_here_if_the_launcher_fails(job, monkeypatch, capsys):
    monkeypatch.setattr(default_table, "_has_launcher", lambda: True)
    monkeypatch.setattr(launching, "ranks_to_start", lambda wanted: 2 if wanted else 1)
    monkeypatch.setattr(launching, "find_mpiexec", lambda: "false")
    assert cached_table(job)[0].realizations == SMALL["run.realizations"]
    assert "Going on in this process" in capsys.readouterr().err


def test_interrupted_first_fit_says_how_to_go_on(tmp_path):
    environment = os.environ | {"FROZENGAS_CACHE": str(tmp_path)}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(
        ["frozengas", "fit", DATA], cwd=tmp_path, env=environment, **pipes
    ) as run:
        watchdog = threading.Timer(180, run.kill)
        watchdog.start()
        assert any(line.startswith("Running") for line in run.stderr)
        run.send_signal(signal.SIGINT)
        out, err = run.communicate()
        watchdog.cancel()
    assert (run.returncode, out) == (75, ""), err
    assert "Run the same command again" in err
    assert "Traceback" not in err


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
