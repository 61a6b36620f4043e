"""Every kind of cloud against the limit of the sphere: python benchmarks/shapes.py FOLDER

This tests `converge`, and the rule by which a run calls its cloud too small, where u > 0 leaves
nothing exact to compare with. Results are kept in FOLDER. It takes about 12 minutes of CPU time.
"""

import sys
from pathlib import Path

import numpy as np

import frozengas
from frozengas.convergence.extrapolation import extrapolate
from frozengas.convergence.ladder import Ladder
from frozengas.predictions.deficit import deficit
from frozengas.predictions.size_law import law, reach

SWEEP = {"u": [1, 4], "detuning": [-8, -4, 0, 4, 8], "time": [1, 2, 4, 8, 15]}
REALIZATIONS = {50: 20_000, 100: 20_000, 200: 20_000, 400: 12_000, 800: 5000, 1600: 2000}
CLOUDS = {
    "sphere": ({}, [100, 200, 400, 800]),
    "box": ({"shape": "box"}, [100, 200, 400]),
    "sphere, random probe": ({"probe": "random"}, [100, 200, 400, 800]),
    "Gaussian 1:1:1": ({"shape": "gaussian", "aspect": [1, 1, 1]}, [50, 100, 200, 400, 800]),
    "Gaussian 1:1:5": ({"shape": "gaussian"}, [100, 200, 400, 800, 1600]),
}


def ladder(folder, number, cloud, sizes):
    results = []
    for atoms in sizes:
        run = {"realizations": REALIZATIONS[atoms], "seed": 10_000 * number + atoms}
        job = frozengas.Job(cloud=cloud | {"atoms": atoms}, sweep=SWEEP, run=run)
        results.append(frozengas.run(job, folder / f"{number}-{atoms}.h5", "all"))
    return Ladder(results)


def limit(ladder):
    job = ladder.job
    found = extrapolate(law(job), ladder.atoms, ladder.signal, ladder.covariance(), reach(job))
    return found.value, np.hypot(found.statistical, found.systematic)


def main(folder):
    folder.mkdir(parents=True, exist_ok=True)
    ladders = {name: ladder(folder, n, *CLOUDS[name]) for n, name in enumerate(CLOUDS)}
    gas, gas_error = limit(ladders["sphere"])
    print(
        "| Cloud | N = 100, u = 1 | rule | N = 100, u = 4 | rule | N = 400, u = 4 | rule ", end=""
    )
    print("| Limits | Within 2 errors | Worst |\n" + "|---" * 10 + "|")
    for name, sizes in ladders.items():
        cells = []
        for atoms, u in ((100, 0), (100, 1), (400, 1)):
            signal = sizes.signal[u, :, -1, list(sizes.atoms).index(atoms)]
            rule = deficit(sizes.job.updated({"sweep.u": SWEEP["u"][u]}), np.array(float(atoms)))
            cells += [f"{np.max(1 - signal / gas[u, :, -1]):.0%}", f"{min(rule, 1):.0%}"]
        value, error = limit(sizes)
        misses = (np.abs(value - gas) / np.hypot(error, gas_error))[np.isfinite(value)]
        cells += [f"{misses.size} of {value.size}", f"{np.mean(misses < 2):.0%}"]
        print(f"| {name} | {' | '.join(cells)} | {misses.max():.1f}σ |")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
