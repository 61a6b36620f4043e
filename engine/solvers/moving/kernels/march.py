"""Gauss collocation for one excitation, in a frame that turns with the strongest pairs.

Two atoms alone exchange the excitation through the angle ∫K dt, however K varies. That rotation,
and the phase ∫Δ dt of an s′ atom without a partner, are taken out of the state. The rest of H is
mild, and a few Gauss–Seidel sweeps over the nodes solve the collocation equations.
"""

import math
from typing import NamedTuple

from frozengas.engine.arrays import FloatArray, IntArray
from frozengas.engine.kernels.jit import inner_kernel, kernel
from frozengas.engine.kernels.vectors import WIDTH, repeat, total, view
from frozengas.engine.solvers.moving.kernels.matrices import Atoms, fill, multiply
from frozengas.engine.solvers.moving.kernels.steps import Near, Pace, choose
from frozengas.engine.solvers.moving.nodes import Rule

_MOST_SWEEPS = 30
_TWO = 2 * WIDTH
_FIRST_HORIZON = 0.05
_GROWTH = 1.6  # of the horizon, over the last step
_SETTLED = 0.15  # the share of the tolerance that is left to the sweeps


class Waveform(NamedTuple):
    """A `Segment` of Δ(t), for kernels."""

    start: float
    swept: FloatArray  # what each state adds to Δ
    ramp: FloatArray
    amplitude: float
    frequency: float


class Workspace(NamedTuple):
    matrices: FloatArray  # (node, row, atom)
    places: FloatArray  # (xyz and a flag, atom)
    slopes: FloatArray  # (node, real and imaginary, atom)
    vectors: FloatArray  # (2, real and imaginary, atom)
    results: FloatArray  # (detuning, real and imaginary, atom)
    pairs: IntArray  # those that are turned
    turns: FloatArray  # (node or end, pair, cosine and sine)
    probe: FloatArray  # (Δ and the cosine and sine of its phase, node or end)


