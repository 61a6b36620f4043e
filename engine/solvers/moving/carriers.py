"""Steps through a close pass, at a cost that does not grow with the coupling.

Let the levels of a few close atoms lie in bands that are far apart. Give each band a carrier λ(t),
the mean of its levels, and write

    ψ(t) = Σ over the bands of exp(−i∫λ dt) y(t).

Each y is smooth. Its part in its own band starts from ψ, and its part in the other bands is
whatever follows that without oscillating. Gauss collocation finds both: exactly for the couplings
among the close atoms, and by iteration for the rest of H.
"""

from typing import NamedTuple

import numpy as np

from frozengas.engine.arrays import ComplexArray, FloatArray, IntArray
from frozengas.engine.errors import RunError
from frozengas.engine.solvers.moving.dynamics import Block, Drive, Dynamics
from frozengas.engine.solvers.moving.nodes import NODES, rule
from frozengas.engine.solvers.moving.passes import strongest

# Phases over one step:
_GAP = 40.0  # the least between two bands
_WIDTH = 6.0  # the most between a level and its carrier
_RF = 4.0
_WORTH = 5.0  # times the `advantage` of cruising: the least for which carriers pay

_SETTLED = 1e-9
_USUAL_ROUNDS, _MOST_ROUNDS = 20, 32
_ELEMENTS = 20_000  # of the columns that are advanced together


class _Bands(NamedTuple):
    carriers: FloatArray  # (band, time)
    edges: FloatArray  # between the bands, at the start


def cross(
    dynamics: Dynamics, state: ComplexArray, drive: Drive, start: float, stops: FloatArray
) -> tuple[ComplexArray, ComplexArray]:
    """Like `Dynamics.cruise`."""
    found = []
    longest = 3 / (strongest(dynamics, start)[1] + drive.largest(start, stops[-1]) + 1e-300)
    for stop in stops:
        while start < stop:
            atoms = strongest(dynamics, start)[0]
            end, blocks, bands = _fit(dynamics, drive, atoms, start, min(start + longest, stop))
            if bands is None:
                state, start = dynamics.cruise(state, drive, start, np.array([end]))[0], end
                longest *= 1.2
                continue
            after, rounds = _step(dynamics, state, drive, atoms, blocks, bands, start, end - start)
            factor = 0.5 if after is None else min(_USUAL_ROUNDS / rounds, 1.5) ** 2
            longest = factor * (end - start) if factor < 1 else max(longest, factor * (end - start))
            if after is not None:
                state, start = after, end
        found.append(dynamics.measure(state))
    return state, np.array(found)


def _fit(
    dynamics: Dynamics, drive: Drive, atoms: IntArray, start: float, end: float
) -> tuple[float, list[Block], _Bands | None]:
    """The end of the next step, and its bands; or None for those if it is quicker to cruise."""
    flight, pairs = dynamics.flight, dynamics.pairs
    turning = flight.leg(pairs.first, pairs.second, start, start).turning_time()
    smooth = min(turning / 2, _RF / (abs(drive.segment.rf_frequency) or 1e-300))
    end = min(end, start + smooth, dynamics.reach(start), flight.next_switch(atoms, start))
    while end > start:
        offsets = (end - start) * np.append(0, rule(NODES).nodes)
        blocks = _completed(dynamics.blocks(atoms, start, offsets), len(dynamics.detuned))
        phase = (end - start) * max(np.abs(block.matrices).max() for block in blocks)
        if phase < _WORTH * dynamics.advantage:
            return end, blocks, None
        if bands := _bands(blocks, end - start):
            return end, blocks, bands
        end = start + 0.6 * (end - start)
    raise RunError("Two atoms collide.")


def _completed(blocks: list[Block], size: int) -> list[Block]:
    """With one more, for the states that the close atoms leave alone."""
    alone = np.ones(size, bool)
    for block in blocks:
        alone[block.rows] = False
    rest = Block(np.flatnonzero(alone)[:, None], np.zeros((NODES + 1, 1, 1)))
    return [*blocks, rest] if alone.any() else blocks


