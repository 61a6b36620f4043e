"""How far `auto` is from `syevr` on single clouds, and how near the spot check comes to failing.

python benchmarks/accuracy.py
"""

from unittest import mock

import numpy as np
import plain
from scipy.spatial.distance import pdist
from threadpoolctl import threadpool_limits

from frozengas.engine.solvers.sparse import checks
from frozengas.engine.solvers.sparse.direct import solve_directly
from frozengas.engine.solvers.sparse.planning import plan
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.solvers.sparse.solver import CloudSolver

# atoms, u, last time, clouds, and the distance of a pair that is put into each
CASES = [
    (100, 4, 15, 2000, None),
    (100, 12, 1000, 300, None),
    (100, 4, 15, 300, 1e-3),
    (250, 0.25, 15, 500, None),
    (600, 4, 15, 60, None),
    (1200, 4, 15, 8, None),
    (1500, 4, 15, 4, None),
]


def measure(atoms, u, last, count, pair):
    time = np.linspace(0, last, 101)
    problem = Problem(atoms, "aligned", 0.0, np.array([u], float), np.zeros(1), time, "auto")
    solver, generator = CloudSolver(problem), np.random.default_rng(0)
    differences, shares, closest = [], [], []

    def record(check, what, size, allowed, time):
        shares.append(size / (allowed + checks.ROUNDING * time * check._norm()))

    for _ in range(count):
        cloud = plain.sphere(atoms, generator)[None]
        if pair:
            cloud[0, 2] = cloud[0, 1] + [0, 0, pair]
        closest.append(pdist(cloud[0]).min())
        with mock.patch.object(checks.SpotCheck, "_require", record):
            solution = solver.solve(cloud, np.zeros(1, int))  # realization 0 is always checked
        differences.append(max(solution.figures["difference"]))
        if plan(problem).check == "residual":
            direct = {name: np.empty_like(x) for name, x in solution.values.items()}
            solve_directly(problem, cloud, direct)
            differences[-1] = max(np.abs(direct[x] - solution.values[x]).max() for x in direct)
    return plan(problem), differences, max(shares), min(closest)


def main():
    print("| N | u | t | Method | Clouds | Closest pair | Median | Largest | Of the limit |")
    print("|---" * 9 + "|")
    for atoms, u, last, count, pair in CASES:
        chosen, differences, share, closest = measure(atoms, u, last, count, pair)
        distance = f"{closest:.2g}" + " (put in)" * bool(pair)
        print(
            f"| {atoms} | {u} | {last} | `{chosen.method}` | {count} | {distance} "
            f"| {np.median(differences):.0e} | {max(differences):.0e} | {share:.1%} |",
            flush=True,
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
