"""The Wigner solver: the tables of docs/methods/wigner.md.

accuracy     against the exact solver, on the same clouds
conditions   the same with smaller groups, other strengths, longer times, and on a lattice
methods      the same for simpler forms of the method
step         the change on halving the time step
size         the approach to the infinite gas
speed        variance × CPU time, and the share of the core's peak
growth       time and memory from 100 + 100 to 1,000 + 1,000 atoms

The signal of every cloud is kept. After a change to the solver, delete the files named wigner-*.
"""

import importlib
import resource
import sys
from unittest import mock

import numpy as np
from measuring import duration, main, measured, options, row, table, timed

import frozengas
from frozengas.engine.solvers import solver_of
from frozengas.engine.solvers.wigner import dynamics, realizations, samples
from frozengas.engine.solvers.wigner.kernels.layout import LANES

TIMES = np.arange(1.0, 16)
CESIUM_LEVELS = {  # Only the quantum numbers and the ratio of the dipoles matter here.
    "atom": "Cs133",
    "initial": ["23p3/2 mj=1/2", "23p3/2 mj=1/2"],
    "final": ["23s1/2", "24s1/2"],
    "radial": [421.7, 413.1],
    "stark": [[79, 422], [80, 54], [81, -320], [82, -698]],
}
LEVELS = {
    "rubidium": {"model": "rubidium", "interaction": {"w": 0.25}, "sweep": {"u": 4}},
    "cesium": {"model": "cesium", "interaction": {"w": 1}, "sweep": {"u": 1}},
    "spin": {"model": "spin", "interaction": {"w": 0.25}, "sweep": {"u": 4}},
    "spin, a + a": {"resonance": CESIUM_LEVELS},
}
# The levels, the atoms, the primed atoms, and the clouds.
LARGEST = [
    ("cesium", 12, 0, 20),
    ("rubidium", 9, 9, 20),
    ("spin", 4, 4, 32),
    ("rubidium", 16, 4, 96),
    ("rubidium", 18, 2, 200),
    ("rubidium", 60, 2, 24),
    ("spin", 6, 2, 32),
    ("spin", 8, 1, 100),
    ("spin, a + a", 6, 0, 16),
]
SMALL = [
    ("cesium", 8, 0, 32),
    ("rubidium", 6, 6, 32),
    ("rubidium", 12, 3, 48),
    ("spin", 3, 3, 32),
    ("spin", 6, 1, 64),
    ("spin, a + a", 5, 0, 16),
]
CONDITIONS = {
    "Groups of 2": {"run.cluster": 2},
    "Groups of 1": {"run.cluster": 1},
    "u = 12, w = 1/12": {"sweep.u": 12, "interaction.w": 1 / 12},
    "u = w = 0": {"sweep.u": 0, "interaction.w": 0},
    "vt ≤ 60": {"sweep.time": 4 * TIMES},
    "Lattice": {"cloud.shape": "lattice", "cloud.sites": [2, 3, 3]},
}
DRAWS = 3  # of the noise, for each cloud


def job_of(levels, atoms, primed, changes=None):
    tables = {"cloud": {"shape": "box", "atoms": atoms} | ({"primed": primed} if primed else {})}
    job = frozengas.Job(**LEVELS[levels], **tables, run={"solver": "wigner", "seed": 1})
    return job.updated({"sweep.detuning": [-4, 0, 4], "sweep.time": TIMES} | (changes or {}))


def label(levels, atoms, primed):
    model, _, kind = levels.partition(",")
    return f"`{model}`{kind}, {atoms}" + f" + {primed}" * bool(primed)


def kept(name, clouds, signal):
    """signal(cloud) for so many clouds, with the axes (cloud, detuning, time)."""
    path = options.folder / ("".join(x for x in name if x.isalnum() or x in "+-") + ".npy")
    known = list(np.load(path)) if path.exists() else []
    for cloud in range(len(known), clouds):
        known.append(signal(cloud))
        np.save(path, known)
    return np.array(known[:clouds])


def approximate(name, job, clouds, draws=1, refinement=1):
    solver = realizations.Realizations(job)

    def signal(cloud):
        return np.mean([solver.signal(cloud, refinement, draw)[0] for draw in range(draws)], axis=0)

    return kept(f"wigner-{name}", clouds, signal)


