"""Resonances named to the real ARC, through the command and through runs.

The expected numbers were computed apart from this package: the fields with ARC's own Stark maps,
and the signals by dense diagonalization over all initial m_j.
"""

import concurrent.futures
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import frozengas
from frozengas.engine.resonance.section import complete
from frozengas.engine.resonance.transfer import Transfer

DATA = Path(__file__).parents[2] / "data"
THESIS, _, CESIUM, RUBIDIUM_37 = json.loads((DATA / "resonances.json").read_text())
DOUBLETS = json.loads((DATA / "named-doublets.json").read_text())
AGREEMENT = 1e-4
POTASSIUM = ["K", "29s", "27d3/2 mj=1/2", "29p1/2", "28p1/2"]


def numbers(table):
    transfer = Transfer.of(table)
    return {
        "field": transfer.field,
        "zero_field_detuning": transfer.detuning(0),
        "slope": transfer.slope,
        "radial": transfer.radial,
        "pair_average": transfer.pair_average,
        "v": transfer.v(1e9),
        "exchange": transfer.exchange,
    }


def assert_agree(found, case):
    for key, value in case["expected"].items():
        assert found[key] == pytest.approx(value, rel=AGREEMENT), key


def assert_signal(result, case):
    assert np.all(abs(result.signal - case["signal"]) <= 4 * result.signal_error + 0.002)
    assert result.signal_error.max() < 0.01


@pytest.fixture
def fresh(tmp_path):
    """An empty cache and a home that cannot be written. Each import of ARC is noted in a file."""
    site = tmp_path / "site"
    site.mkdir()
    (site / "sitecustomize.py").write_text(
        "import sys\n"
        "def note(event, arguments):\n"
        "    if event == 'import' and arguments[0] == 'arc':\n"
        f"        print('asked', file=open({str(tmp_path / 'asked')!r}, 'a'), flush=True)\n"
        "sys.addaudithook(note)\n"
    )
    (tmp_path / "home").touch()  # Not even root can write below a file.
    path = os.pathsep.join([str(site), *filter(None, [os.environ.get("PYTHONPATH")])])
    cache = str(tmp_path / "cache")
    return {"HOME": str(tmp_path / "home"), "FROZENGAS_CACHE": cache, "PYTHONPATH": path}


def test_eight_runs_ask_once_and_go_on_without_arc(cli, job_file, tmp_path, fresh):
    names = THESIS["resonance"]
    sections = {
        "model": "sparse",
        "lab": {"density": "4e9 cm^-3"},
        "cloud": {"atoms": 5},
        "sweep": {"field": ["3.4 V/cm", "-3.4 V/cm"], "time": "1 us"},
        "run": {"realizations": 8},
    }
    job_file("0.toml", resonance=names, **sections)
    job_file("1.toml", resonance=names | {"final": names["final"][::-1]}, **sections)
    with concurrent.futures.ThreadPoolExecutor(8) as pool:
        list(pool.map(lambda i: cli("run", f"{i % 2}.toml", "-o", f"{i}.h5", env=fresh), range(8)))
    assert (tmp_path / "asked").read_text() == "asked\n"
    first, *others = (frozengas.load(tmp_path / f"{i}.h5") for i in range(8))
    assert all(other.job == first.job for other in others)
    assert all(np.array_equal(other.signal, first.signal) for other in others)
    assert first.signal[0, 0] == first.signal[0, 1] > 0
    assert_agree(numbers(first.job.to_dict()["resonance"]), THESIS)

    (tmp_path / "site" / "arc.py").write_text("raise ImportError('not here')")
    bare = fresh | {"FROZENGAS_CACHE": str(tmp_path / "another")}
    cli("run", "1.toml", "-o", "1.h5", "--set", "run.realizations=16", env=bare)
    assert frozengas.load(tmp_path / "1.h5").realizations == 16
    assert "pip install ARC" in cli("run", "0.toml", "-o", "new.h5", env=bare, code=2).stderr


def test_ranks_that_all_build_the_job_ask_once(mpiexec, tmp_path, fresh):
    job = DOUBLETS[1]["job"] | {"run": {"realizations": 500}}
    script = f"import frozengas; frozengas.run(frozengas.Job(**{job}), 'out.h5')"
    command = [*mpiexec, "-n", "2", sys.executable, "-c", script]
    subprocess.run(command, cwd=tmp_path, env=os.environ | fresh, timeout=180, check=True)
    assert (tmp_path / "asked").read_text() == "asked\n"
    result = frozengas.load(tmp_path / "out.h5")
    assert_signal(result, DOUBLETS[1])
    assert_agree(numbers(result.job.to_dict()["resonance"]), RUBIDIUM_37)


@pytest.mark.slow
def test_cesium_has_the_reference_numbers_and_signal(cli, tmp_path):
    state = "23P_{3/2}, |mj|=1/2"
    done = cli("resonance", "Cs", state, state, "23s", "24s", "--json", "--plot", "levels.svg")
    assert_agree(json.loads(done.stdout), CESIUM)
    assert "9% of other states into 23p3/2" in done.stderr
    assert "23s1/2 + 24s1/2" in (tmp_path / "levels.svg").read_text()
    job = frozengas.Job(**DOUBLETS[0]["job"]).updated({"run.realizations": 500})
    assert_signal(frozengas.run(job), DOUBLETS[0])


def test_a_field_that_dissolves_a_level_is_refused():
    table = complete(
        CESIUM["resonance"], dict.fromkeys([-90, 0, 90])
    )  # past two narrow crossings of 24s
    for given in (CESIUM["resonance"], table):
        with pytest.raises(frozengas.InputError, match=r"sweep.field: at -2000 .* lost its ident"):
            complete(given, {80: "", -2000: "sweep.field"})


@pytest.mark.slow
def test_potassium_with_a_d_state_is_reported_with_its_second_path(cli):
    done = cli("resonance", *POTASSIUM)
    assert done.stdout.startswith("K39 29s1/2 + 27d3/2 mj=1/2 → 29p1/2 + 28p1/2")
    assert "29s1/2 → 28p1/2 and 27d3/2 mj=1/2 → 29p1/2" in done.stderr


def test_a_state_that_the_shell_has_split_gets_a_hint(cli):
    done = cli("resonance", "Rb", "25s", "33s", "24p1/2", "34p3/2", "mj=3/2", code=2)
    assert "in quotes" in done.stderr
