"""Run as a script, for whatever CPU Numba is told to compile for. Prints what it finds as JSON."""

import json
import re
from dataclasses import replace

import numpy as np

from frozengas.engine.kernels import vectors
from frozengas.engine.solvers.sparse.kernels import householder, lanczos, packed, phases, ql
from frozengas.engine.solvers.sparse.planning import plan
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.solvers.sparse.solver import CloudSolver

HOT = [
    householder._update_and_multiply,
    ql._sweep,
    phases._add_levels,
    packed.multiply,
    lanczos._project_out,
]


def differences():
    grid = np.linspace(0, 4, 21)
    problem = Problem(37, "aligned", 3.3, np.array([0, 2.0]), grid[:2], grid, "auto")
    clouds = np.random.default_rng(0).uniform(0, 3.3, (9, 38, 3))

    def signal(method):
        solver = CloudSolver(problem, replace(plan(problem), method=method, batch=9))
        return solver.solve(clouds, np.arange(9)).values["signal"]

    return {x: np.abs(signal(x) - signal("syevr")).max() for x in ("householder", "lanczos")}


def arithmetic(kernel):
    """x86 instructions that multiply or add doubles: one at a time, and by register name."""
    code = kernel.inspect_asm(kernel.signatures[0])
    operation = r"^\s+v?(?:fn?m(?:add|sub)\d+|mul|add|sub)"
    counts = {x: len(re.findall(rf"{operation}pd\s.*%{x}", code, re.M)) for x in ("ymm", "zmm")}
    return counts | {"scalar": len(re.findall(rf"{operation}sd\s", code, re.M))}


if __name__ == "__main__":
    found = {"width": vectors.WIDTH, "differences": differences()}
    print(json.dumps(found | {"arithmetic": {x.__name__: arithmetic(x) for x in HOT}}))
