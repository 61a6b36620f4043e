"""Where the time of a run goes, and how near its kernels come to the core's peak arithmetic.

python benchmarks/breakdown.py
"""

import time
from collections import Counter
from unittest import mock

import numba
import numpy as np
from measuring import duration
from speed import WORKS, product
from threadpoolctl import threadpool_limits

from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.kernels.vectors import WIDTH, fold, view
from frozengas.engine.solvers.sparse import reductions
from frozengas.engine.solvers.sparse.kernels import phases, ql
from frozengas.engine.solvers.sparse.solver import CloudSolver
from frozengas.engine.sums.tally import Tally

STAGES = [
    ("Clouds", Sampler, "positions"),
    ("Reduction", reductions.Householder, "reduce"),
    ("Reduction", reductions.OneByOne, "reduce"),
    ("Levels", ql, "diagonalize"),
    ("Phases", phases, "amplitudes"),
    ("Spot checks", CloudSolver, "_check"),
    ("Exact sums", Tally, "add_batch"),
]
BUSY = 8 * WIDTH  # independent lanes, enough to hide the latency of a multiply-add


@numba.njit
def multiply_add(numbers, repeats):
    x = view(numbers, BUSY)[0]
    for _ in range(repeats):
        x = x * 0.5 + 0.25
    view(numbers, WIDTH)[0] = fold(x, WIDTH)


def peak_flops():
    def once(repeats=200_000):
        start = time.thread_time()
        multiply_add(np.ones(BUSY), repeats)
        return 2 * BUSY * repeats / (time.thread_time() - start)

    return max(once() for _ in range(200))


def reduction_flops(reduction, atoms, sites):
    """The textbook counts. Working out the couplings takes time too, but is not counted."""
    if isinstance(reduction, reductions.Householder):
        return len(sites) * 4 / 3 * atoms**3
    return np.sum(2 * atoms**2 * sites + 2 * atoms * sites**2)


def profile(work):
    seconds, flops = Counter(), []

    def timed(stage, function):
        def call(*arguments):
            start = time.thread_time()
            result = function(*arguments)
            seconds[stage] += time.thread_time() - start
            if stage == "Reduction":
                flops.append(reduction_flops(arguments[0], work.atoms + 1, arguments[3]))
            return result

        return call

    for stage, owner, name in STAGES:
        mock.patch.object(owner, name, timed(stage, getattr(owner, name))).start()
    start = time.process_time()
    product(work, "auto", work.realizations)
    total = time.process_time() - start
    mock.patch.stopall()
    seconds["The rest"] = total - seconds.total()
    return total, seconds, sum(flops)


def main():
    peak = peak_flops()
    for work in WORKS[:3]:
        product(work, "auto", 1)  # loads the kernels
    stages = [*dict.fromkeys(stage for stage, _, _ in STAGES), "The rest"]
    columns = ["Work", "Time", *stages, "Reduction: Gflop/s", "of peak"]
    print("| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")
    for work in WORKS:
        total, seconds, flops = profile(work)
        rate = flops / seconds["Reduction"]
        shares = " | ".join(f"{seconds[stage] / total:.0%}" for stage in stages)
        each = duration(total / work.realizations)
        print(f"| {work} | {each} | {shares} | {rate / 1e9:.0f} | {rate / peak:.0%} |", flush=True)
    print(f"\nPeak, from a loop of multiply-adds in registers: {peak / 1e9:.0f} Gflop/s")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
