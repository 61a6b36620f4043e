"""The errors of the Wigner solver: the tables of docs/methods/wigner.md, as Markdown.

python benchmarks/wigner.py accuracy FOLDER   against the exact solver, on the same clouds
python benchmarks/wigner.py methods FOLDER    the same for simpler forms of the method
python benchmarks/wigner.py step FOLDER       the change on halving the time step
python benchmarks/wigner.py size FOLDER       the approach to the infinite gas

The signal of every cloud is kept in FOLDER, so a study can be stopped and started again. Empty it
of the files named wigner-* after a change to the solver.
"""

import argparse
from pathlib import Path
from unittest import mock

import numpy as np
from manybody import row, table
from threadpoolctl import threadpool_limits

import frozengas
from frozengas.engine.solvers import solver_of
from frozengas.engine.solvers.wigner import planning, realizations, samples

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
    ("spin", 4, 4, 20),
    ("rubidium", 16, 4, 160),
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
DRAWS = 4  # of the noise, for each cloud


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
    return shown(*(x.flat[np.abs(mean).argmax()] for x in (mean, error)), "+")


def shown(mean, error, sign=""):
    places = 3 if error > 0.0009 else 4
    return f"{mean:{sign}.{places}f}({error * 10**places:.0f})".replace("-", "−")


def accuracy():
    table("Atoms", "Clouds", "Default groups", *list(CONDITIONS)[:2])
    for case in LARGEST:
        cells = (difference(*case, condition) for condition in ["", *list(CONDITIONS)[:2]])
        row(label(*case[:3]), case[3], *cells)
    print()
    table("Atoms", "Clouds", *list(CONDITIONS)[2:])
    for case in SMALL:
        conditions = list(CONDITIONS)[2:]
        fixed = conditions[:2] * ("resonance" in LEVELS[case[0]])  # named levels set u and w
        cells = ("" if x in fixed else difference(*case, x) for x in conditions)
        row(label(*case[:3]), case[3], *cells)


def methods():
    def linear(share):
        return mock.patch.object(realizations, "linear_share", return_value=share)

    table("Atoms", "Noise on every state", "Noise on the next sectors", "Linear theory")
    for case in LARGEST[:5]:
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
        ("rubidium", 32, 32, 150),
        ("rubidium", 48, 12, 150),
        ("cesium", 48, 0, 50),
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
    table("Gas", *(f"{total} atoms" for total in totals), "a", "Atoms used")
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
        gas = {"cloud.atoms": "infinite", "cloud.primed": None, "cloud.ratio": ratio or None}
        row(
            f"`{levels}`" + f", N′/N = {ratio:.2g}" * bool(ratio),
            *map(shown, means, errors),
            f"{fit[0]:.2f} ± {np.sqrt(covariance[0, 0]):.2f}",
            sum(planning.sizes(job.updated(gas))),
        )


if __name__ == "__main__":
    studies = {study.__name__: study for study in (accuracy, methods, step, size)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("study", choices=studies)
    parser.add_argument("folder", type=Path)
    options = parser.parse_args()
    options.folder.mkdir(parents=True, exist_ok=True)
    with threadpool_limits(1):
        studies[options.study]()
