"""The cheaper of two ways from a diagonalized box to a₀: a chain for each probe, or the contour.

Times are in nanoseconds, fitted on one machine. Only their ratios matter.
"""

import math
from dataclasses import dataclass

from frozengas.engine.solvers.gas.window import Window
from frozengas.engine.solvers.sparse.problem import Problem

MISSED = 5e-8
"""A probe for which the contour misses more weight than this gets its chain."""

_EARLIEST = 1e-3  # before this time the signal is so small that MISSED could show in it
_MOST_BYTES = 3e8  # of the contour's arrays
_LANES = 16


@dataclass(frozen=True)
class Route:
    """For one box at one u."""

    window: Window | None
    """None if every probe gets its chain."""
    cost: float
    memory: float = 0.0


def diagonalization(atoms: int) -> float:
    return 4e5 + 75 * atoms**2 + 0.085 * atoms**3


def spectra(problem: Problem, probes: int) -> float:
    frequencies = math.prod(problem.shapes().get("spectrum", (0, 0, 0))[2:])
    each = problem.atoms * (2 + 0.12 * probes) + 10 * probes * len(problem.detuning)
    return frequencies and 2e4 * probes + frequencies * each


def by_chains(problem: Problem, probes: float, u: float, added: float = 0.0) -> Route:
    """`added` is what a point costs beyond its levels and its sums."""
    sites, points = problem.expected_sites(u), probes * len(problem.detuning)
    building = (probes + _LANES / 2) * problem.atoms * sites
    point = 2.6 * sites**2 + (0.3 * sites + 15) * len(problem.time) + added
    return Route(None, 1e5 + building + (points + _LANES / 2) * point)


def choose(problem: Problem, probes: int, u: float) -> Route:
    best, time = by_chains(problem, probes, u), problem.time
    if not time.any() or time[time > 0].min() < _EARLIEST:
        return best
    farthest = float(abs(problem.detuning).max())
    for step in range(6, 24):  # few widths, so that the boxes of a job can share their grids
        window = Window.of(time, farthest + (width := 2 ** (step / 2)))
        # Close pairs near the probe have levels beyond the window, and so may its own neighbor.
        scaled = width / problem.density
        missed = -math.expm1(-550 * abs(u) / scaled**2 - 1.2 / scaled)
        route = _by_contour(problem, probes, window)
        cost = route.cost + by_chains(problem, missed * probes, u).cost
        if cost < best.cost and route.memory < _MOST_BYTES:
            best = Route(window, cost, route.memory)
    return best


def _by_contour(problem: Problem, probes: int, window: Window) -> Route:
    times, grid = len(problem.time) + 1, window.points
    if window.bins:
        point, table = grid + 14.0 * window.bins + 20 * times, 0
    else:
        point, table = grid * (2 + 0.25 * times) + 20 * times, 96 * grid * times
    sums = grid * (problem.atoms * (2 + 0.12 * probes) + 5 * probes)
    cost = 1e5 + sums + probes * len(problem.detuning) * point
    return Route(window, cost, table + 16 * grid * (probes + len(problem.detuning)))