def _bands(blocks: list[Block], step: float) -> _Bands | None:
    """None if the levels are neither close together nor far apart, so that the step must shrink."""
    levels = np.sort(np.hstack([np.linalg.eigvalsh(block.matrices) for block in blocks])).T
    gaps = np.diff(levels, axis=0)
    least = gaps.min(axis=1)
    cuts = np.flatnonzero((least * step > _GAP) & (gaps.max(axis=1) < 2.5 * least))
    bands = np.split(levels, cuts + 1)
    carriers = np.array([band.mean(axis=0) for band in bands])
    spread = max(np.abs(band - mean).max() for band, mean in zip(bands, carriers, strict=True))
    # Levels that are equal come out different by their rounding.
    if spread * step > _WIDTH + 1e-14 * np.abs(levels).max() * step:
        return None
    return _Bands(carriers, levels[cuts, 0] + gaps[cuts, 0] / 2)


def _response(block: Block, bands: _Bands, step: float) -> ComplexArray:
    """For each band, the matrix from (ψ, f at the nodes) to y at the start, the nodes and the end.

    y obeys i dy/dt = (block − λ) y + f. The unknowns are its starting value, and its slope at the
    nodes times the step.
    """
    gauss, size, count = rule(NODES), block.rows.shape[1], len(bands.carriers)
    levels, vectors = np.linalg.eigh(block.matrices[0])
    is_own = np.searchsorted(bands.edges, levels) == np.arange(count)[:, None]
    own = (vectors * is_own[:, None]) @ vectors.conj().T
    one = np.eye(size)
    values = np.c_[np.ones(NODES + 2), np.vstack([np.zeros(NODES), gauss.integral, gauss.weights])]
    rates = 1j * step * (block.matrices[1:] - bands.carriers[:, 1:, None, None] * one)

    left = np.zeros((count, NODES + 1, size, NODES + 1, size), complex)
    right = np.zeros_like(left)
    left[:, 1:] = rates[:, :, :, None] * values[1:-1, None, :, None]
    nodes = np.arange(1, NODES + 1)
    left[:, nodes, :, nodes] += one
    right[:, nodes, :, nodes] = -1j * step * one
    # Outside its band, y has no starting value. Its highest Legendre coefficient is zero instead.
    left[:, 0, :, 0] = right[:, 0, :, 0] = own
    left[:, 0, :, 1:] = (one - own)[:, :, None] * gauss.legendre[-1, :, None]
    shape = count, (NODES + 1) * size, -1
    unknowns = np.linalg.solve(left.reshape(shape), right.reshape(shape))
    response: ComplexArray = values @ unknowns.reshape(count, NODES + 1, -1)
    return response.reshape(count, (NODES + 2) * size, -1)


def _step(
    dynamics: Dynamics,
    state: ComplexArray,
    drive: Drive,
    atoms: IntArray,
    blocks: list[Block],
    bands: _Bands,
    start: float,
    step: float,
) -> tuple[ComplexArray | None, int]:
    """The state after the step, or None if the iteration does not settle; and its rounds."""
    gauss, count, size = rule(NODES), len(bands.carriers), len(state)
    others = dynamics.others(atoms, start, step)
    responses = [_response(block, bands, step) for block in blocks]
    detuning = drive.at(start + step * gauss.nodes)
    phases = np.exp(-1j * step * (bands.carriers[:, 1:] @ gauss.weights))
    after, most = np.empty_like(state), 0
    width = max(1, _ELEMENTS // (size * count))
    for columns in (slice(i, i + width) for i in range(0, state.shape[1], width)):
        begin = state[:, None, columns]
        diagonal = dynamics.detuned[:, None, None] * detuning[:, None, None, columns]
        y = np.zeros((NODES + 2, size, count, begin.shape[-1]), complex)
        given = np.zeros_like(y[1:])
        for rounds in range(1, _MOST_ROUNDS + 1):
            given[0] = begin - (y[0].sum(axis=1, keepdims=True) - y[0])
            if rounds > 1:
                inner = y[1:-1]
                given[1:] = others(inner.reshape(NODES, size, -1)).reshape(inner.shape)
                given[1:] += diagonal * inner
            before = y[::NODES].copy()
            for (rows, _), response in zip(blocks, responses, strict=True):
                part = given[:, rows.T].transpose(3, 0, 1, 2, 4)  # band, node, state, set, column
                solved = response @ part.reshape(count, response.shape[-1], -1)
                y[:, rows.T] = solved.reshape(count, -1, *part.shape[2:]).transpose(1, 2, 3, 0, 4)
            if np.linalg.norm(y[::NODES] - before) < _SETTLED:
                break
        else:
            return None, rounds
        after[:, columns], most = phases @ y[-1], max(most, rounds)
    return after, most
