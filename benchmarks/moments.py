"""How slowly the moments of localization converge with N: python benchmarks/moments.py

Sphere, u = 1, Δ = 0, t = 15. At u = 0, benchmarks/theory.py gives exact figures instead.
"""

import numpy as np
from measuring import row

import frozengas

POWERS = np.array([-1, 1, 2, 2.5])
TIME = 15


def lengths(atoms, realizations):
    """(Mₚ/M₀)^(1/p) and its error, as cells."""
    result = frozengas.run(
        {
            "cloud": {"atoms": atoms},
            "sweep": {"u": 1, "detuning": 0, "time": TIME},
            "localization": {"power": POWERS.tolist()},
            "run": {"realizations": realizations},
        }
    )
    value, error = result.jackknife(
        lambda moment, signal: (moment.ravel() / signal.item()) ** (1 / POWERS), "moment", "signal"
    )
    return [f"{x:.3f} ± {dx:.3f}" for x, dx in zip(value, error, strict=True)]


def main():
    row("N", *(f"p = {p:g}" for p in POWERS))
    print("|---" * (1 + len(POWERS)) + "|")
    for atoms, realizations in (100, 2000), (400, 400), (1600, 64):
        row(f"{atoms:,}", *lengths(atoms, realizations))


if __name__ == "__main__":
    main()
