"""The whole product against its peers, on one core: python benchmarks/speed.py

The product's time is that of `frozengas.run` with a result file: clouds, solver, spot checks,
sums and writing. Only imports and the loading of kernels are left out. The contestants take
turns, and the median CPU time of each counts. QuSpin needs the extra `benchmark`.
"""

import importlib.util
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import plain
from measuring import duration
from threadpoolctl import threadpool_limits

import frozengas

TIME = {"start": 0, "stop": 15, "points": 301}


class Work(NamedTuple):
    atoms: int
    u: list[float]
    detuning: list[float]
    realizations: int  # in each turn of the product
    dense_realizations: int  # in each turn of a peer
    turns: int

    def __str__(self):
        points = len(self.u) * len(self.detuning)
        return f"N = {self.atoms}, " + (f"u = {self.u[0]}" if points == 1 else f"{points} points")

    def job(self, realizations, solver="auto"):
        return {
            "cloud": {"atoms": self.atoms},
            "sweep": {"u": self.u, "detuning": self.detuning, "time": TIME},
            # The first clouds of seed 0 hold very close pairs, which take `syevr` twice as long.
            "run": {"realizations": realizations, "solver": solver, "seed": 1},
        }


WORKS = [
    Work(100, [4], [0], 20_000, 200, 5),
    Work(100, [0, 0.25, 1, 2, 4], [-4, -2, 0, 2, 4], 10_000, 10, 3),
    Work(800, [4], [0], 256, 4, 3),
    Work(4000, [4], [0], 16, 1, 1),
]


def product(work, solver, count):
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        return frozengas.run(work.job(count, solver), Path(folder, "result.h5"))


def script(work, amplitude, count):
    generator, grid = np.random.default_rng(0), np.linspace(*TIME.values())
    clouds = (plain.sphere(work.atoms, generator) for _ in range(count))
    return sum(plain.signal(x, work.u, work.detuning, grid, amplitude) for x in clouds) / count


def contestants(work):
    entries = {
        "auto": partial(product, work, "auto"),
        "plain script": partial(script, work, plain.with_scipy),
        "syevr": partial(product, work, "syevr"),
    }
    if importlib.util.find_spec("quspin"):
        entries["QuSpin"] = partial(script, work, plain.with_quspin)
    return entries


def seconds_per_realization(work):
    samples = {}
    for _ in range(work.turns):
        for name, run in contestants(work).items():
            count = work.realizations if name == "auto" else work.dense_realizations
            start = time.process_time()
            run(count)
            samples.setdefault(name, []).append((time.process_time() - start) / count)
    return {name: float(np.median(times)) for name, times in samples.items()}


def largest_difference(work):
    """That every contestant solves the same problem, shown on one fixed cloud."""
    cloud, grid = plain.sphere(work.atoms, np.random.default_rng(1)), np.linspace(*TIME.values())
    job = work.job(1) | {"cloud": {"shape": "fixed", "positions": cloud.tolist()}}
    ours = frozengas.run(job).signal
    peers = [plain.with_scipy, *[plain.with_quspin] * ("QuSpin" in contestants(work))]
    signals = (plain.signal(cloud, work.u, work.detuning, grid, peer) for peer in peers)
    return max(np.abs(ours - signal).max() for signal in signals)


def main():
    difference = max(largest_difference(work) for work in WORKS[:3])  # also loads every kernel
    peers = list(contestants(WORKS[0]))[1:]
    print("| Work | `auto` | " + " | ".join(peers) + " |\n" + "|---" * (len(peers) + 2) + "|")
    for work in WORKS:
        seconds = seconds_per_realization(work)
        cells = [f"{duration(seconds[x])} ({seconds[x] / seconds['auto']:.0f}×)" for x in peers]
        print(f"| {work} | {duration(seconds['auto'])} | {' | '.join(cells)} |", flush=True)
    print(f"\nLargest difference in the signal of one cloud, up to N = 800: {difference:.0e}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