def difference(levels, atoms, primed, clouds, condition="", method=""):
    """Approximate minus exact, where that is largest, with its standard error."""
    changes = CONDITIONS.get(condition, {})
    job, name = job_of(levels, atoms, primed, changes), f"{levels}-{atoms}+{primed}-"
    exact_job = job.updated({"run.solver": "auto", "run.cluster": None})
    solve = solver_of(exact_job).build(exact_job)
    exact = kept(
        f"exact-{name}" + condition * ("run.cluster" not in changes),
        clouds,
        lambda cloud: solve(range(cloud, cloud + 1)).values["signal"][0, 0],
    )
    draws = max(1, DRAWS * 48 // max(clouds, 24))
    return largest(approximate(name + condition + method, job, clouds, draws) - exact)


def largest(differences):
    mean, error = differences.mean(0), differences.std(0, ddof=1) / np.sqrt(len(differences))
    return measured(*(x.flat[np.abs(mean).argmax()] for x in (mean, error)), "+")


def accuracy():
    table("Atoms", "Clouds", "Largest difference")
    for case in LARGEST:
        row(label(*case[:3]), case[3], difference(*case))


def conditions():
    table("Atoms", "Default", *CONDITIONS)
    for case in SMALL:
        is_named = "resonance" in LEVELS[case[0]]  # the levels then set u and w
        cells = ("" if is_named and "w =" in x else difference(*case, x) for x in ["", *CONDITIONS])
        row(label(*case[:3]), *cells)


def methods():
    def linear(share):
        return mock.patch.object(realizations, "linear_share", return_value=share)

    table("Atoms", "Noise on every state", "Noise on the next sectors", "Linear theory")
    for case in LARGEST[:4]:
        with linear(0.0):
            with mock.patch.object(samples, "is_noisy", lambda quanta: quanta == quanta):
                cells = [difference(*case, method="textbook")]
            cells.append(difference(*case, method="noisy"))
        with linear(1.0):
            cells.append(difference(*case, method="linear") if case[0] == "rubidium" else "")
        row(label(*case[:3]), *cells)


def step():
    """The change is averaged over thirds of the time span, as the chaos makes it noisy."""
    table("Atoms", "Clouds", "Largest change")
    for levels, atoms, primed, clouds in [
        ("rubidium", 32, 32, 400),
        ("rubidium", 48, 12, 300),
        ("cesium", 48, 0, 24),
        ("spin", 16, 16, 250),
    ]:
        job = job_of(levels, atoms, primed, {"sweep.detuning": [0, 4]})
        name = f"step-{levels}-{atoms}+{primed}-"
        whole, half = (approximate(f"{name}{n}", job, clouds, refinement=n) for n in (1, 2))
        change = (half - whole).reshape(clouds, 2, 3, -1).mean(axis=-1)
        row(label(levels, atoms, primed), clouds, largest(change))


def size():
    """The signal at Δ = 4 and vt = 11 to 15, where size matters most, and a fit of S∞ − a/N."""
    totals = np.array([20, 40, 80, 160, 320])
    table("Gas", *(f"{total} atoms" for total in totals), "a")
    for levels, ratio, atoms_in_all in [
        ("cesium", 0, 8000),
        ("rubidium", 1, 16000),
        ("rubidium", 1 / 4, 24000),
        ("spin", 1, 6000),
        ("spin", 1 / 19, 16000),
    ]:
        means, errors = [], []
        for total in totals:
            primed = round(total * ratio / (1 + ratio))
            job = job_of(levels, total - primed, primed, {"sweep.detuning": 4})
            name = f"size-{levels}-{total - primed}+{primed}"
            late = approximate(name, job, atoms_in_all // total)[:, 0, -5:].mean(axis=1)
            means.append(late.mean())
            errors.append(late.std(ddof=1) / np.sqrt(len(late)))
        fit, covariance = np.polyfit(-1 / totals, means, 1, w=1 / np.array(errors), cov="unscaled")
        row(
            f"`{levels}`" + f", N′/N = {ratio:.2g}" * bool(ratio),
            *map(measured, means, errors),
            f"{fit[0]:.2f} ± {np.sqrt(covariance[0, 0]):.2f}",
        )


def speed(clouds=300):
    """128 + 128 atoms in groups of 4. The times are those for an error of 0.005 at vt = 15."""
    sweep = {"sweep.detuning": 0, "sweep.time": np.arange(1, 31) / 2, "run.cluster": 4}
    job = job_of("rubidium", 128, 128, sweep)
    frozengas.run(job.updated({"run.realizations": 1}))  # loads the kernels
    result, seconds = timed(frozengas.run, job.updated({"run.realizations": clouds}))
    rows = {"frozengas": (result.signal.flat[-1], result.signal_error.flat[-1], clouds, seconds)}
    if options.peer:
        sys.path.append(str(options.peer.parent))
        signals, each = importlib.import_module(options.peer.stem).cost(128, clouds // 4)
        error = signals.std(ddof=1) / np.sqrt(len(signals))
        rows["peer"] = signals.mean(), error, len(signals), each * len(signals)
    table("Code", "Signal", "Time of a cloud", "Time to the error")
    for name, (mean, error, count, taken) in rows.items():
        cells = taken / count, taken * (error / 0.005) ** 2
        row(name, measured(mean, error), *map(duration, cells))


def growth():
    """Only the products for the mean field count as operations, so the share is a lower bound."""
    from breakdown import peak_flops

    table("Atoms", "Time of a cloud", "Over N², in ns", "Peak memory", "Gflop/s", "Of the peak")
    most, steps, evolve = 2 * peak_flops(), [], dynamics.evolve  # singles are twice as fast

    def counting(*arguments):
        steps.append(len(arguments[6].lengths) + 1)
        evolve(*arguments)

    for atoms in 100, 128, 300, 1000:
        changes = {"sweep.detuning": 0, "run.cluster": 4}
        solver = realizations.Realizations(job_of("rubidium", atoms, atoms, changes))
        solver.signal(0)
        steps.clear()
        clouds = range(max(3, 3000 // atoms))
        with mock.patch.object(dynamics, "evolve", counting):
            _, seconds = timed(solver.solve, clouds)
        rate = sum(steps) * 2 * 2 * (2 * atoms) ** 2 * 2 * LANES / seconds
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        each = seconds / len(clouds)
        cells = f"{1e9 * each / (2 * atoms) ** 2:.0f}", f"{memory:.0f} MB", f"{rate / 1e9:.0f}"
        row(f"{atoms} + {atoms}", duration(each), *cells, f"{rate / most:.0%}")


if __name__ == "__main__":
    peer = "a script whose cost(atoms, clouds) gives the signals, and the seconds for one"
    main(__doc__, accuracy, conditions, methods, step, size, speed, growth, peer=peer)
