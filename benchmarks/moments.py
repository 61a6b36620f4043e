"""How slowly the moments of localization converge with N: python benchmarks/moments.py

Sphere, Δ = 0, t = 15. At u = 0 the engine stands beside the exact value for the same N.
"""

import numpy as np

import frozengas
from frozengas import analytic

POWERS = np.array([-1, 1, 2, 2.5])
TIME = 15


def lengths(form, u, atoms, realizations):
    """(Mₚ/M₀)^(1/p) and its error, as cells."""
    result = frozengas.run(
        {
            "cloud": {"atoms": atoms},
            "interaction": {"form": form},
            "sweep": {"u": u, "detuning": 0, "time": TIME},
            "localization": {"power": POWERS.tolist()},
            "run": {"realizations": realizations},
        }
    )
    value, error = result.jackknife(
        lambda moment, signal: (moment.ravel() / signal.item()) ** (1 / POWERS), "moment", "signal"
    )
    return [f"{x:.3f} ± {dx:.3f}" for x, dx in zip(value, error, strict=True)]


def exact(atoms):
    gas = analytic.FiniteGas(atoms, form="isotropic")
    return (gas.moment(POWERS, 0, TIME) / gas.signal(0, TIME)) ** (1 / POWERS)


def row(*cells):
    print("| " + " | ".join(x if isinstance(x, str) else f"{x:.3f}" for x in cells) + " |")


def main():
    row("", "N", *(f"p = {p:g}" for p in POWERS))
    print("|---" * (2 + len(POWERS)) + "|")
    for atoms in (100, 1000, 10_000, 10**6):
        row("`isotropic`, u = 0, exact", f"{atoms:,}", *exact(atoms))
    row("`isotropic`, u = 0, exact", "∞", *analytic.localization_length(POWERS, 0, TIME))
    for atoms in (100, 1000):
        row("`isotropic`, u = 0, engine", f"{atoms:,}", *lengths("isotropic", 0, atoms, 10_000))
    for atoms, realizations in (100, 2000), (400, 400), (1600, 64):
        row("`aligned`, u = 1, engine", f"{atoms:,}", *lengths("aligned", 1, atoms, realizations))


if __name__ == "__main__":
    main()