@kernel
def march(
    atoms: Atoms,
    tables: Rule,
    near: Near,
    work: Workspace,
    drive: Waveform,
    pace: Pace,
    states: FloatArray,
    time: float,
    stops: FloatArray,
    amplitudes: FloatArray,
) -> bool:
    """Advance the state of each detuning through the stops, and note a₀ at each.

    Returns False if time could not advance.
    """
    horizon = _FIRST_HORIZON
    for index in range(len(stops)):
        while time < stops[index]:
            left = stops[index] - time
            share = min(horizon, left)
            step, nodes = choose(atoms, near, pace, time, share, work.places)
            end = stops[index] if step == left else time + step
            if not end > time:
                return False
            step = end - time
            fill(atoms, tables, nodes, time, step, work.places, work.matrices)
            pairs = _take_out_pairs(atoms.size, tables, nodes, step, near.partner, work)
            settled = True
            for column in range(len(states)):
                _detune(drive, column, tables, nodes, time, step, near.partner[0] < 0, work.probe)
                allowed = max(_SETTLED * pace.tolerance * step, 1e-14)
                settled = settled and _collocate(
                    tables, nodes, step, pairs, allowed, work, states[column], work.results[column]
                )
            if not settled:
                horizon = step / 2
                continue
            for i in range(states.size // WIDTH):
                view(states, WIDTH)[i] = view(work.results, WIDTH)[i]
            # A step that a stop cut short says nothing against longer ones.
            horizon = max(_GROWTH * step, horizon if step == left else 0.0)
            time = end
        for column in range(len(states)):
            amplitudes[index, 0, column] = states[column, 0, 0]
            amplitudes[index, 1, column] = states[column, 1, 0]
    return True


@inner_kernel
def _take_out_pairs(
    count: int, tables: Rule, nodes: int, step: float, partner: IntArray, work: Workspace
) -> int:
    """Move the couplings of the partners from the matrices into turns. Returns their number."""
    pairs = 0
    for i in range(count):
        j = partner[i]
        if j > i:
            work.pairs[pairs, 0], work.pairs[pairs, 1] = i, j
            for k in range(nodes + 1):
                weights = tables.integral[nodes, k] if k < nodes else tables.weights[nodes]
                angle = 0.0
                for m in range(nodes):
                    angle += step * weights[m] * work.matrices[m, i, j]
                work.turns[k, pairs, 0], work.turns[k, pairs, 1] = math.cos(angle), math.sin(angle)
            for k in range(nodes):
                work.matrices[k, i, j] = 0.0
            pairs += 1
    return pairs


@inner_kernel
def _detune(
    drive: Waveform,
    column: int,
    tables: Rule,
    nodes: int,
    time: float,
    step: float,
    is_alone: bool,
    probe: FloatArray,
) -> None:
    """Put Δ into the frame if the s′ atom is alone, and else into H."""
    for k in range(nodes):
        since = time - drive.start + step * tables.nodes[nodes, k]
        value = 0.0
        for power in range(len(drive.ramp) - 1, -1, -1):
            value = value * since + drive.ramp[power]
        if drive.amplitude:
            value += drive.amplitude * math.sin(drive.frequency * since)
        probe[0, k] = value + drive.swept[column]
    for k in range(nodes + 1):
        weights = tables.integral[nodes, k] if k < nodes else tables.weights[nodes]
        angle = 0.0
        for m in range(nodes if is_alone else 0):
            angle += step * weights[m] * probe[0, m]
        probe[1, k], probe[2, k] = math.cos(angle), math.sin(angle)
    for k in range(nodes if is_alone else 0):
        probe[0, k] = 0.0


@inner_kernel
def _turn(work: Workspace, pairs: int, k: int, sign: float, state: FloatArray) -> None:
    """From the turning frame to the laboratory at node k, or back if the sign is −1."""
    for n in range(pairs):
        i, j = work.pairs[n, 0], work.pairs[n, 1]
        cosine, sine = work.turns[k, n, 0], sign * work.turns[k, n, 1]
        a, b, c, d = state[0, i], state[1, i], state[0, j], state[1, j]
        state[0, i], state[1, i] = cosine * a + sine * d, cosine * b - sine * c
        state[0, j], state[1, j] = cosine * c + sine * b, cosine * d - sine * a
    cosine, sine, a, b = work.probe[1, k], sign * work.probe[2, k], state[0, 0], state[1, 0]
    state[0, 0], state[1, 0] = cosine * a + sine * b, cosine * b - sine * a


@inner_kernel
def _integrate(
    state: FloatArray,
    slopes: FloatArray,
    weights: FloatArray,
    known: int,
    step: float,
    out: FloatArray,
) -> None:
    """state + step × Σ weights × slopes, over the first `known` slopes."""
    size, rates = state.size // _TWO, view(slopes, _TWO)
    for i in range(size):
        even = odd = repeat(0.0, _TWO)
        for m in range(0, known - 1, 2):
            even += weights[m] * rates[m * size + i]
            odd += weights[m + 1] * rates[(m + 1) * size + i]
        if known % 2:
            even += weights[known - 1] * rates[(known - 1) * size + i]
        view(out, _TWO)[i] = view(state, _TWO)[i] + step * (even + odd)


@inner_kernel
def _collocate(
    tables: Rule,
    nodes: int,
    step: float,
    pairs: int,
    allowed: float,
    work: Workspace,
    state: FloatArray,
    out: FloatArray,
) -> bool:
    """One step of one state. Returns whether the sweeps settled."""
    blocks, slopes = state.shape[1] // WIDTH, work.slopes
    value, product = work.vectors[0], work.vectors[1]
    before = 0.0
    for sweep in range(_MOST_SWEEPS):
        change = repeat(0.0, WIDTH)
        for k in range(nodes):
            # The first sweep knows only the slopes behind it.
            known = nodes if sweep else k
            _integrate(state, slopes, tables.integral[nodes, k], known, step, value)
            _turn(work, pairs, k, 1.0, value)
            multiply(work.matrices[k], value, product)
            product[0, 0] += work.probe[0, k] * value[0, 0]
            product[1, 0] += work.probe[0, k] * value[1, 0]
            _turn(work, pairs, k, -1.0, product)
            slope, new = view(slopes[k], WIDTH), view(product, WIDTH)
            for i in range(blocks):
                real, imag = new[blocks + i], 0.0 - new[i]
                if sweep:
                    x, y = real - slope[i], imag - slope[blocks + i]
                    change += tables.weights[nodes, k] * (x * x + y * y)
                slope[i], slope[blocks + i] = real, imag
        size = step * math.sqrt(total(change))
        if sweep and (size <= allowed or size * size <= allowed * before):
            _integrate(state, slopes, tables.weights[nodes], nodes, step, out)
            _turn(work, pairs, nodes, 1.0, out)
            return True
        before = size
    return False
