"""False alarms, power, and the bound on the initial rise (docs/methods/validation.md).

python benchmarks/validation.py [seeds] [million] [power] [rise]
"""

import sys
import tempfile
from pathlib import Path

import h5py
import numpy as np

import frozengas
from frozengas import Job, analytic
from frozengas.predictions.theory import Theory
from frozengas.validation import rise, validate

SWEEP = {"detuning": [0, 2, 8], "time": {"start": 0, "stop": 15, "points": 31}}
EARLY = {"u": [0, 4], "detuning": [0, 2], "time": [0, *np.geomspace(0.001, 15, 24).tolist()]}
OBSERVABLES = {
    "spectrum": {"frequency": {"start": -6, "stop": 6, "points": 25}, "broadening": [0.1, 1]},
    "localization": {"power": [-1, 1, 2], "radius": [0, 0.5, 1, 2]},
}
FEW = {"atoms": 10}
CIGAR = {"shape": "gaussian", "aspect": [1, 1, 5]}
ISOTROPIC = {"form": "isotropic"}
RISES = [
    ("sparse", {"atoms": 100}, {}, 40_000),
    ("sparse", {"atoms": 100}, ISOTROPIC, 40_000),
    ("sparse", {"atoms": 3}, ISOTROPIC, 100_000),
    ("sparse", {"atoms": 30, "probe": "random", **CIGAR}, {}, 100_000),
    ("sparse", {"atoms": 30, "shape": "box"}, ISOTROPIC, 100_000),
    ("rubidium", {"atoms": 4, "primed": 4, "shape": "box"}, {"w": 0.25}, 2000),
    ("rubidium", {"atoms": 2, "primed": 5, "shape": "box"}, ISOTROPIC, 3000),
    ("rubidium", {"atoms": 6, "primed": 2}, ISOTROPIC | {"w": -3}, 3000),
    ("cesium", {"atoms": 5, "shape": "box"}, ISOTROPIC, 3000),
    ("cesium", {"atoms": 5}, {"w": 1}, 3000),
    ("spin", {"atoms": 3}, {"mj": "1/2"}, 3000),
    ("spin", {"atoms": 3}, {"mj": "3/2"}, 3000),
]


def largest_sigma(result: frozengas.Result, expected: np.ndarray) -> float:
    """Of the signal at u = 0: what a test by standard errors alone would see."""
    later = result.time > 0
    off = np.abs(result.signal[0] - expected)[:, later]
    return float(np.max(off / np.maximum(result.signal_error[0][:, later], 1e-300)))


def seeds() -> None:
    print("Correct runs, N = 20, from t = 0.001")
    for extra, realizations, runs in (
        ({}, 3, 50),
        ({}, 100, 100),
        ({}, 3000, 50),
        (OBSERVABLES, 200, 20),
    ):
        job = Job(cloud={"atoms": 20}, sweep=EARLY, run={"realizations": realizations}, **extra)
        exact = analytic.FiniteGas(20).signal(job.detuning[:, None], job.time)
        results = [frozengas.run(job.updated({"run.seed": seed})) for seed in range(runs)]
        failed = sum(not validate(result).passed for result in results)
        naive = sum(largest_sigma(result, exact) > 5 for result in results)
        print(
            f"  {realizations} realizations{', all observables' * bool(extra)}: {failed} of {runs} "
            f"fail; a 5σ rule on the signal alone would fail {naive}"
        )


def million() -> None:
    print("Correct runs of 10⁶ realizations, u = 0")
    for cloud in ({"atoms": 100}, FEW | {"shape": "box"}, FEW | CIGAR | {"probe": "random"}):
        result = frozengas.run(Job(cloud=cloud, sweep=SWEEP, run={"realizations": 10**6}))
        report = validate(result)
        exact = Theory(result.job).gases[0].signal(result.detuning[:, None], result.time)
        infinite = analytic.signal(result.detuning[:, None], result.time)
        print(
            f"  {cloud}: {'pass' if report.passed else 'FAIL'}; signal within "
            f"{largest_sigma(result, exact):.1f}σ of this cloud's, "
            f"{largest_sigma(result, infinite):.1f}σ of the infinite gas. {report.remarks[0]}"
        )


def with_coupling(job: Job, factor: float, path: Path) -> frozengas.Result:
    """The result of a program whose couplings are all too large by `factor`.

    That is the result at Δ/factor and t × factor, labeled as the job itself.
    """
    scaled = {"sweep.detuning": job.detuning / factor, "sweep.time": job.time * factor}
    frozengas.run(job.updated(scaled), path, overwrite=True)
    with h5py.File(path, "r+") as file:
        file.attrs["job"] = job.to_toml()
        file["detuning"][:], file["time"][:] = job.detuning, job.time
    return frozengas.load(path)


def power() -> None:
    print("Wrong couplings, 10⁵ realizations, u = 0")
    with tempfile.TemporaryDirectory() as folder:
        for cloud, factor, runs in (
            ({"atoms": 100}, 1.03, 3),
            ({"atoms": 100}, 0.97, 3),
            (FEW, 1.03, 12),
            (FEW, 0.97, 12),
            (FEW | CIGAR, 1.03, 4),
            (FEW | CIGAR | {"probe": "random"}, 1.03, 4),
            (FEW, 1.0, 12),
        ):
            failed = 0
            for seed in range(runs):
                job = Job(cloud=cloud, sweep=SWEEP, run={"realizations": 10**5, "seed": seed})
                failed += not validate(with_coupling(job, factor, Path(folder, "r.h5"))).passed
            print(f"  {cloud}, coupling × {factor}: {failed} of {runs} fail")


def initial_rise() -> None:
    print("Largest share of the bound on the initial rise that is used, where it is resolved")
    sweep = {"u": [0, 1, 4, 16], "detuning": [-4, 0, 4], "time": [1 / 64, 1 / 16, 1 / 8, 1 / 4]}
    few = sweep | {"u": [0, 3], "detuning": [-4]}
    for model, cloud, interaction, realizations in RISES:
        job = Job(
            model=model,
            cloud=cloud,
            interaction=interaction,
            sweep=sweep if model == "sparse" else few,
            run={"realizations": realizations},
        )
        result, known = frozengas.run(job), Theory(job)
        point = known.rivalry[:, None, None], job.detuning[:, None], job.time
        expected = known.signal(known.gases[0], *point[1:])
        bound = expected * rise.rise_bound(*point)
        resolved = rise.is_early(*point) & (bound > 5 * result.signal_error)
        used = np.abs(result.signal - expected)[resolved] / bound[resolved]
        error = (result.signal_error[resolved] / bound[resolved])[used.argmax()]
        print(f"  {model} {cloud} {interaction}: {used.max():.2f} ± {error:.2f}")


if __name__ == "__main__":
    parts = {"seeds": seeds, "million": million, "power": power, "rise": initial_rise}
    sys.stdout.reconfigure(line_buffering=True)
    for name in sys.argv[1:] or parts:
        parts[name]()
