"""`validate` on a result of the Wigner solver."""

import numpy as np
import pytest

import frozengas
from frozengas.engine.solvers.wigner import realizations
from frozengas.engine.solvers.wigner.pairs import pair_couplings
from frozengas.validation import approximation, validate

PLACES = 2.5 * np.random.default_rng(0).random((16, 3))


@pytest.fixture(autouse=True)
def few_states(monkeypatch):
    monkeypatch.setattr(approximation, "_MOST_STATES", 100)
    monkeypatch.setattr(approximation, "_EARLY_CLOUDS", 40)


def report(model, cloud, **sections):
    sweep, run = {"u": 2, "time": [1, 3]}, {"solver": "wigner", "realizations": 2}
    job = frozengas.Job(model=model, cloud=cloud, sweep=sweep, run=run, **sections)
    found = validate(frozengas.run(job))
    return found, {row.name.split(",")[0]: row for row in found.rows}


@pytest.mark.parametrize(
    ("model", "cloud", "cut"),
    [
        ("rubidium", {"atoms": 30, "primed": 30}, "4 + 4 atoms (sphere)"),
        ("cesium", {"atoms": "infinite"}, "5 atoms (box)"),
        ("spin", {"shape": "lattice", "sites": [4, 4, 1]}, "3 + 1 atoms (lattice 2 × 2 × 1)"),
        ("rubidium", {"shape": "fixed", "positions": PLACES, "primed": 4}, "8 + 2 atoms (fixed)"),
    ],
)
def test_a_job_is_cut_down_and_solved_both_ways(model, cloud, cut):
    found, rows = report(model, cloud, pulse=[{"duration": 0.5, "detuning": 1}])
    assert found.passed
    assert f"The cut-down job has {cut}" in " ".join(found.remarks)
    assert 1e-4 < abs(rows["difference from the exact solver"].deviation) < 0.1
    assert rows["initial slope"].verdict == "pass"


def test_a_wrong_coupling_fails_the_initial_slope(monkeypatch):
    monkeypatch.setattr(realizations, "pair_couplings", lambda *x: 1.6 * pair_couplings(*x))
    found, rows = report("rubidium", {"shape": "fixed", "positions": PLACES, "primed": 8})
    assert found.failures == [rows["initial slope"]]
