"""The length of the next step, its number of nodes, and the pairs that it turns exactly.

With s nodes, a step h errs by about rate × h × q^(2s), where q = e × rate × h/(8s) + 1/ρ. The first
term comes from a phase that advances at that rate. The second comes from the pole of a pair's
coupling in complex time, which lies on the ellipse (ρ + 1/ρ)/2 = (r at start + r at end)/flown.
"""

import math
from typing import NamedTuple

import numpy as np

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.jit import inner_kernel, kernel
from frozengas.engine.kernels.vectors import WIDTH, anywhere, repeat, rint, total, view, where
from frozengas.engine.solvers.moving.kernels.matrices import Atoms
from frozengas.engine.solvers.moving.nodes import NODES

_NEAR = 0.5  # the phase over the horizon from which a pair is looked at by itself
_BACKGROUND = 5.0  # the most phase in a step from what is not turned exactly
_JUMP = 0.004  # the most phase in a step from a coupling that may switch its image
_SHARPNESS = 1.3  # the pole is of third order, which makes it seem nearer
_THERE_AND_BACK = 1.5  # in second order, a frequency errs like one this much higher in first
_SAMPLES = 4

PEAK, POLE, RATE = 6, 7, 8  # columns of `Near.legs`, after the separation and the velocity


class Near(NamedTuple):
    """Room for the pairs that are strong or quick, and for a number or two for each atom."""

    pairs: IntArray
    legs: FloatArray
    squares: FloatArray  # Σ K² over the other pairs of an atom, and over all that are not turned
    partner: IntArray  # with which an atom is turned, or −1


class Pace(NamedTuple):
    detuning: float  # the largest |Δ|
    frequency: float  # of the rf
    tolerance: float  # the error allowed in unit time


@inner_kernel
def choose(
    atoms: Atoms, near: Near, pace: Pace, start: float, horizon: float, places: FloatArray
) -> tuple[float, int]:
    """A step no longer than the horizon, and its nodes. Fills in `near.partner`."""
    if atoms.law[2]:
        horizon = _within_box(atoms, start, horizon)
    count, turning = _survey(atoms, near, start, horizon, places)
    step = horizon
    while True:
        background = _match(atoms, near, count, step, pace.detuning)
        background += pace.detuning if near.partner[0] >= 0 else 0.0
        slow = 2 * background + _THERE_AND_BACK * pace.detuning + pace.frequency
        excess = _excess(near, count, slow, turning, step, pace.tolerance, NODES)
        excess = max(excess, background * step / _BACKGROUND)
        if not excess > 1:
            break
        step *= max(0.3, 0.97 / excess)
    nodes = NODES
    for fewer in 8, 4, 2, 1:
        trial = nodes - fewer
        if trial > 1 and _excess(near, count, slow, turning, step, pace.tolerance, trial) <= 1:
            nodes = trial
    return step, nodes


@kernel
def harmless_step(atoms: Atoms) -> float:
    """The longest step within which a pair may switch its nearest image."""
    a, b, period, _, _ = atoms.law
    strength = max(abs(a), abs(a + b)) * max(abs(atoms.u), 1.0)
    return _JUMP * (period / 2) ** 3 / strength if period else math.inf


@inner_kernel
def _within_box(atoms: Atoms, start: float, horizon: float) -> float:
    """No pair flies a quarter of the box. Where jumps are large, the step ends at the first."""
    motion, period = atoms.motion, atoms.law[2]
    fastest = 0.0
    for axis in range(3, 6):
        for i in range(atoms.size):
            fastest = max(fastest, abs(motion[axis, i]))
    horizon = min(horizon, period / (8 * fastest))
    harmless = harmless_step(atoms)
    for i in range(atoms.coupled):
        if horizon <= harmless:
            break
        for j in range(i + 1, atoms.size):
            for axis in range(3):
                velocity = motion[3 + axis, j] - motion[3 + axis, i]
                apart = motion[axis, j] - motion[axis, i] + velocity * start
                edge = (np.rint(apart / period) + np.copysign(0.5, velocity)) * period
                wait = (edge - apart) / velocity
                if 1e-6 * harmless < wait < horizon:
                    horizon = max(wait, harmless)
    return horizon


