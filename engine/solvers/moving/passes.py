"""The close passes, in which a pair's phase runs too fast to follow turn by turn."""

import math
from typing import NamedTuple

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.solvers.moving.dynamics import Dynamics, Pairs
from frozengas.engine.solvers.moving.flight import Flight

HOPELESS_PHASE = 0.01 / float(np.finfo(float).eps)
_LEAST_WORK = 200.0  # radians' worth of steps with carriers that any pass takes


class Passes(NamedTuple):
    """One row for each approach of two atoms."""

    time: FloatArray  # of the closest approach, within the time looked at
    first: IntArray
    second: IntArray
    strength: FloatArray
    distance: FloatArray
    phase: FloatArray  # about ∫ strength/r³ dt


def close_passes(flight: Flight, pairs: Pairs, stop: float, phase: float) -> Passes:
    """Those up to `stop` that gather more than the phase. One may be listed twice."""
    spread = float(np.ptp(flight.velocities, axis=0).max())
    # Within each piece of time, only the image that is nearest halfway can come close.
    pieces = math.ceil(2 * spread * stop / flight.period) + 1 if flight.period else 1
    found, length = [], stop / pieces
    for start in length * np.arange(pieces):
        apart, velocity = flight.leg(pairs.first, pairs.second, start, start + length)
        square = np.einsum("pa,pa->p", velocity, velocity) + 1e-300
        wait = np.clip(-np.einsum("pa,pa->p", apart, velocity) / square, 0, length)
        apart += velocity * wait[:, None]
        distance = np.sqrt(np.einsum("pa,pa->p", apart, apart)) + 1e-50
        phases = pairs.strength / distance**3 * np.minimum(2 * distance / np.sqrt(square), stop)
        close = phases > phase
        found.append([x[close] for x in (start + wait, *pairs, distance, phases)])
    return Passes(*map(np.concatenate, zip(*found, strict=True)))


def collision(passes: Passes) -> str:
    """A sentence about the worst of some passes beyond `HOPELESS_PHASE`."""
    n = passes.phase.argmax()
    return (
        f"atoms {passes.first[n] + 1} and {passes.second[n] + 1} meet at vt = "
        f"{passes.time[n]:.4g}, where their coupling is too large for double precision."
    )


def strongest(dynamics: Dynamics, time: float) -> tuple[IntArray, float]:
    """The atoms whose couplings get carriers, and about the rate at which all else changes.

    Each pair more makes a step dearer, but may let it be longer.
    """
    pairs = dynamics.pairs
    apart = dynamics.flight.leg(pairs.first, pairs.second, time, time).apart
    sizes = pairs.strength / np.einsum("pa,pa->p", apart, apart) ** 1.5
    most = min(len(sizes), 3 * dynamics.largest_group)
    order = np.argpartition(-sizes, most - 1)[:most]
    order = order[np.argsort(-sizes[order], kind="stable")]
    floor = sizes[order[-1]] if most < len(sizes) else 0.0
    atoms: set[int] = set()
    options = []
    for n in order:
        if not (pair := {int(pairs.first[n]), int(pairs.second[n])}) <= atoms:
            if atoms:
                options.append((sorted(atoms), sizes[n] + 3 * floor))
            if len(atoms | pair) > dynamics.largest_group:
                break
            atoms |= pair
    else:
        options.append((sorted(atoms), 4 * floor))
    group, rate = min(options, key=lambda option: (option[1] + 1) * len(option[0]) ** 2)
    return np.array(group), float(rate)


def windows(dynamics: Dynamics, passes: Passes, stop: float, detuning: float) -> FloatArray:
    """The stretches of time in which steps with carriers pay: rows of start and stop, in order."""
    found: list[tuple[float, float]] = []
    for time, first, second, strength, distance, _ in zip(*passes, strict=True):
        group, rate = strongest(dynamics, time)
        threshold = dynamics.advantage * (rate + detuning + 10 / stop) * (len(group) / 2) ** 2
        radius = (strength / threshold) ** (1 / 3)
        if distance < radius and {first, second} <= set(group):
            apart, velocity = dynamics.flight.leg(first, second, time, time)
            square, along = velocity @ velocity + 1e-200, apart @ velocity
            root = math.sqrt(along**2 + square * (radius**2 - distance**2))
            found.append((time - (root + along) / square, time + (root - along) / square))
    merged: list[list[float]] = []
    for start, end in sorted(found):
        if merged and start <= merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], end)
        else:
            merged.append([start, end])
    return np.asarray(np.clip(np.reshape(merged, (-1, 2)), 0, stop))


def least_phase(dynamics: Dynamics) -> float:
    """Below it, cruising through a pass is quicker."""
    return _LEAST_WORK * dynamics.advantage
