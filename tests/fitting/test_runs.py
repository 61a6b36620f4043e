"""The cache of runs, and who computes them."""

import json
import os
import signal
import subprocess
import threading
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from filelock import FileLock

import frozengas
from frozengas.cli.commands import FitCommand
from frozengas.cli.fit import carry_out
from frozengas.engine.scheduler import launching
from frozengas.fitting import runs
from frozengas.fitting.table import fitting

DATA = Path(__file__).parents[1] / "data" / "lab" / "clean.csv"
SMALL = {"cloud.atoms": 5, "run.realizations": 512}


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.setattr(runs, "cache", SimpleNamespace(folder=lambda: tmp_path))
    return fitting.default_job("signal").updated(SMALL)


def one_run(job, compute):
    return compute([job], "a table")[0]


def cached(job):
    return runs.Cores(1).carry_out(partial(one_run, job))


def test_table_is_kept_for_its_own_job_only(job, capsys):
    cached(job)
    assert "Computing" in capsys.readouterr().err
    cached(job.updated({"run.wall_time": 100}))
    assert not capsys.readouterr().err
    assert runs.place(job.updated({"run.seed": 3})) != runs.place(job)


def test_first_fit_prints_only_json_and_the_second_the_same(job, monkeypatch, capsys):
    monkeypatch.setattr(fitting, "default_job", lambda observable: job)
    said = []
    for _ in range(2):
        assert carry_out(FitCommand([DATA], as_json=True, no_plot=True, ranks="1")) == 0
        said.append(capsys.readouterr())
    assert json.loads(said[0].out) == json.loads(said[1].out)
    assert ["Computing" in text.err for text in said] == [True, False]
    (line,) = [line for line in said[1].err.splitlines() if "thesis's cloud" in line]
    assert "--job" in line


def test_table_is_computed_here_if_the_launcher_fails(job, monkeypatch, capsys):
    monkeypatch.setattr(launching, "find_mpiexec", lambda: "false")
    table = runs.Cores(2).carry_out(partial(fitting._default_table, job))
    assert table.realizations == SMALL["run.realizations"]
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
    whole, path = cached(job), runs.place(job)
    path.write_bytes(path.read_bytes()[:5000])
    np.testing.assert_array_equal(cached(job).signal, whole.signal)
    frozengas.run(job.updated({"run.realizations": 256}), path, overwrite=True)
    np.testing.assert_array_equal(cached(job).signal, whole.signal)
    assert "Continuing from 256" in capsys.readouterr().err


def test_second_fit_waits_for_the_first(job, monkeypatch):
    whole, path = cached(job), runs.place(job)
    finished = path.rename(path.with_name("finished.h5"))
    with FileLock(path.with_suffix(".turn"), thread_local=False) as lock:

        def finish_first_fit(message):
            if "Waiting" in message:
                finished.rename(path)
                lock.release()

        monkeypatch.setattr(runs, "say", finish_first_fit)
        np.testing.assert_array_equal(cached(job).signal, whole.signal)
    assert not finished.exists()
