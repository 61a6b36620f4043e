import numpy as np
import pytest

import frozengas
from frozengas.engine.solvers import solver_of

# Cesium's levels, with numbers given by hand so that ARC is not needed.
NAMED = {
    "atom": "Cs133",
    "initial": ["23p3/2 mj=1/2", "23p3/2 mj=1/2"],
    "final": ["23s1/2", "24s1/2"],
    "radial": [600, 400],
    "stark": [[79, 422], [80, 54], [81, -320], [82, -698]],
}


@pytest.fixture(scope="session")
def job_of():
    """A job for the Wigner solver in a box. Keywords change keys, with __ for the dot."""

    def make(model, atoms, primed=None, **changes):
        levels = {"model": model, "interaction": {"w": 0.25}, "sweep": {"u": 4}}
        job = frozengas.Job(
            **({"resonance": NAMED} if model == "a + a" else levels),
            cloud={"shape": "box", "atoms": atoms} | ({"primed": primed} if primed else {}),
            run={"solver": "wigner", "seed": 1},
        )
        usual = {"sweep.detuning": [-3, 0, 2], "sweep.time": [2.0, 0.0, 0.37, 1.1]}
        return job.updated(usual | {key.replace("__", "."): x for key, x in changes.items()})

    return make


@pytest.fixture(scope="session")
def signals():
    """Those of a job's first realizations, with the axes (realization, u, detuning, time)."""

    def solve(job, count=1, solver=None):
        if solver:
            job = job.updated({"run.solver": solver, "run.cluster": None})
        one = solver_of(job).build(job)
        return np.concatenate([one(range(r, r + 1)).values["signal"] for r in range(count)])

    return solve
