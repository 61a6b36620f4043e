"""The speed of the theory, and how clouds approach the infinite gas (docs/reference/theory.md).

python benchmarks/theory.py
"""

import time
from collections.abc import Callable

import numpy as np
from scipy.integrate import quad

from frozengas import analytic

DETUNING, TIME = np.linspace(-100, 100, 100)[:, None], np.linspace(0, 200, 300)


def seconds(function: Callable[[], object]) -> float:
    """The least CPU time of three calls."""
    times = []
    for _ in range(3):
        start = time.process_time()
        function()
        times.append(time.process_time() - start)
    return min(times)


def adaptive(detuning: float, t: float) -> float:
    """The peer: the same integral by SciPy's `quad`, one point at a time."""
    ray = np.exp(-1j * np.pi / 6)

    def integrand(s: float) -> float:
        y = s * ray
        swing = np.expm1(1j * t * np.sqrt(detuning**2 + 4 / y**2))
        return (-2 * ray * swing * np.exp(-y * y / 4) / ((detuning * y) ** 2 + 4)).real

    return quad(integrand, 0, 20, points=[0.01, 0.1, 1], limit=500)[0] / np.sqrt(np.pi)


def speed() -> None:
    ours = seconds(lambda: analytic.signal(DETUNING, TIME))
    some = [(detuning, t) for detuning in DETUNING[::10, 0] for t in TIME[1::30]]
    peer = seconds(lambda: [adaptive(*point) for point in some]) * 30_000 / len(some)
    difference = max(abs(adaptive(*point) - analytic.signal(*point)) for point in some)
    print(f"signal on 100 × 300 points: {ours:.2f} s, {peer / ours:.0f} times as fast as quad")
    print(f"  largest difference at {len(some)} of them: {difference:.0e}")
    for name, call in {
        "amplitude on 100 × 300": lambda: analytic.amplitude(DETUNING, TIME),
        "cpa on 10,000 frequencies": lambda: analytic.cpa(1, 0, np.linspace(-9, 9, 10**4), 0.001),
        "cpa_amplitude on 300 times": lambda: analytic.cpa_amplitude(4, 2, TIME * 15 / 200),
        "FiniteGas(100) on 100 × 300": lambda: analytic.FiniteGas(100).signal(DETUNING, TIME),
    }.items():
        print(f"{name}: {seconds(call):.2f} s")


def sizes() -> None:
    powers, early = np.array([-1, 1, 2, 2.5]), TIME * 15 / 200
    print("Sphere, isotropic: N, largest error of the signal, error of Mₚ for p =", powers)
    for atoms in (10, 100, 1000, 10**4, 10**5):
        gas = analytic.FiniteGas(atoms, form="isotropic")
        point = np.array([[0], [1], [2], [4], [8]]), early
        signal = np.abs(gas.signal(*point) - analytic.signal(*point)).max()
        moments = gas.moment(powers, 0, 10) / analytic.moment(powers, 0, 10) - 1
        print(f"  {atoms:>7} {signal:.1e}", *(f"{error:+.2%}" for error in moments))


if __name__ == "__main__":
    speed()
    sizes()
