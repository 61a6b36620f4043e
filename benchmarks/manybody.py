"""Speed, worst case and memory of the many-body solver, on one core.

python benchmarks/manybody.py speed    against QuSpin (pip install "frozengas[benchmark]")
python benchmarks/manybody.py tail     the slowest of 1,000 realizations against the median
python benchmarks/manybody.py sizes    time and peak memory of the largest jobs
"""

import argparse
import math
import multiprocessing
import resource
from collections.abc import Callable
from time import process_time
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from frozengas.engine.arrays import FloatArray
from frozengas.engine.kernels.couplings import couplings, separations
from frozengas.engine.manybody import counts
from frozengas.engine.manybody.budget import peak_memory
from frozengas.engine.manybody.cesium import Cesium
from frozengas.engine.manybody.rubidium import Rubidium
from frozengas.engine.manybody.spin import Spin

U, W, DETUNING = np.array([4.0]), 0.25, np.zeros(1)
TIME = np.linspace(0, 15, 301)
ATOMS = 7  # s atoms, and as many s′ atoms


def sphere(count: int, volume: float, seed: int) -> FloatArray:
    random = np.random.default_rng(seed)
    directions = random.normal(size=(count, 3))
    radii = np.cbrt(random.random(count) * volume * 3 / (4 * math.pi))
    return directions * (radii / np.linalg.norm(directions, axis=1))[:, None]


def cloud(seed: int) -> FloatArray:
    return couplings(sphere(2 * ATOMS, ATOMS, seed), "aligned", 0)


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[float, Any]:
    start = process_time()
    value = function(*arguments, **options)
    return process_time() - start, value


class Peer:
    """The same model in QuSpin. Its basis is built once, and building H is not timed."""

    def __init__(self) -> None:
        from quspin.basis import spin_basis_1d

        self.basis = spin_basis_1d(2 * ATOMS, Nup=ATOMS, pauli=False)
        self.start = self.basis.index("1" * ATOMS + "0" * ATOMS)
        self.in_p_prime = np.bitwise_count(self.basis.states % 2**ATOMS) / ATOMS

    def hamiltonian(self, k: FloatArray) -> Any:
        from quspin.operators import hamiltonian

        j = k * np.kron([[W, 1], [1, U[0]]], np.ones((ATOMS, ATOMS)))
        terms = [[j[a, b], a, b] for a, b in np.ndindex(j.shape) if a != b]
        checks = {"check_herm": False, "check_pcon": False, "check_symm": False}
        return hamiltonian(
            [["+-", terms]], [], basis=self.basis, dtype=np.float64, **checks
        ).tocsr()

    def signal(self, matrix: Any, time: FloatArray) -> FloatArray:
        from quspin.tools.evolution import expm_multiply_parallel

        step = expm_multiply_parallel(matrix, a=-1j * time[1], dtype=np.complex128)
        state, work = np.zeros(self.basis.Ns, complex), np.zeros(2 * self.basis.Ns, complex)
        state[self.start] = 1
        signal = np.zeros(len(time))
        for i in range(1, len(time)):
            # The loosest tolerance that keeps the signal within the same 1e-8.
            step.dot(state, work_array=work, overwrite_v=True, tol=1e-10)
            signal[i] = self.in_p_prime @ (state.real**2 + state.imag**2)
        return signal


def speed(count: int = 40) -> None:
    model, peer = Rubidium(ATOMS, ATOMS, W), Peer()
    model.signal(cloud(0), U, DETUNING, TIME)
    for time in (TIME, TIME[::20]):
        rows = []
        for seed in range(count):
            ours, solved = timed(model.signal, cloud(seed), U, DETUNING, time)
            theirs, signal = timed(peer.signal, peer.hamiltonian(cloud(seed)), time)
            rows.append((ours, theirs, np.abs(solved.signal - signal).max()))
        ours, theirs, difference = np.transpose(rows)
        ratio = theirs / ours
        print(
            f"{len(time)} times, {count} clouds: median {np.median(ours):.3f} s against QuSpin's "
            f"{np.median(theirs):.3f} s; ratio: median {np.median(ratio):.1f}, least "
            f"{ratio.min():.1f}, of the totals {theirs.sum() / ours.sum():.1f}; "
            f"largest difference {difference.max():.0e}"
        )


def tail(count: int = 1000) -> None:
    model = Rubidium(ATOMS, ATOMS, W)
    model.signal(cloud(0), U, DETUNING, TIME)
    runs = [timed(model.signal, cloud(seed), U, DETUNING, TIME) for seed in range(count)]
    seconds = np.array([run[0] for run in runs])
    scales = np.array([run[1].scale for run in runs])
    median = np.median(seconds)
    print(f"{count} clouds: median {median:.3f} s at ‖H‖ ≤ {np.median(scales):.0f}, ", end="")
    print(f"mean {seconds.mean():.3f} s, norm drift {max(r[1].norm_drift for r in runs):.0e}")
    for name, seed in (("slowest", seconds.argmax()), ("closest pair", scales.argmax())):
        dense = model.signal(cloud(seed), U, DETUNING, TIME, method="syevr")
        print(
            f"{name} (seed {seed}): {seconds[seed]:.2f} s, {seconds[seed] / median:.0f} × the "
            f"median, ‖H‖ ≤ {scales[seed]:.0f}, "
            f"{np.abs(dense.signal - runs[seed][1].signal).max():.0e} from the dense solver"
        )


def _size(kind: Any, atoms: tuple[int, ...], clouds: int) -> None:
    model = kind(*atoms, "3/2" if kind is Spin else W)
    seconds = []
    for seed in range(clouds):
        positions = sphere(sum(atoms) + (kind is Spin), atoms[0], seed)
        inputs: tuple[Any, ...] = (couplings(positions, "aligned", 0),)
        if kind is Spin:
            inputs = (separations(positions, 0), np.arange(len(positions)) % 2)
        with threadpool_limits(1):
            seconds.append(timed(model.signal, *inputs, U, DETUNING, TIME)[0])
    size = getattr(counts, kind.__name__.lower())(*atoms)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    print(
        f"{kind.__name__}{atoms}: {size.states:,} states, median "
        f"{np.median(seconds):.1f} s, slowest {max(seconds):.1f} s, peak {peak / 1e9:.2f} GB, "
        f"bound on the arrays {peak_memory(size, len(TIME), 'propagate') / 1e9:.2f} GB"
    )


def sizes(count: int = 5) -> None:
    for size in ((Rubidium, (10, 10)), (Rubidium, (100, 2)), (Cesium, (12,)), (Spin, (12,))):
        # A process for each, so that the peak is its own.
        process = multiprocessing.get_context("spawn").Process(target=_size, args=(*size, count))
        process.start()
        process.join()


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
