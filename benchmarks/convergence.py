"""How the signal approaches that of the infinite gas: the law, and the N that 1% takes.

    python benchmarks/convergence.py FOLDER

Two independent runs resolve their difference poorly. So each sphere of 2N atoms is solved again
with only its inner N, and the scatter of the paired difference falls as N grows. The inner sphere
has the right density only on average, which adds about 0.2 to the coefficient of 1/N.
Finished steps are kept in FOLDER. It takes about 25 minutes on one core.
"""

import os
import sys
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from measuring import measured, row, table

from frozengas import Job
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.solvers.sparse.planning import plan
from frozengas.engine.solvers.sparse.problem import Problem
from frozengas.engine.solvers.sparse.solver import CloudSolver
from frozengas.engine.spec import shape_of

DETUNING = np.array([-8.0, -4, 0, 4, 8])
# For each u and last time: the pairs of clouds at each step from N to 2N.
LADDERS = {
    (0.5, 60): {25: 20_000, 50: 20_000, 100: 10_000, 200: 3000},
    (1, 60): {25: 20_000, 50: 20_000, 100: 20_000, 200: 5000, 400: 1000, 800: 100},
    (2, 30): {25: 20_000, 50: 20_000, 100: 20_000, 200: 5000, 400: 1000},
    (4, 15): {25: 40_000, 50: 40_000, 100: 40_000, 200: 16_000, 400: 4000, 800: 1000},
    (12, 15): {50: 20_000, 100: 20_000, 200: 8000, 400: 3000, 800: 1000, 1600: 250},
}


def times(last):
    return np.unique([1.0, 2, 4, 8, 15, *np.arange(15, last + 1, 15)])


def inner_half(clouds):
    """The probe, at the center, and the N nearest of the 2N other atoms."""
    nearest = np.argsort(np.sum(clouds**2, axis=-1), axis=1)[:, : clouds.shape[1] // 2 + 1]
    return np.take_along_axis(clouds, nearest[..., None], axis=1)


def step(u, last, atoms, pairs):
    """The signal at 2N, and its gain over N with the standard error: (3, detuning, time)."""
    sampler = Sampler(shape_of(Job(cloud={"atoms": 2 * atoms})), atoms)
    problems = [
        Problem(n, "aligned", 0.0, np.array([float(u)]), DETUNING, times(last), "auto")
        for n in (atoms, 2 * atoms)
    ]
    small, large = map(CloudSolver, problems)
    batch = min(plan(problem).batch for problem in problems)
    signals, gains = [], []
    for start in range(0, pairs, batch):
        indices = np.arange(start, min(start + batch, pairs))
        clouds = sampler.positions(indices)
        signals.append(large.solve(clouds, indices).values["signal"][:, 0].copy())
        inner = small.solve(inner_half(clouds), indices)
        gains.append(signals[-1] - inner.values["signal"][:, 0])
    signal, gain = np.concatenate(signals), np.concatenate(gains)
    return np.stack([signal.mean(0), gain.mean(0), gain.std(0, ddof=1) / np.sqrt(pairs)])


def ladder(folder, u, last):
    steps = {}
    for atoms, pairs in LADDERS[u, last].items():
        path = folder / f"sphere-u{u}-t{last}-n{atoms}-{pairs}.npy"
        if not path.exists():
            np.save(path, step(u, last, atoms, pairs))
        steps[atoms] = np.load(path)
    return steps


def atoms_for_one_percent(steps, reach):
    """From the steps with N ≥ 1.5 u·t, where 2N × gain is the coefficient of 1/N."""
    atoms = np.array(list(steps))[:, None, None]
    signal, gain, error = np.swapaxes(list(steps.values()), 0, 1)
    weight = (atoms >= 1.5 * reach) / (2 * atoms * error) ** 2
    coefficient = np.sum(weight * 2 * atoms * gain, axis=0) / weight.sum(axis=0)
    limit = signal[1] + gain[2:].sum(axis=0) + coefficient / (2 * atoms[-1])
    return 100 * coefficient / limit, 100 / np.sqrt(weight.sum(axis=0)) / limit


def report(ladders):
    sizes = [25 * 2**step for step in range(7)]
    print("2N × (S(2N) − S(N)) at Δ = 4, t = 15")
    table("u", *(f"N = {atoms}" for atoms in sizes))
    for (u, last), steps in ladders.items():
        cells = dict.fromkeys(sizes, "")
        for atoms, values in steps.items():
            cells[atoms] = measured(*2 * atoms * values[1:, 3, times(last) == 15].ravel())
        row(u, *cells.values())
    print("\nThe N at which a sphere is 1% low")
    table("u", "t", *(f"Δ = {detuning:g}" for detuning in DETUNING), "largest / u·t")
    for (u, last), steps in ladders.items():
        needed, error = atoms_for_one_percent(steps, u * times(last))
        for time, at, spread in zip(times(last), needed.T, error.T, strict=True):
            row(u, f"{time:g}", *map(measured, at, spread), f"{at.max() / (u * time):.0f}")


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    folder.mkdir(parents=True, exist_ok=True)
    report({key: ladder(folder, *key) for key in LADDERS})