@inner_kernel
def _survey(
    atoms: Atoms, near: Near, start: float, horizon: float, places: FloatArray
) -> tuple[int, float]:
    """List the near pairs. Returns their number, and the largest speed/distance of the others."""
    motion, blocks = atoms.motion, atoms.motion.shape[1] // WIDTH
    a, b, period, _, _ = atoms.law
    half, count, turning = horizon / 2, 0, repeat(0.0, WIDTH)
    for i in range(motion.shape[1]):
        near.squares[0, i] = 0.0
        for axis in range(3):
            places[axis, i] = motion[axis, i] + motion[3 + axis, i] * (start + half)
    squares, number = view(near.squares[0], WIDTH), view(motion[6], WIDTH)
    lanes = near.squares[1]
    for i in range(atoms.coupled):
        strength = (max(abs(a), abs(a + b)) * (atoms.u if i else 1.0)) ** 2
        own = repeat(0.0, WIDTH)
        for block in range((i + 1) // WIDTH, blocks):
            square = speed = along = repeat(0.0, WIDTH)
            for axis in range(3):
                x = view(places[axis], WIDTH)[block] - places[axis, i]
                if period:
                    x -= period * rint(x * (1 / period))
                w = view(motion[3 + axis], WIDTH)[block] - motion[3 + axis, i]
                square, speed, along = square + x * x, speed + w * w, along + x * w
            when = (0.0 - along) / (speed + 1e-300)
            when = where(when > half, half, where(when < -half, -half, when))
            square += when * (2 * along + when * speed)
            inverse = 1 / where(square > 1e-100, square, 1e-100)
            inverse = where((number[block] > i) & (number[block] < atoms.size), inverse, 0.0)
            coupling, turn = strength * inverse * inverse * inverse, speed * inverse
            urgency = (coupling * (1 / _NEAR**2) + turn) * horizon**2
            if anywhere(urgency > 1):
                view(lanes, WIDTH)[0] = urgency
                for j in range(block * WIDTH, (block + 1) * WIDTH):
                    if lanes[j % WIDTH] > 1:
                        _note(atoms, near, count, i, j, places, half)
                        count += 1
                coupling, turn = where(urgency > 1, 0.0, coupling), where(urgency > 1, 0.0, turn)
            if period:  # the next image may be little farther than the nearest
                turn = where(inverse * period**2 < 7, speed * (7 / period**2), turn)
            turning = where(turn > turning, turn, turning)
            own += coupling
            squares[block] = squares[block] + coupling
        near.squares[0, i] += total(own)
    view(lanes, WIDTH)[0] = turning
    largest = 0.0
    for lane in range(WIDTH):
        largest = max(largest, lanes[lane])
    return count, math.sqrt(largest)


@inner_kernel
def _note(atoms: Atoms, near: Near, n: int, i: int, j: int, places: FloatArray, ago: float) -> None:
    period = atoms.law[2]
    near.pairs[n, 0], near.pairs[n, 1] = i, j
    for axis in range(3):
        apart = places[axis, j] - places[axis, i]
        if period:
            apart -= period * np.rint(apart / period)
        velocity = atoms.motion[3 + axis, j] - atoms.motion[3 + axis, i]
        near.legs[n, axis], near.legs[n, 3 + axis] = apart - velocity * ago, velocity


@inner_kernel
def _match(atoms: Atoms, near: Near, count: int, step: float, detuning: float) -> float:
    """Pair off the atoms, the strongest first. Returns about the norm of what is left of H."""
    a, b, _, sine, cosine = atoms.law
    legs, partner, squares = near.legs, near.partner, near.squares[1]
    for n in range(count):
        peak = ends = 0.0
        for sample in range(_SAMPLES + 1):
            time = step * sample / _SAMPLES
            x, y = legs[n, 0] + legs[n, 3] * time, legs[n, 1] + legs[n, 4] * time
            z = legs[n, 2] + legs[n, 5] * time
            square, z = x * x + y * y + z * z, sine * x + cosine * z
            distance = math.sqrt(square)
            peak = max(peak, abs(a * square + b * z * z) / (square * square * distance))
            ends += distance if sample % _SAMPLES == 0 else 0.0
        ratio = min(step * math.sqrt(legs[n, 3] ** 2 + legs[n, 4] ** 2 + legs[n, 5] ** 2) / ends, 1)
        legs[n, POLE] = _SHARPNESS * ratio / (1 + math.sqrt(1 - ratio * ratio))
        legs[n, PEAK] = peak * (abs(atoms.u) if near.pairs[n, 0] else 1.0)
    for i in range(atoms.size):
        partner[i], squares[i] = -1, near.squares[0, i] / 4  # the mean over angles, or so
    turned, runner_up = 0, 0.0
    while True:
        best, strongest = -1, _NEAR / step
        for n in range(count):
            i, j, peak = near.pairs[n, 0], near.pairs[n, 1], legs[n, PEAK]
            if peak > strongest and partner[i] < 0 and partner[j] < 0 and (i or peak > detuning):
                best, strongest = n, peak
        if best < 0:
            break
        i, j = near.pairs[best, 0], near.pairs[best, 1]
        partner[i], partner[j], turned = j, i, turned + 1
        runner_up = strongest if turned == 2 else runner_up
    for n in range(count):
        i, j, peak = near.pairs[n, 0], near.pairs[n, 1], legs[n, PEAK]
        if partner[i] != j:
            squares[i] += peak**2
            squares[j] += peak**2
        # The levels ±K beat against those of other pairs, and through Δ against each other.
        legs[n, RATE] = max(peak + min(peak, runner_up), _THERE_AND_BACK * peak * (1 if i else 2))
    largest = 0.0
    for i in range(atoms.size):
        largest = max(largest, squares[i])
    return 1.5 * math.sqrt(largest)


@inner_kernel
def _excess(
    near: Near, count: int, slow: float, turning: float, step: float, tolerance: float, nodes: int
) -> float:
    """The largest q, over what the tolerance allows."""
    per_rate = math.e * step / (8 * nodes)
    worst, fastest = per_rate * slow + _SHARPNESS * turning * step / 4, slow
    for n in range(count):
        rate = slow + near.legs[n, RATE]
        worst, fastest = max(worst, per_rate * rate + near.legs[n, POLE]), max(fastest, rate)
    return float(worst * max(fastest / tolerance, 1e4) ** (0.5 / nodes))
