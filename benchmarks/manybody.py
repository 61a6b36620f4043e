"""Speed, worst case and memory of the many-body solver, on one core. Prints Markdown.

python benchmarks/manybody.py speed    against QuSpin, which the extra `benchmark` installs
python benchmarks/manybody.py tail     the slowest of 1,000 realizations against the median
python benchmarks/manybody.py sizes    the largest jobs, against what --dry-run says of them
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from measuring import row, table, timed
from threadpoolctl import threadpool_limits

import frozengas
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.kernels.couplings import couplings
from frozengas.engine.runs import preflight
from frozengas.engine.solvers import plan_of
from frozengas.engine.solvers.manybody.realizations import ManyBodySolver
from frozengas.engine.solvers.manybody.sweep import solve
from frozengas.engine.spec import shape_of

U, W = 4.0, 0.25
ATOMS = 7  # s atoms, and as many s′ atoms
ACCURACY = 1e-8
PEER_TOLERANCES = 10.0 ** np.arange(-7, -14, -1)
SIZES = [
    ("rubidium", {"atoms": 10, "primed": 10}),
    ("rubidium", {"atoms": 100, "primed": 2}),
    ("cesium", {"atoms": 12}),
    ("spin", {"atoms": 12}),
    ("spin", {"atoms": 5, "primed": 5}),
]


def job_of(model, cloud, times=301, **run):
    sweep = {"u": U, "time": np.linspace(0, 15, times)}
    interaction = {} if model == "spin" else {"w": W}
    return frozengas.Job(model=model, cloud=cloud, interaction=interaction, sweep=sweep, run=run)


class Product:
    """The realizations of a job, one at a time: cloud, Hamiltonian, propagation and signal."""

    def __init__(self, times):
        self.job = job_of("rubidium", {"atoms": ATOMS, "primed": ATOMS}, times)
        self.sampler = Sampler(shape_of(self.job), self.job.run.seed)
        self.model = ManyBodySolver(self.job)
        self.solve(0)  # loads the kernels

    def solve(self, realization, method="lanczos"):
        problem = self.model.realize(realization, slice(None))
        return solve(problem, self.job.u, self.job.detuning, self.job.time, method)


class Peer:
    """The same model in QuSpin. Neither its basis nor its Hamiltonian is timed."""

    def __init__(self):
        os.environ["OMP_NUM_THREADS"] = "1"
        from quspin.basis import spin_basis_1d

        self.basis = spin_basis_1d(2 * ATOMS, Nup=ATOMS, pauli=False)
        self.start = self.basis.index("1" * ATOMS + "0" * ATOMS)
        self.in_p_prime = np.bitwise_count(self.basis.states % 2**ATOMS) / ATOMS

    def hamiltonian(self, positions):
        from quspin.operators import hamiltonian

        j = couplings(positions, "aligned", 0) * np.kron([[W, 1], [1, U]], np.ones((ATOMS, ATOMS)))
        terms = [["+-", [[j[a, b], a, b] for a, b in np.ndindex(j.shape) if a != b]]]
        checks = {"check_herm": False, "check_pcon": False, "check_symm": False}
        return hamiltonian(terms, [], basis=self.basis, dtype=np.float64, **checks).tocsr()

    def signal(self, matrix, time, tolerance):
        from quspin.tools.evolution import expm_multiply_parallel

        step = expm_multiply_parallel(matrix, a=-1j * time[1], dtype=np.complex128)
        state, work = np.zeros(self.basis.Ns, complex), np.zeros(2 * self.basis.Ns, complex)
        state[self.start] = 1
        signal = np.zeros(len(time))
        for i in range(1, len(time)):
            step.dot(state, work_array=work, overwrite_v=True, tol=tolerance)
            signal[i] = self.in_p_prime @ (state.real**2 + state.imag**2)
        return signal

    def race(self, matrix, time, expected):
        """Its time and error at the loosest tolerance that is accurate enough for this cloud."""
        for tolerance in PEER_TOLERANCES:
            signal, seconds = timed(self.signal, matrix, time, tolerance)
            if (difference := np.abs(signal - expected).max()) <= ACCURACY:
                return seconds, difference
        sys.exit(f"QuSpin and frozengas differ by {difference:.0e}.")


def speed(count=12):
    peer = Peer()
    table("Times", "frozengas", "QuSpin", "Median ratio", "Least", "Of the totals", "Difference")
    for times in (301, 2):
        product, rows = Product(times), []
        for realization, positions in enumerate(product.sampler.positions(range(count))):
            solved, ours = timed(product.solve, realization)
            theirs = peer.race(peer.hamiltonian(positions), product.job.time, solved.signal)
            rows.append((ours, *theirs))
        ours, theirs, difference = np.transpose(rows)
        ratios = np.median(theirs / ours), np.min(theirs / ours), theirs.sum() / ours.sum()
        medians = (f"{1e3 * np.median(seconds):.0f} ms" for seconds in (ours, theirs))
        row(times, *medians, *(f"{ratio:.1f}×" for ratio in ratios), f"{difference.max():.0e}")


def tail(count=1000):
    product = Product(301)
    solved, seconds = zip(*(timed(product.solve, r) for r in range(count)), strict=True)
    scales, median = np.array([one.scale for one in solved]), np.median(seconds)
    table(f"Of {count:,}", "Time", "Against the median", "Bound on ‖H‖", "Difference from `syevr`")
    row("median", f"{1e3 * median:.0f} ms", "", f"{np.median(scales):,.0f}", "")
    row("mean", f"{1e3 * np.mean(seconds):.0f} ms", f"{np.mean(seconds) / median:.1f}×", "", "")
    for name, r in (("slowest", np.argmax(seconds)), ("largest ‖H‖", scales.argmax())):
        difference = np.abs(product.solve(int(r), "syevr").signal - solved[r].signal).max()
        times = f"{1e3 * seconds[r]:,.0f} ms", f"{seconds[r] / median:.1f}×"
        row(name, *times, f"{scales[r]:,.0f}", f"{difference:.0e}")


def command(job):
    """CPU seconds and peak resident bytes of `frozengas run`, start-up and spot check included."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.toml").write_text(job.to_toml(), encoding="utf-8")
        arguments = [sys.executable, "-m", "frozengas", "run", "job.toml"]
        process = subprocess.Popen(arguments, cwd=folder, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"This job failed:\n{job.to_toml()}")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def sizes(count=3):
    table("Job", "States", f"{count} realizations", "Estimate", "Peak memory", "Estimate")
    for model, cloud in SIZES:
        job = job_of(model, cloud, realizations=count)
        seconds, peak = command(job)
        row(
            f"`{model}`, {' + '.join(map(str, cloud.values()))} atoms",
            f"{plan_of(job).dimension:,}",
            f"{seconds:.0f} s",
            f"{count * preflight.forecast(job).seconds:.0f} s",
            preflight.size(peak),
            preflight.size(preflight.memory(job).master),
        )


if __name__ == "__main__":
    studies = {"speed": speed, "tail": tail, "sizes": sizes}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("study", choices=studies)
    parser.add_argument("--clouds", type=int)
    options = parser.parse_args()
    with threadpool_limits(1):
        studies[options.study](*[options.clouds] if options.clouds else [])
