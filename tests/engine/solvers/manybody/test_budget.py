"""What is said of a problem before it is built."""

import math
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

from frozengas.engine.kernels.couplings import couplings, separations
from frozengas.engine.models import MODELS, with_levels
from frozengas.engine.solvers.manybody import budget, counts
from frozengas.engine.solvers.manybody.sweep import solve
from frozengas.engine.solvers.manybody.system import System

PROGRAM = 300e6  # bytes of Python, its libraries and Numba's compiler


@pytest.mark.parametrize(
    ("size", "states"),
    [
        (counts.counts(MODELS["rubidium"], 10, 10), 184_756),
        (counts.counts(MODELS["rubidium"], 100, 2), 5151),
        (counts.counts(MODELS["cesium"], 12, 0), 73_789),  # the central trinomial coefficient
        (counts.counts(MODELS["spin"], 12, 1), 13 * 8192),
        (counts.counts(MODELS["spin"], 5, 5), 252 * 1024),
    ],
)
def test_the_promised_sizes_fit_in_two_gigabytes(size, states):
    assert size.states == states
    assert PROGRAM + budget.peak_memory(size, 10_000, budget.choose_method(size, 1)) < 2e9


@pytest.mark.parametrize(
    ("model", "atoms"),
    [("rubidium", (40, 40)), ("rubidium", (10**15, 2)), ("cesium", (30, 0)), ("spin", (40, 1))],
)
def test_digits_are_the_logarithm_of_the_exact_count(model, atoms):
    exact = math.log10(counts.counts(MODELS[model], *atoms).states)
    assert counts.digits(MODELS[model], *atoms) == pytest.approx(exact, abs=1e-3)


@pytest.mark.parametrize(
    ("model", "method", "atoms"),
    [
        ("rubidium", "syevr", 6),
        ("rubidium", "lanczos", 10),
        ("cesium", "lanczos", 9),
        ("spin", "syevr", 4),
    ],
)
def test_the_estimate_covers_what_is_allocated(model, method, atoms):
    sites = {"rubidium": atoms + 5, "cesium": atoms, "spin": atoms + 1}[model]
    positions = np.random.default_rng(1).uniform(0, 2.5, (sites, 3))
    k, spins = [couplings(positions, "aligned", 0)], [separations(positions, 0)]
    build, size, inputs = {
        "rubidium": (
            lambda: System(MODELS["rubidium"], atoms, 5, 0.25),
            counts.counts(MODELS["rubidium"], atoms, 5),
            k,
        ),
        "cesium": (
            lambda: System(MODELS["cesium"], atoms, 0, 0.25),
            counts.counts(MODELS["cesium"], atoms, 0),
            k,
        ),
        "spin": (
            lambda: System(with_levels(MODELS["spin"], "3/2", None), atoms, 1, 0),
            counts.counts(MODELS["spin"], atoms, 1),
            spins,
        ),
    }[model]
    sweep = np.ones(1), np.ones(1), np.linspace(0, 1, 300)
    solve(build().realize(*inputs), *sweep, method)  # the compiler's memory is not the solver's
    tracemalloc.start()
    try:
        solve(build().realize(*inputs), *sweep, method)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert 0.1 < peak / budget.peak_memory(size, 300, method) < 1


def test_estimates_do_not_load_numba():
    code = "import sys, frozengas.engine.solvers.manybody.budget; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], timeout=60).returncode == 0
