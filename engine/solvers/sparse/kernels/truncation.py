"""How much of a chain matters up to a given time: a strict bound, from its couplings alone.

An excitation starts on site 1 of a chain with couplings βⱼ. For any rate η > 0, its amplitude on
site m at time t is at most exp(ηt − Σ_{j<m} asinh(η/2βⱼ)), whatever the diagonal is (the
Combes–Thomas argument). Up to the horizon h, cutting the chain after site m therefore changes
a₀ by at most b², and up to h/2 it changes the whole state by at most b, where

    b = βₘ √(h/η) exp(ηh/2 − Σ_{j<m} asinh(η/2βⱼ)).

`reach` is b/(βₘh). Its lanes try several η at once, and the best one counts.
"""

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.jit import kernel
from frozengas.engine.kernels.vectors import Vector, anywhere, sqrt, view

_TRIALS = 8
_RATES = 20 * 1.7 ** np.arange(_TRIALS)  # ηh: the best is near 50 for 50 sites, 600 for 1000
_FIRST_REACH = np.exp(_RATES / 2) / np.sqrt(_RATES)


@kernel
def first_reach(probe_coupling: float, horizon: float) -> Vector:
    """The reach of site 2, where the shortest chain ends."""
    return next_reach(view(_FIRST_REACH, _TRIALS)[0], probe_coupling * horizon)


@kernel
def next_reach(reach: Vector, phase: float) -> Vector:
    """The reach one site farther, across a bond with βh = `phase`."""
    rate = view(_RATES, _TRIALS)[0]
    return reach * (2 * phase / (rate + sqrt(rate * rate + 4 * phase * phase)))


@kernel
def can_cut(reach: Vector, phase: float, bound: float) -> bool:
    """Whether b ≤ `bound` for a cut through the next bond, which has βh = `phase`."""
    return bool(anywhere(reach * phase <= bound))


@kernel
def sites_needed(
    chains: FloatArray,
    lengths: IntArray,
    u: FloatArray,
    horizon: float,
    bound: float,
    sites: IntArray,
) -> None:
    """sites[r, i]: where chain r may be cut at u[i]. All bonds but the first scale with u."""
    for r in range(len(chains)):
        bonds = chains[r, 1]
        for i in range(len(u)):
            reach, m = first_reach(bonds[0], horizon), 2
            while m < lengths[r]:
                phase = abs(u[i]) * horizon * bonds[m - 1]
                if can_cut(reach, phase, bound):
                    break
                reach, m = next_reach(reach, phase), m + 1
            sites[r, i] = m
