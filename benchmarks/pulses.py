"""Pulses against their peers, on one core: python benchmarks/pulses.py

The product's time is that of `frozengas.run` with a result file, spot checks included. For rf, the
peers get the product's first clouds, and the loosest tolerance that keeps the signal right to
1e-5 on all of them. QuTiP needs the extra `benchmark`.
"""

import importlib.util
import itertools
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import scipy.linalg
from measuring import duration, timed
from scipy.integrate import solve_ivp
from threadpoolctl import threadpool_limits

import frozengas
from frozengas.engine.clouds.sampler import Sampler
from frozengas.engine.kernels.couplings import couplings
from frozengas.engine.solvers import solver_of
from frozengas.engine.solvers.sparse.direct import hamiltonian
from frozengas.engine.spec import shape_of

ATOMS, U, ACCURACY, TURNS = 100, 4, 1e-5, 3
GRID = np.linspace(0, 15, 151)
FRINGES = np.linspace(-1.2, 1.2, 25)
RAMSEY = [{"duration": 0.7, "detuning": 0}, {"duration": 13.6}, {"duration": 0.7, "detuning": 0}]
CENTER, AMPLITUDE, FREQUENCY = 4, 5, 4
RF = [{"duration": 15, "rf_amplitude": AMPLITUDE, "rf_frequency": FREQUENCY}]
START = np.eye(1, ATOMS + 1, dtype=complex)[0]


def job(pulse, detuning, times, realizations):
    return frozengas.Job(
        cloud={"atoms": ATOMS},
        sweep={"u": U, "detuning": list(detuning), "time": list(times)},
        pulse=pulse,
        run={"realizations": realizations, "seed": 1},
    )


def product(work):
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        return frozengas.run(work, Path(folder, "result.h5"))


def first_clouds(work, count):
    """Their Hamiltonians at Δ = 0, and the product's signal of each as [cloud, detuning, time]."""
    clouds = Sampler(shape_of(work), work.run.seed).positions(range(count))
    signal = solver_of(work).build(work)(range(count)).values["signal"][:, 0]
    return [hamiltonian(couplings(cloud, "aligned", 0), U, 0) for cloud in clouds], signal


def seconds(function):
    return timed(function)[1]


def diagonalizing(matrix, times, reuse=False):
    """The plain script. With `reuse`, it diagonalizes only once for all the pulses at Δ = 0."""
    signal, kept = np.empty((len(FRINGES), len(times))), {}
    for row, swept in zip(signal, FRINGES, strict=True):
        state, start = START, 0.0
        for segment in RAMSEY:
            detuning, stop = segment.get("detuning", swept), start + segment["duration"]
            if not reuse or detuning not in kept:
                matrix[0, 0] = detuning
                kept[detuning] = scipy.linalg.eigh(matrix, driver="evr")
            levels, vectors = kept[detuning]
            overlaps, inside = vectors.T @ state, (start <= times) & (times <= stop + 1e-12)
            a0 = np.exp(-1j * np.outer(times[inside] - start, levels)) @ (vectors[0] * overlaps)
            row[inside] = 1 - np.abs(a0) ** 2
            state, start = vectors @ (np.exp(-1j * levels * (stop - start)) * overlaps), stop
    return signal


def ramsey(times, realizations=2000, count=4):
    work = job(RAMSEY, FRINGES, times, realizations)
    matrices, ours = first_clouds(work, count)
    difference = np.abs(ours - [diagonalizing(x, times) for x in matrices]).max()

    def turn():
        yield seconds(partial(product, work)) / realizations
        for reuse in (False, True):
            yield sum(seconds(partial(diagonalizing, x, times, reuse)) for x in matrices) / count

    own, *peers = np.median([list(turn()) for _ in range(TURNS)], axis=0)
    cells = " | ".join(f"{duration(x)} ({x / own:.0f}×)" for x in peers)
    print(f"| {len(times)} | {duration(own)} | {cells} | {difference:.0e} |", flush=True)


def rf(t):
    return CENTER + AMPLITUDE * np.sin(FREQUENCY * t)


def with_scipy(method, matrix, tolerance):
    def slope(t, state):  # the real matrix acts on both parts at once
        moved = (matrix @ state.view(float).reshape(-1, 2)).ravel().view(complex)
        moved[0] += rf(t) * state[0]
        return -1j * moved

    solved = solve_ivp(slope, GRID[[0, -1]], START, method, GRID, rtol=tolerance, atol=tolerance)
    return 1 - np.abs(solved.y[0]) ** 2


def with_qutip(method, matrix, tolerance):
    import qutip

    probe = qutip.projection(len(matrix), 0, 0)
    options = {"method": method, "rtol": tolerance, "atol": tolerance, "nsteps": 10**8}
    options["normalize_output"] = False
    terms = [qutip.Qobj(matrix), [probe, rf]]
    return (
        1 - qutip.sesolve(terms, qutip.Qobj(START), GRID, e_ops=[probe], options=options).expect[0]
    )


def sidebands(realizations=4000, count=5):
    work = job(RF, [CENTER], GRID, realizations)
    matrices, ours = first_clouds(work, count)
    exact = np.array([with_scipy("DOP853", x, 1e-11) for x in matrices])
    own_error = np.abs(ours[:, 0] - exact).max()
    peers = {f"`solve_ivp`, {x}": partial(with_scipy, x) for x in ("DOP853", "RK45")}
    if importlib.util.find_spec("qutip"):
        peers |= {f"`sesolve`, {x}": partial(with_qutip, x) for x in ("adams", "vern7")}
    own = seconds(partial(product, work)) / realizations
    solve = solver_of(work).build(work)
    alone = seconds(lambda: [solve(range(1, count)) for _ in range(50)]) / 50 / (count - 1)
    print(f"| `auto`, a run of {realizations} | | | {duration(own)} |")
    print(f"| `auto`, the peers' clouds | | {own_error:.0e} | {duration(alone)} |")
    for name, peer in peers.items():
        for digits in itertools.count(5):
            start = time.process_time()
            error = np.abs([peer(x, 10.0**-digits) for x in matrices] - exact).max()
            taken = (time.process_time() - start) / count
            if error <= ACCURACY:
                break
        cost = f"{duration(taken)} ({taken / max(own, alone):.0f}×)"
        print(f"| {name} | 1e-{digits} | {error:.0e} | {cost} |", flush=True)


def slowest(count=1000):
    """One realization at a time, with those that are spot-checked left out."""
    work = job(RF, [CENTER], GRID, count)
    solve, taken = solver_of(work).build(work), []
    for index in range(count):
        start = time.process_time()
        if not solve(range(index, index + 1)).checked:
            taken.append(time.process_time() - start)
    print(
        f"\nThe slowest of {count} clouds with rf: {max(taken) / np.median(taken):.0f}× the median"
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        print(
            "| Times | `auto` | Each segment | Δ = 0 only once | Difference |\n" + "|---" * 5 + "|"
        )
        for times in (GRID, GRID[-1:]):
            ramsey(times)
        print("\n| Method | Tolerance | Error | Time |\n" + "|---" * 4 + "|")
        sidebands()
        slowest()
